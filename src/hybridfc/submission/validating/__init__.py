"""Checking a file as its hub would."""
