"""The one reader of a hub: its configuration, calendar, places, observations and teams."""
