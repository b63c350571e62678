# Influenza admissions in US states, 2024-25.
hub: cdcepi/FluSight-forecast-hub
target: wk inc flu hosp
first: 2024-11-16
last: 2025-05-24
ensemble: FluSight-ensemble
data: flusight
