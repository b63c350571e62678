parameters:
  model.window_weeks: {low: 4, high: 12}
