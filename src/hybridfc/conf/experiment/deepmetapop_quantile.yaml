# @package _global_
# The corrector over our own metapopulation model.
defaults:
  - override /model: corrector
  - override /model@model.prior: metapopulation

model:
  weights: shipped
  history: 52
