# The pretrained network, in a weighted mean with a statistical and two mechanistic members.
defaults:
  - /model@base.few.members.corrector: corrector
  - /model@base.few.members.corrector.prior.fallback: metapopulation
  - /model@base.few.members.boosting: boosting
  - /model@base.few.members.metapopulation: metapopulation
  - /model@base.few.members.seir: seir
  - /model@base.many.members.pretrained: pretrained
  - /model@base.many.members.boosting: boosting
  - /model@base.many.members.seir: seir
  - /model@base.many.members.lstm: lstm
  - _self_

_target_: hybridfc.ensemble.recalibration.Recalibrated
window: 0  # past origins whose errors stretch the intervals; with 0 they stay as they are
half_life: 4.0
base:
  _target_: hybridfc.ensemble.by_size.BySize
  most_places: 500
  few:
    _target_: hybridfc.ensemble.average.Average
    statistic: mean
    default_weights: {corrector: 7, boosting: 1, metapopulation: 1, seir: 1}
    members:
      corrector:
        weights: shipped
        adapt: false
  many:  # cheaper members, for counties
    _target_: hybridfc.ensemble.average.Average
    statistic: mean
    default_weights: {pretrained: 2, boosting: 1, seir: 1, lstm: 0}  # 0 is a last resort
