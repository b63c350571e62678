"""A data set from a user's own tables."""
