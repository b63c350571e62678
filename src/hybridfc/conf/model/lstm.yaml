# One small LSTM per group of places, trained stacked, with Monte Carlo dropout.
_target_: hybridfc.neural.lstm.Lstm
clusters: 4 # k-means clusters, at most one per 50 places; null groups by parent region
window_weeks: 6
training_weeks: 78
loss: mae # or mse
passes: 100 # dropout samples
past_errors: true # false leaves the spread to dropout alone
layers:
  _target_: hybridfc.neural.lstm_network.Layers
  units: 16
  dense_units: 16
  dropout: 0.2
  output_penalty: 0.01
schedule:
  _target_: hybridfc.neural.training.Schedule
  epochs: 6
  batch_size: 128
  steps_per_epoch: 15
  learning_rate: 0.01
  decay_epoch: 4
  weight_decay: 1.0
  patience: 3
hardware: ${trainer}
growth_limit: 0.3 # soft limit of the log rise per root week ahead; null for none
hindcast_origins: 17 # whose errors give the intervals
band_factor: 1.15 # widens the intervals, since errors remade on revised data are too small
cleaning: ${cleaning}
