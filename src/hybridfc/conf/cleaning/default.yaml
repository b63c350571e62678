_target_: hybridfc.features.cleaning.Cleaning
negatives: gap  # gap, zero or keep
dump_factor: 3.0  # mend a week this many times above or below its neighbours; null keeps it
smoothing_days: 7
