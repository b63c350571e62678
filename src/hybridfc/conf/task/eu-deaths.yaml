# COVID-19 deaths in European countries, 2021-22.
hub: european-modelling-hubs/covid19-forecast-hub-europe_archive
target: inc death
first: 2021-03-06
last: 2022-06-25
ensemble: EuroCOVIDhub-ensemble
scale: log  # the places differ in size and unit
