# The network that has learned from simulated epidemics, as it is.
_target_: hybridfc.neural.pretrained.model.Pretrained
weights: null  # a file from `hybridfc pretrain`; by default the shipped one
prior: null  # a forecaster whose medians the network also reads
signals: true  # read the data set's further signals
graph: true  # read its graph of travel
samples: 200  # joint trajectories; fewer beyond 500 places
spread: 1.1  # widens the intervals, since the world is stranger than the simulator
cleaning: ${cleaning}
