# The options of `hybridfc leaderboard` and `hybridfc check`.
defaults:
  - _self_
  - data: demo

out: outputs/leaderboard
origins:
  first: null  # by default the task's own
  last: null
  every: 1
score: null  # rank by wis or mae; null: by WIS if most entries have quantiles
scale: natural  # or log, which scores ln(x + 1); the site has both
only: null  # automated or human-expert, to rank that kind apart
min_share: 0.25  # an entry with a smaller share of the forecasts is listed without a rank
targets: null  # also rank peaks and rate changes: all, or a list; null: those that a submission holds
