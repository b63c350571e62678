# Weights & Biases. Without an account, the run is logged offline in its folder.
_target_: hybridfc.runs.tracking.wandb_logger.WandbLogger
project: hybridfc
entity: null  # a team; by default your own account
offline: false
