# The share of emergency visits that are for influenza, in five Texan cities, spring 2025.
hub: reichlab/flu-metrocast
target: Flu ED visits pct
ensemble: epiENGAGE-ensemble_mean
