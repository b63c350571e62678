# @package _global_
defaults:
  - override /model: corrector
  - override /head: dropout

model:
  weights: shipped
