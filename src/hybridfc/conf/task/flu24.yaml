# Influenza admissions in US states, 2023-24.
hub: cdcepi/FluSight-forecast-hub
target: wk inc flu hosp
first: 2023-10-07
last: 2024-04-27
ensemble: FluSight-ensemble
data: flusight
