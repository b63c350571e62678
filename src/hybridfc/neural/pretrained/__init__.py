"""The network that has learned from simulated epidemics, and its weights."""
