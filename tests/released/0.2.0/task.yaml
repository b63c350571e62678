format: 1
hub: owner/name
target: wk inc rsv hosp
first: 2024-11-02
last: 2025-03-29
ensemble: hub-ensemble
scale: log
horizons: 2
data: hub
options: [data.cutoff_days=3]
