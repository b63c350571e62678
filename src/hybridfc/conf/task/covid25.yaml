# COVID-19 admissions in US states, 2025.
hub: CDCgov/covid19-forecast-hub
target: wk inc covid hosp
first: 2025-01-11
last: 2025-06-28
ensemble: CovidHub-ensemble
