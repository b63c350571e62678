# BMA that trains on past weeks of the current phase: surge, plateau or decline.
defaults:
  - bma
  - _self_

_target_: hybridfc.ensemble.pi_bma.PhaseInformedBMA
memory: 26  # past origins to search for weeks of the same phase
fewest_weeks: 4  # with fewer, a place trains on the last `window` origins
change: 0.1  # the rise or fall of a segment that makes a surge or a decline
phases:
  _target_: hybridfc.data.phase_file.read_phases
  path: null  # a table of date, phase and perhaps location and as_of, in place of the segmentation
  read: {encoding: null, delimiter: null, date_order: null, sheet: null, country: auto}
