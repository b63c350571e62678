_target_: hybridfc.mechanistic.sikjalpha.SikjAlpha
selection: average # of all hyperparameters; or each place's best by validation, or by fit
infections_per_case: null # the disease's
case_windows: [100] # days
death_windows: [14, 25, 50]
death_lags: [[2, 2], [3, 3], [4, 4]] # choices of the first and last week of cases before a death
persistence: 0.7 # the share of log R that lasts a week
band_factor: 1.15 # widens the intervals, since errors remade on revised data are too small
cleaning: ${cleaning}
