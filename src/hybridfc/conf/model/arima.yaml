# ARIMA per place on log counts: exact likelihood, d by KPSS tests, p and q by BIC.
_target_: hybridfc.statistical.arima.Arima
window_weeks: 30
max_p: 3 # at most 3
min_d: 1
max_d: 1 # at most 2
max_q: 3 # at most 3
allow_constant: false # a mean (d = 0) or a drift (d = 1)
cumulative: false # model the running total
damping: 0.5 # the change into week h is multiplied by damping^h
growth_limit: 0.3 # soft limit of the log rise per root week ahead; null for none
hindcast_origins: 17 # whose errors give the intervals
band_factor: 1.15 # widens the intervals, since errors remade on revised data are too small
cleaning: ${cleaning}
