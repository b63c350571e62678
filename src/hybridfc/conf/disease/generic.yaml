# An unnamed acute respiratory infection. These are round assumptions, not estimates:
# copy the file and replace what you know. core/disease.py defines each value.
name: generic
latent_days: 3.0
infectious_days: 3.0
susceptible_share: 0.8
immunity_days: 365.0
seasonal_amplitude: 0.0
seasonal_peak_day: 1.0
severity_per_year: 0.0
case_share: 0.2
case_delay_days: 7.0
admission_share: 0.005
admission_delay_days: 9.0
death_share: 0.001
death_delay_days: 21.0
infections_per_year: 0.25
highest_weekly_share: 0.06
