# The run's folder is its whole record. No account is needed.
_target_: hybridfc.runs.tracking.logger.Logger
