# @package _global_
defaults:
  - override /model: corrector
  - override /head: point

model:
  weights: shipped
