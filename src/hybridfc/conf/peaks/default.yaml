# A season's peak, from long trajectories whose first weeks are those of the submitted forecast.
defaults:
  - /model@members.metapopulation: metapopulation
  - _self_

_target_: hybridfc.targets.peak_model.PeakModel
weights:  # each member's share of the trajectories; 0 removes it
  metapopulation: 1.0
samples: 2000
longest: 30  # weeks ahead; a later week gets only the least chance
spread: 1.0  # widens or narrows the weeks after the submitted ones
least_revision: 0.02  # how far even an old week's final value is from its report
