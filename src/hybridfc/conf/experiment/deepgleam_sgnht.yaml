# @package _global_
defaults:
  - override /model: corrector
  - override /head: sgnht

model:
  weights: shipped
  seeds: 1
