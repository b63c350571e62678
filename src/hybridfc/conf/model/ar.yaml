# A regression per horizon that all places share, corrected by each place's own stepwise regression.
_target_: hybridfc.statistical.ar.AutoRegression
lags: 7
neighbour_lags: 0 # weeks of the other places of the parent region
max_neighbours: 8 # the largest of them are candidates one by one
training_weeks: 26 # rows of a place's own regression
significance: 0.01 # p-value to enter and to leave
pooled_weeks: 78 # rows per place of the shared regression; 0 for none
own_weight: 0.25 # share of a place's own correction that is applied
growth_limit: 0.3 # soft limit of the log rise per root week ahead; null for none
hindcast_origins: 17 # whose errors give the intervals
band_factor: 1.15 # widens the intervals, since errors remade on revised data are too small
cleaning: ${cleaning}
