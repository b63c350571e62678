# @package _global_
# One last layer for each horizon, after the paper's appendix C.
defaults:
  - override /model: corrector

model:
  weights: shipped
  backbone:
    decoder: per_horizon
