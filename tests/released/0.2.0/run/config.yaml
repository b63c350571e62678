# The resolved settings of a hybridfc run. Format 2.
name: simulated
seed: 0
out: run
ablation: false
sums: false
targets: null
origins:
  first: '2022-04-23'
  last: '2022-04-23'
  every: 1
data:
  _target_: hybridfc.data.table.dataset.table_dataset
  path: admissions.csv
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
baseline:
  _target_: hybridfc.statistical.baseline.Baseline
  window_weeks: 130
peaks:
  members:
    pretrained:
      _target_: hybridfc.neural.pretrained.model.Pretrained
      weights: null
      prior: null
      signals: true
      graph: true
      samples: 500
      spread: 1.1
      cleaning:
        _target_: hybridfc.features.cleaning.Cleaning
        negatives: gap
        rule: course
        dump_factor: 3.0
        smoothing_days: 7
    metapopulation:
      _target_: hybridfc.mechanistic.metapopulation.model.Metapopulation
      runs: 400
      fit_weeks: 6
      shared_trend:
        _target_: hybridfc.mechanistic.metapopulation.growth_paths.Trend
        persistence: 0.7
        volatility: 0.115
        degrees_of_freedom: 5.0
      local_trend:
        _target_: hybridfc.mechanistic.metapopulation.growth_paths.Trend
        persistence: 0.55
        volatility: 0.11
        degrees_of_freedom: 5.0
      trend_tolerance: 3.0
      mobility:
        _target_: hybridfc.mechanistic.metapopulation.mobility.Mobility
        air_share: 0.005
        commuting_law: radiation
        commuter_share: 0.1
      observation:
        _target_: hybridfc.mechanistic.metapopulation.growth_paths.ObservationModel
        incidence_lead: 0.75
        shared_noise: 0.09
        leading_walk: 0.07
        outlier_deviations: 2.0
      guiding_power: 0.8
      uncleaned_variance: 2.0
      cleaning:
        _target_: hybridfc.features.cleaning.Cleaning
        negatives: gap
        rule: course
        dump_factor: 3.0
        smoothing_days: 7
    seir:
      _target_: hybridfc.mechanistic.seir.model.Seir
      design:
        _target_: hybridfc.mechanistic.seir.design.Design
        latent_days: null
        infectious_days: null
        infections_per_case: null
        delay_days: null
      outlook:
        _target_: hybridfc.mechanistic.seir.outlook.BetaOutlook
        beta_days: 14
        outlier_deviations: 3.0
        weighted: true
        ramp_days: 0
        pooling: 0.4
        persistence: 0.65
        seasonal: true
      importation: 1.0e-07
      intervals: errors
      scenario: 1.0
      feedback_weeks: 1
      fitting:
        _target_: hybridfc.mechanistic.seir.run.Fitting
        weeks: 8
        ratio_weeks: 5
        ratio_memory: 0.6
      hindcasts: 12
      band_factor: 1.15
      cleaning:
        _target_: hybridfc.features.cleaning.Cleaning
        negatives: gap
        rule: course
        dump_factor: 3.0
        smoothing_days: 7
  _target_: hybridfc.targets.peak_model.PeakModel
  weights:
    pretrained: 6.0
    metapopulation: 1.0
    seir: 1.0
  samples: 2000
  longest: 30
  spread: 1.1
  smoothing: 0.2
  least_revision: 0.02
head:
  _target_: hybridfc.neural.heads.quantile.Quantile
trainer:
  _target_: hybridfc.neural.training.Hardware
  accelerator: cpu
  precision: 32-true
cleaning:
  _target_: hybridfc.features.cleaning.Cleaning
  negatives: gap
  rule: course
  dump_factor: 3.0
  smoothing_days: 7
executor:
  _target_: hybridfc.backtest.executor.Serial
logger:
  _target_: hybridfc.runs.tracking.logger.Logger
