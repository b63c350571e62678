# A simulated epidemic in invented towns. It needs no file and no network.
_target_: hybridfc.data.demo.demo
places: 12
weeks: 45
prior: simulated-prior  # the team that correctors start from
disease: generic  # a name in conf/disease, or a YAML file
hemisphere: null  # north or south; null: by each place's latitude
