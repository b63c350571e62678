# The EpiBench paper's smooth14_un10_hyper7.
_target_: hybridfc.mechanistic.sikjalpha.SikjAlpha
selection: validation
infections_per_case: 10.0
case_windows: [100]
death_windows: [25, 50, 100]
death_lags: [[3, 3]] # days 15 to 21, as in the authors' code
persistence: 1.0
band_factor: 1.15
cleaning:
  _target_: hybridfc.features.cleaning.Cleaning
  negatives: ${cleaning.negatives}
  rule: ${cleaning.rule}
  dump_factor: ${cleaning.dump_factor}
  smoothing_days: 14
