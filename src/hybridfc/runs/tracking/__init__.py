"""Loggers: where a finished run is recorded, apart from its folder."""
