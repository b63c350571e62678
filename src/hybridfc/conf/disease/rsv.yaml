# Respiratory syncytial virus. core/disease.py defines each value. Those without a source are our
# assumptions; the models fit each place's severity in any case.
name: rsv
# The median incubation period: Lessler et al. 2009, doi:10.1016/S1473-3099(09)70069-6.
latent_days: 4.4
# The model in doi:10.1038/s41541-022-00550-5, table 4, takes 10 days for a first infection, 7 for
# a second and 5 for later ones, which most are.
infectious_days: 5.0
susceptible_share: 0.6
immunity_days: 230.0
seasonal_amplitude: 0.2 # the mean of that model's prior
seasonal_peak_day: 335.0
severity_per_year: 0.0 # the risk is highest at both ends of life, which one slope cannot say
case_share: 0.02
case_delay_days: 8.0
admission_share: 0.002
admission_delay_days: 9.0
death_share: 0.0001
death_delay_days: 20.0
infections_per_year: 0.25
highest_weekly_share: 0.06
