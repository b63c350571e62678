_target_: hybridfc.mechanistic.metapopulation.model.Metapopulation
runs: 400 # fewer, down to 100, for more than 100 places
fit_weeks: 6
# Weekly log growth beyond what seasons and immunity explain: how long it lasts, and its shocks.
shared_trend:
  _target_: hybridfc.mechanistic.metapopulation.growth_paths.Trend
  persistence: 0.7
  volatility: 0.115
local_trend:
  _target_: hybridfc.mechanistic.metapopulation.growth_paths.Trend
  persistence: 0.55
  volatility: 0.11
trend_tolerance: 3.0 # the filter's width, in standard errors
mobility:
  _target_: hybridfc.mechanistic.metapopulation.mobility.Mobility
  air_share: 0.005 # of people who are away by air on any day
  commuting_law: radiation # or gravity, or none; flows in the data come first
  commuter_share: 0.1
cleaning: ${cleaning}
