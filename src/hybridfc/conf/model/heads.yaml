# The mean of the corrector's six uncertainty methods, each as in its own experiment.
defaults:
  - /model@members.quantile: corrector
  - /model@members.mis: corrector
  - /model@members.spline: corrector
  - /model@members.dropout: corrector
  - /model@members.bootstrap: corrector
  - /model@members.sgnht: corrector
  - /head@_global_.heads.quantile: quantile
  - /head@_global_.heads.mis: mis
  - /head@_global_.heads.spline: spline
  - /head@_global_.heads.dropout: dropout
  - /head@_global_.heads.bootstrap: bootstrap
  - /head@_global_.heads.sgnht: sgnht
  - _self_

_target_: hybridfc.ensemble.average.Average
statistic: mean
members:
  quantile:
    head: ${heads.quantile}
    weights: shipped
  mis:
    head: ${heads.mis}
    weights: shipped
  spline:
    head: ${heads.spline}
    weights: shipped
  dropout:
    head: ${heads.dropout}
    weights: shipped
  bootstrap:
    head: ${heads.bootstrap}
    weights: shipped
    seeds: 1
    schedule:
      batch_size: 4
  sgnht:
    head: ${heads.sgnht}
    weights: shipped
    seeds: 1
