"""Teaching the network on simulated and old real epidemics."""
