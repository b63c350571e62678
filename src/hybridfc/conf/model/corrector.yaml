defaults:
  - /model@prior: prior
  - _self_

_target_: hybridfc.neural.corrector.Corrector
head: ${head}
hardware: ${trainer}
weights: null  # shipped, or a file from `hybridfc pretrain`, to fit only a last layer; null trains from scratch
adapt: true  # false uses the pretrained network as it is, if the head is quantile
history: 104  # past origins of the prior to learn from; a last layer takes at most 52
seeds: 4  # networks whose quantiles are averaged
checkpoint: null  # a saved model to forecast with, in place of training

features:
  _target_: hybridfc.neural.trends.Trends
  weeks: 4  # the encoder's length; changing it sets the weights aside
  nowcast: true  # correct the newest weeks for late reports
  cleaning: ${cleaning}

backbone:  # changing any key sets the weights aside, except decoder=per_horizon and filter.steps=0
  _target_: hybridfc.neural.dcrnn.Dcrnn
  units: 12  # of the encoder and of the decoder
  layers: 1
  decoder: direct  # autoregressive, direct or per_horizon
  teacher_forcing: 0.0  # the chance that the autoregressive decoder trains on the true week before
  linear_skip: true  # add a linear map of the inputs to the centre
  filter:
    _target_: hybridfc.neural.diffusion.Filter
    kind: random_walk  # laplacian, random_walk or dual_random_walk
    steps: 1  # 0 ignores the graph
    self_loops: false  # false drops travel within a place, 97% of the air-travel graph

hold_out:  # which target weeks validate
  _target_: hybridfc.neural.examples.HoldOut
  kind: blocks  # runs of weeks, others for each seed; or latest
  share: 0.25
  block_weeks: 2

schedule:  # Adam's, for a last layer or a whole network
  _target_: hybridfc.neural.training.Schedule
  epochs: 6
  steps_per_epoch: 10
  batch_size: 8
  learning_rate: 0.01
  decay_epoch: 4
  epsilon: 1.0e-8
  weight_decay: 0.1
  max_gradient_norm: 5.0
  patience: 3
  min_epochs: 6

pretraining:  # of a network from scratch, on the data set's auxiliary series; null skips it
  _target_: hybridfc.neural.training.Schedule
  epochs: 10
  steps_per_epoch: 40
  batch_size: 12
  learning_rate: 0.01
  decay_epoch: 7
  weight_decay: 0.1
  min_epochs: 10
