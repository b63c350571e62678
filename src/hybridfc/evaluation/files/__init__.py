"""Scoring any team's forecast files."""
