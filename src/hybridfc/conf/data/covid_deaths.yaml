# Weekly COVID-19 deaths in the 50 states, from JHU's snapshots.
_target_: hybridfc.data.covid.covid_deaths
prior: MOBS-GLEAM_COVID  # the team that correctors start from
cutoff_days: null  # days from an origin to the last release it sees; null: the first after it
nation: false  # add US as one more place
disease: covid  # a name in conf/disease, or a YAML file
hemisphere: null  # north or south; null: by each place's latitude
