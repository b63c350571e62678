# A season's peak, from long trajectories whose first weeks are those of the submitted forecast.
# experiments/peak_settings.py compares these settings on simulations and on ILINet.
defaults:
  - /model@members.pretrained: pretrained
  - /model@members.metapopulation: metapopulation
  - /model@members.seir: seir
  - _self_

_target_: hybridfc.targets.peak_model.PeakModel
members:
  pretrained:
    samples: 500
weights:  # each member's share of the trajectories; 0 removes it
  pretrained: 6.0
  metapopulation: 1.0
  seir: 1.0
samples: 2000
longest: 30  # weeks ahead; a later week gets only the least chance
spread: 1.1  # widens or narrows the weeks after the submitted ones
smoothing: 0.2  # shares the chance of a week ahead with its neighbours, the more the later it is
least_revision: 0.02  # how far even an old week's final value is from its report
