# @package _global_
# The pretrained network alone: nothing is fitted.
defaults:
  - override /model: pretrained
