_target_: hybridfc.mechanistic.metapopulation.model.Metapopulation
runs: 400 # fewer, down to 100, for more than 100 places
fit_weeks: 6
# Weekly log growth beyond what seasons and immunity explain: how long it lasts, and its shocks.
shared_trend:
  _target_: hybridfc.mechanistic.metapopulation.growth_paths.Trend
  persistence: 0.7
  volatility: 0.115
  degrees_of_freedom: 5.0 # of future shocks; fewer give heavier tails
local_trend:
  _target_: hybridfc.mechanistic.metapopulation.growth_paths.Trend
  persistence: 0.55
  volatility: 0.11
  degrees_of_freedom: 5.0
trend_tolerance: 3.0 # the filter's width, in standard errors
mobility:
  _target_: hybridfc.mechanistic.metapopulation.mobility.Mobility
  air_share: 0.005 # of people who are away by air on any day
  commuting_law: radiation # or gravity, or none; flows in the data come first
  commuter_share: 0.1
observation: # how log counts follow from growth
  _target_: hybridfc.mechanistic.metapopulation.growth_paths.ObservationModel
  incidence_lead: 0.75 # generations by which incidence answers ahead of its trend
  shared_noise: 0.09 # the weekly reporting error that a region shares
  leading_walk: 0.07 # a leading signal's weekly drift against the forecast one
  outlier_deviations: 2.0 # a count further off is discounted
guiding_power: 0.8 # the part of the likelihood that guides the runs; the rest weighs them
uncleaned_variance: 2.0 # of future reports, over that of the cleaned past ones
cleaning: ${cleaning}
