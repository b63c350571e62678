# COVID-19. core/disease.py defines each value. Those without a source are our assumptions,
# checked against the benchmark tasks; the models fit each place's severity in any case.
name: covid
latent_days: 4.0 # with the next, the commonly assumed generation time of 6.5 days
infectious_days: 2.5
susceptible_share: 1.0
immunity_days: 365.0
seasonal_amplitude: 0.1
seasonal_peak_day: 15.0
severity_per_year: 0.12 # Levin et al. 2020, doi:10.1007/s10654-020-00698-1: 0.0524 in log10
case_share: 0.15
case_delay_days: 9.0
admission_share: 0.029 # Salje et al. 2020, doi:10.1126/science.abc3517
admission_delay_days: 11.0
death_share: 0.005 # Salje et al. 2020
death_delay_days: 27.0
infections_per_year: 0.25
highest_weekly_share: 0.06
