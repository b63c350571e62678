# Vector autoregression over all places, on log counts.
_target_: hybridfc.statistical.var.VectorAutoRegression
lags: 2
training_weeks: 104
penalty: 2.0 # ridge; 0 is ordinary least squares
differenced: true # model weekly changes, not levels
growth_limit: 0.3 # soft limit of the log rise per root week ahead; null for none
hindcast_origins: 17 # whose errors give the intervals
band_factor: 1.15 # widens the intervals, since errors remade on revised data are too small
cleaning: ${cleaning}
