format: 1
name: simulated
kind: automated
task: table
preprocessing: negatives=gap, rule=course, dump_factor=3.0, smoothing_days=7
model: 'Corrector, made with: Published, Quantile, Hardware, Trends, Dcrnn, Filter,
  HoldOut, Schedule'
learning_strategy: Fitted afresh at every origin, on the data published by its cut-off.
hyperparameters:
  model:
    prior:
      _target_: hybridfc.core.published.Published
      model_id: null
    _target_: hybridfc.neural.corrector.Corrector
    head:
      _target_: hybridfc.neural.heads.quantile.Quantile
    hardware:
      _target_: hybridfc.neural.training.Hardware
      accelerator: cpu
      precision: 32-true
    weights: shipped
    adapt: true
    history: 104
    seeds: 2
    checkpoint: null
    features:
      _target_: hybridfc.neural.trends.Trends
      weeks: 4
      nowcast: true
      cleaning:
        _target_: hybridfc.features.cleaning.Cleaning
        negatives: gap
        rule: course
        dump_factor: 3.0
        smoothing_days: 7
    backbone:
      _target_: hybridfc.neural.dcrnn.Dcrnn
      units: 3
      layers: 1
      decoder: direct
      teacher_forcing: 0.0
      linear_skip: true
      filter:
        _target_: hybridfc.neural.diffusion.Filter
        kind: random_walk
        steps: 1
        self_loops: false
    hold_out:
      _target_: hybridfc.neural.examples.HoldOut
      kind: blocks
      share: 0.25
      block_weeks: 2
    schedule:
      _target_: hybridfc.neural.training.Schedule
      epochs: 6
      steps_per_epoch: 10
      batch_size: 8
      learning_rate: 0.01
      decay_epoch: 4
      epsilon: 1.0e-08
      weight_decay: 0.1
      max_gradient_norm: 5.0
      patience: 3
      min_epochs: 6
    pretraining:
      _target_: hybridfc.neural.training.Schedule
      epochs: 10
      steps_per_epoch: 40
      batch_size: 12
      learning_rate: 0.01
      decay_epoch: 7
      weight_decay: 0.1
      min_epochs: 10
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
