# Acute respiratory infections in European countries, 2024-25.
hub: european-modelling-hubs/RespiCast-SyndromicIndicators
target: ARI incidence
first: 2024-10-13
last: 2025-04-27
ensemble: respicast-hubEnsemble
scale: log  # the places differ in size and unit
