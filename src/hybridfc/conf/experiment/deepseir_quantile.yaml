# @package _global_
# The corrector over our own SEIR model.
defaults:
  - override /model: corrector
  - override /model@model.prior: seir

model:
  weights: shipped
  history: 52
