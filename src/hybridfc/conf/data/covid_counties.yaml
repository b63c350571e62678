# Weekly COVID-19 cases in 3,142 counties, scored against first reports.
_target_: hybridfc.data.covid.covid_counties
prior: null  # the team that correctors start from
cutoff_days: null  # days from an origin to the last release it sees; null: the first after it
nation: false  # add US as one more place
disease: covid  # a name in conf/disease, or a YAML file
hemisphere: null  # north or south; null: by each place's latitude
