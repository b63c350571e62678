# Influenza-like illness: a syndrome, whose peaks are mostly influenza's. "Cases" are consultations.
# core/disease.py defines each value. Those without a source are our assumptions.
name: ili
# The median incubation period of influenza A: Lessler et al. 2009,
# doi:10.1016/S1473-3099(09)70069-6.
latent_days: 1.4
infectious_days: 2.5 # as for influenza
susceptible_share: 0.8
immunity_days: 240.0 # shorter than for one virus, since another can follow it
seasonal_amplitude: 0.2
seasonal_peak_day: 15.0
severity_per_year: 0.03
case_share: 0.1
case_delay_days: 5.0
admission_share: 0.003
admission_delay_days: 7.0
death_share: 0.0003
death_delay_days: 18.0
infections_per_year: 0.25
highest_weekly_share: 0.06
