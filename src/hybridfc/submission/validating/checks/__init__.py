"""The checks that a hub makes of a submission."""
