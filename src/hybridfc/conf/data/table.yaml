# Your own observations: CSV, TSV, Excel or parquet; long or wide; daily or weekly.
_target_: hybridfc.data.table.dataset.table_dataset
path: ???
signal: null  # cases, admissions, deaths or another name; by default from the column's name
target: null  # its name in forecast files, such as "wk inc flu hosp"
unit: count  # or rate, proportion, percent; count gives way to the column's name and to fractions
disease: generic  # a name in conf/disease, or a YAML file
hemisphere: null  # north or south; null: by each place's latitude
horizons: 4
week_end: null  # a weekday: saturday for MMWR weeks, sunday for ISO weeks; by default as the table shows
cumulative: null  # true for running totals; by default from the column's name
absent: gap  # or zero: a place without a row for a date had no events
cutoff_days: null  # days from an origin to the last as_of it sees; by default 6, or the usual delay
nation: false  # add the sum of the places: US, or "total" elsewhere
populations: null  # a file of location, population and optionally parent, latitude, longitude
graph: null  # a file of source, target, weight, or a matrix with the places as its header
signals: null  # further signals, each a file or a column: {cases: cases.csv}
signal_units: null  # of those whose names do not show it: {visits: percent}
prior: null  # your model's forecasts: a file or a folder
where: null  # the rows to keep: {age_group: all}
for_hub: ${oc.select:hub,null}  # the hub whose weeks and unit the table takes on
for_target: ${oc.select:target,null}  # which of its targets
columns:  # for names that are not recognised
  location: null
  date: null
  value: null
  as_of: null
read:  # for what the files leave open
  encoding: null  # such as cp1250
  delimiter: null  # comma, semicolon, tab or pipe
  decimal: null  # point or comma
  date_order: null  # dmy, mdy or ymd
  sheet: null
  country: auto  # us: places become FIPS codes; other: they stay as written
  duplicates: null  # first, last or sum
