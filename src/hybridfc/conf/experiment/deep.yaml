# @package _global_
# The network with no prior.
defaults:
  - override /model: corrector

model:
  weights: shipped
  prior: null
