"""What models share: cleaning, the nowcast, windows, projections and error bands."""
