"""Synthetic epidemics, for the demo and for pretraining."""
