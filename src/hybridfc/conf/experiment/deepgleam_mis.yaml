# @package _global_
defaults:
  - override /model: corrector
  - override /head: mis

model:
  weights: shipped
