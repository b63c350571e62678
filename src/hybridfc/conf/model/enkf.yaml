# Ensemble Kalman filter on each place's level and slope. Noise is a share of its recent count.
_target_: hybridfc.statistical.enkf.EnsembleKalmanFilter
members: 100
cumulative: false # track the running total
damping: 0.75 # share of the slope that lasts a week
level_noise: 0.15
slope_noise: 0.15
observation_noise: 0.1 # beyond counting noise
growth_limit: 0.3 # soft limit of the log rise per root week ahead; null for none
hindcast_origins: 17 # whose errors give the intervals
band_factor: 1.15 # widens the intervals, since errors remade on revised data are too small
cleaning: ${cleaning}
