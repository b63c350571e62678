# Emergency visits for influenza-like illness in New York City and its boroughs, spring 2025.
hub: reichlab/flu-metrocast
target: ILI ED visits
ensemble: epiENGAGE-ensemble_mean
