# `hybridfc forecast`: one origin, written as a hub submission.
defaults:
  - config
  - _self_

origin: null  # the last observed week; by default that of the open round, or else the newest
targets: null  # all that the round has, or a list; by default only the data's own
model_id: null  # TEAM-MODEL; by default hybridfc and the experiment's name
format: csv  # or parquet, or legacy: the COVID-19 Forecast Hub's CSV
nowcast: false  # also the origin's own week, which is horizon -1
samples: null  # true for as many as the hub takes, a number, or false; by default only with targets
rate_change: false  # FluSight's five categories
copula_origins: 6  # past origins whose errors show how samples and sums move together

hub: null  # the clone whose rules apply; by default the data's hub, if it has one
target: null  # the hub's name for what is forecast; by default the data's
round_id: null  # by default the hub's round in the week after the origin
first_horizon: null  # the hub's number for the week after the origin: usually 0 or 1
task_ids: null  # cells of further task columns: {age_group: all}
