# Influenza admissions in US states, 2022-23.
hub: cdcepi/Flusight-forecast-data
target: inc flu hosp
first: 2022-10-15
last: 2023-05-13
ensemble: Flusight-ensemble
