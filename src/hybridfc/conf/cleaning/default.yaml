_target_: hybridfc.features.cleaning.Cleaning
negatives: gap  # gap, zero or keep
rule: course  # mend runs of zeros, partial weeks, backlogs and rhythms; neighbours: single weeks only
dump_factor: 3.0  # how many times off a week must be (for course, half of this); null keeps all
smoothing_days: 7
