_target_: hybridfc.statistical.boosting.Boosting
trees: 100
leaves: 24
learning_rate: 0.1
bags: 4  # models averaged for the centre
rows: 15000  # drawn for each model
auxiliary_weight: 2.0  # of each auxiliary series, against the forecast signal; 0 draws none of their rows
leaf_rows: 150  # the fewest in a leaf
feature_share: 0.5  # that each tree may use
huber_bend: 0.8  # where the centre's loss turns absolute, in typical errors
season_block: 26  # weeks in a stretch that a bag omits, with two years of history or more
short_block: 3  # the same with less
first_guess:  # the projection whose errors it learns
  _target_: hybridfc.features.projection.FirstGuess
  damping: 0.6  # the share of growth that lasts a week
  roughness: 0.05  # at which a series' newest week is half believed
  ratio_memory: 0.8  # the weekly decay of past weeks in the ratio to a leading signal
  score_memory: 0.8  # that of past errors in the weights of the trend and the leading signals
cleaning: ${cleaning}
