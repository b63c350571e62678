# Where two values are given, null takes the first for a last layer and the second from scratch.
_target_: hybridfc.neural.heads.sgnht.SgMcmc
chains: 25
step_size: null  # 0.04, 0.006; it shrinks in proportion beyond a thousand observations
diffusion: null  # 4, 30
prior_variance: null  # 0.04, 0.001
burn_in: null  # 60, 24: steps before the chains are watched
steps: null  # 240, 32: further steps, over which R-hat is measured
batch_size: null  # 13, 3: origins in a step
initial_deviation: null  # of the first weights: 0.2; from scratch they are those that Adam finds
effective_share: null  # of an observation, that a cell counts as: ten places' worth a week, 0.25
observation_noise: true  # false is the paper's form
