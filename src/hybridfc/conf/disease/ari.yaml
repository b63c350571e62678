# Acute respiratory infection: a syndrome of many viruses. "Cases" are consultations.
# core/disease.py defines each value. Those without a source are our assumptions.
name: ari
# Amid the median incubation periods of Lessler et al. 2009, doi:10.1016/S1473-3099(09)70069-6:
# 1.4 days for influenza A, 1.9 for rhinovirus, 2.6 for parainfluenza, 3.2 for the common
# coronaviruses and 4.4 for RSV.
latent_days: 2.6
infectious_days: 4.0
susceptible_share: 1.0
immunity_days: 60.0 # another virus can soon follow
seasonal_amplitude: 0.1
seasonal_peak_day: 1.0
severity_per_year: 0.03
case_share: 0.2
case_delay_days: 6.0
admission_share: 0.002
admission_delay_days: 8.0
death_share: 0.0002
death_delay_days: 18.0
infections_per_year: 2.0
highest_weekly_share: 0.06
