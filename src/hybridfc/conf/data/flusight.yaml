# Weekly influenza admissions in 52 places, from the FluSight hub.
_target_: hybridfc.data.hub.flusight
hub: null  # a clone of the hub; null downloads the files that the run needs
ref: null  # the branch or commit to download, such as main; null: the pinned commit
target: wk inc flu hosp  # or wk inc flu prop ed visits
prior: MOBS-GLEAM_FLUH  # the team that correctors start from
successors:  # the models that stand in for a prior, in turn, in rounds without a file of its own
  MOBS-GLEAM_FLUH: [MOBS-GLEAM_RL_FLUH]
cutoff_days: 6  # days from an origin to the last release it sees; null: the first after it
signals: true  # offer the hub's other weekly target as a further signal
revised_signals: false  # let origins before a signal's first version see that version
nation: false  # add US as one more place
disease: influenza  # a name in conf/disease, or a YAML file
hemisphere: null  # north or south; null: by each place's latitude
