# Seasonal influenza. core/disease.py defines each value. Those without a source are our
# assumptions, checked against the benchmark tasks.
name: influenza
# A generation time of 3.6 days. Janjua et al. 2012 (doi:10.1111/j.1750-2659.2012.00344.x) found a
# serial interval of 3.5; the review by Boelle et al. 2011 (doi:10.1111/j.1750-2659.2011.00234.x)
# gives 2.4 to 3.6.
latent_days: 1.1
infectious_days: 2.5
susceptible_share: 0.6
immunity_days: 365.0
seasonal_amplitude: 0.2
seasonal_peak_day: 15.0
severity_per_year: 0.03
case_share: 0.05
case_delay_days: 5.0
admission_share: 0.005
admission_delay_days: 6.0
death_share: 0.0005
death_delay_days: 18.0
infections_per_year: 0.25
highest_weekly_share: 0.06
