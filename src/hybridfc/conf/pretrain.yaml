# `hybridfc pretrain`. The defaults are the recipe of the shipped weights.
defaults:
  - trainer: cpu
  - logger: local
  - data: null  # your own series to learn from too, as in `data=table data.path=FILE`
  - _self_

name: pretrain
out: null  # by default a new folder in outputs/. The same command with the same `out` resumes
seed: 0
steps: 7000
series_per_batch: 2048  # over all devices together
start: null  # weights to adapt, whose size then holds: `shipped` or a file

network:
  _target_: hybridfc.neural.pretrained.network.Size
  units: 24
  width: 112
  blocks: 3

corpus:
  _target_: hybridfc.pretraining.corpus.CorpusRecipe
  series: 200000  # at most: a short run makes only an eighth of steps x series_per_batch
  regimes: {seasonal: 0.45, endemic: 0.25, pandemic: 0.3}
  real_share: 0.28  # of public series from before the COVID-19 pandemic, which are downloaded

own:  # how `data` is used
  share: 0.3  # of the steps
  until: null  # the last week to learn from, as it was known then; by default all

optimiser:
  _target_: hybridfc.pretraining.module.Optimiser
  learning_rate: 0.004
  weight_decay: 0.1
  warm_up: 0.03  # the share of the steps in which the rate rises; then it falls to zero
  max_gradient_norm: 1.0
  precondition_every: 30  # steps between SOAP's new eigenbases
  precondition_up_to: 200  # a longer side of a matrix is left to Adam

validation:
  _target_: hybridfc.pretraining.validation.Validation
  every: 500  # steps between scores, examples and checkpoints
  batches: 24
  seed: 0  # apart from the recipe's, so that all runs are scored on the same epidemics

trainer:
  _target_: hybridfc.pretraining.devices.Devices
  devices: null  # processes under DDP, each with a core or a GPU; by default 2 cores or 1 GPU
  workers: null  # processes that draw each device's batches; by default none, or 2 for a GPU
