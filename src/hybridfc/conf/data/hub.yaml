# Any weekly target of any hub, of the hubverse or from before it.
_target_: hybridfc.data.hub.hub_dataset
hub: ???  # the hub's folder
target: null  # such as "wk inc covid hosp", or "inc case" in a legacy hub; null: the hub's only one
prior: null  # the team that correctors start from
successors:  # the models that stand in for a prior, in turn, in rounds without a file of its own
  MOBS-GLEAM_FLUH: [MOBS-GLEAM_RL_FLUH]
cutoff_days: deadline  # days from an origin to the last release it sees; null: the first after it
signals: true  # offer the hub's other weekly targets as further signals
revised_signals: false  # let origins before a signal's first version see that version
nation: false  # add US as one more place
disease: null  # a name in conf/disease, or a YAML file; null: from the target's or the hub's name
hemisphere: null  # north or south; null: by each place's latitude
ilinet: null  # offer ILINet as training series; null: if the target is influenza
