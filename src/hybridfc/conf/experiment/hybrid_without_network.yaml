# @package _global_
# `hybrid`, less every neural member.
defaults:
  - override /model: hybrid

model:
  base:
    few:
      members: {corrector: null}
    many:
      members: {pretrained: null, lstm: null}
