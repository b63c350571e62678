# @package _global_
defaults:
  - override /model: corrector
  - override /head: spline

model:
  weights: shipped
