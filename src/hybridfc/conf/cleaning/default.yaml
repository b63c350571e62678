_target_: hybridfc.core.cleaning.Cleaning
negatives: gap  # gap, zero or keep
dump_factor: 3.0  # a week this far above its neighbours is capped, below them a gap; null keeps it
smoothing_days: 7
