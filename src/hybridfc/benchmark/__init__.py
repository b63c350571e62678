"""The suite: any experiment against the ensembles of real hubs, task by task."""
