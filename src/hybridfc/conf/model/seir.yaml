_target_: hybridfc.mechanistic.seir.model.Seir
design: # lists of values, all combined; null is 0.8 and 1.25 times the disease's value
  _target_: hybridfc.mechanistic.seir.design.Design
  latent_days: null
  infectious_days: null
  infections_per_case: null
  delay_days: null
outlook: # how the fitted beta is carried forward
  _target_: hybridfc.mechanistic.seir.outlook.BetaOutlook
  beta_days: 14
  outlier_deviations: 3.0
  weighted: true # by each day's infectious people
  ramp_days: 0 # from the last beta to the mean
  pooling: 0.4 # the least weight of the region's R; 0 keeps places apart
  persistence: 0.65 # the share of log R that lasts a week
  seasonal: true
importation: 1.0e-7 # daily infections from outside, per person
intervals: errors # or design
scenario: 1.0 # the factor on future beta
feedback_weeks: 1 # or 2; used if the model has a `feedback` forecaster
fitting:
  _target_: hybridfc.mechanistic.seir.run.Fitting
  weeks: 8 # to which beta is fitted
  ratio_weeks: 5 # that give another signal's reports per infection
  ratio_memory: 0.6 # the weight of each, as a share of the next one's
hindcasts: 12 # earlier origins whose errors give the intervals
band_factor: 1.15 # widens the intervals, since errors remade on revised data are too small
cleaning: ${cleaning}
