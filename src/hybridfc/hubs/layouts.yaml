# Where hubs keep what their configuration does not point to. Paths are from the hub's folder.

# Files of observations. A target is read from every entry that fits it.
#   path: a pattern, in which {target} is the target's name with underscores for spaces
#   targets: a regular expression for the names of the targets that the file holds; default: all
#   reporting_days: from the end of a week to its publication, where that decides a round's origin
observations:
  - path: target-data/time-series*
  # The CDC's hubs
  - {path: target-data/*-hospital-admissions.csv, targets: hosp|admi}
  - {path: target-data/target-ed-visits-prop.csv, targets: prop ed visits}
  # RespiCast, whose weeks end on Sunday and come out on Friday
  - {path: "target-data/latest-{target}.csv", reporting_days: 5}
  # The European COVID-19 Forecast Hub
  - {path: data-truth/JHU/truth_JHU-Incident Cases.csv, targets: inc case}
  - {path: data-truth/JHU/truth_JHU-Incident Deaths.csv, targets: inc death}
  # The US COVID-19 Forecast Hub, and FluSight until 2023
  - {path: data-truth/truth-Incident Cases.csv, targets: inc case}
  - {path: data-truth/truth-Incident Deaths.csv, targets: inc death}
  - {path: data-truth/truth-Incident Hospitalizations.csv, targets: "inc (flu )?hosp"}

# Lists of places, with any of their names, populations and coordinates. Earlier ones come first.
places:
  - auxiliary-data/locations.csv
  - auxiliary-data/*population*.csv
  - supporting-files/locations*.csv
  - data-locations/locations*.csv
