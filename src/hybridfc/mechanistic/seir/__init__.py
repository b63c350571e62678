"""A deterministic SEIR model of each place."""
