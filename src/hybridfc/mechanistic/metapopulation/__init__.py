"""A stochastic model of places and age groups that travel couples."""
