# @package _global_
defaults:
  - override /model: corrector
  - override /head: quantile

model:
  weights: shipped
