format: 1
name: simulated
kind: automated
task: table
preprocessing: negatives=gap, rule=course, dump_factor=3.0, smoothing_days=7
model: Pretrained
learning_strategy: Fitted afresh at every origin, on the data published by its cut-off.
hyperparameters:
  model:
    _target_: hybridfc.neural.pretrained.model.Pretrained
    weights: weights
    prior: null
    signals: true
    graph: true
    samples: 200
    spread: 1.1
    cleaning:
      _target_: hybridfc.features.cleaning.Cleaning
      negatives: gap
      rule: course
      dump_factor: 3.0
      smoothing_days: 7
  data:
    signal: null
    target: null
    unit: count
    disease: generic
    hemisphere: null
    horizons: 4
    week_end: null
    cumulative: null
    absent: gap
    cutoff_days: null
    nation: false
    populations: null
    graph: graph.csv
    signals: null
    signal_units: null
    prior: prior.csv
    where: null
    for_hub: null
    for_target: null
    columns:
      location: null
      date: null
      value: null
      as_of: null
    read:
      encoding: null
      delimiter: null
      decimal: null
      date_order: null
      sheet: null
      country: auto
      duplicates: null
  seed: 0
cutoff_days: 6
