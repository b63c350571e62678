defaults:
  - _self_
  - data: demo
  - model: corrector
  - model@baseline: baseline
  - peaks: default
  - head: quantile
  - trainer: cpu
  - cleaning: default
  - executor: processes
  - logger: local
  - experiment: null

name: null  # the model_id of the result; by default the experiment's
seed: 0
out: null  # by default a new folder in outputs/
ablation: false  # also score an ensemble without each of its members
sums: false  # also forecast the sums over each parent region and over all places
targets: null  # all, or a list: also the peaks and rate changes that follow from the data's target
origins:
  first: null  # by default the task's own
  last: null
  every: 1  # 4 takes every fourth origin
