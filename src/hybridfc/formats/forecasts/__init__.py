"""One reader per format of forecast file."""
