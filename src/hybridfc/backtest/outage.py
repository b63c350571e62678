"""Failures that say nothing of a model."""

from hybridfc.core.errors import HybridfcError


class OutageError(HybridfcError):
    """The disk or the cluster failed. Stop: no result may be recorded as failed or left out."""
