"""From a forecast to a hub's file."""
