# @package _global_
defaults:
  - override /model: corrector
  - override /head: bootstrap

model:
  weights: shipped
  seeds: 1
  schedule:
    batch_size: 4
