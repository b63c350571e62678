"""What pretraining minimises, and the scores that it reports."""

import torch
from torch import Tensor

from hybridfc.core.levels import HUB_LEVELS, MEDIAN
from hybridfc.neural.pretrained.inputs import Inputs
from hybridfc.neural.pretrained.network import NEAR_HORIZONS, Network

# Hubs score four weeks. The next two serve data that is late.
NEAR_WEIGHTS = (1.0, 1.0, 1.0, 1.0, 0.3, 0.2)
FAR_WEIGHT = 0.2
PATH_WEIGHT = 0.02
# The far weeks and the trajectories learn from one panel in so many.
FAR_EVERY, PATHS_EVERY = 2, 3
SCORED_WEEKS = 4


def weighted_interval_score(quantiles: Tensor, outcomes: Tensor) -> Tensor:
    """Twice the mean pinball loss over the hubs' levels; zero where the outcome is unknown."""
    error = outcomes.nan_to_num()[..., None] - quantiles
    slope = quantiles.new_tensor(HUB_LEVELS.tolist()) - (error < 0).float()
    return 2 * (error * slope).mean(dim=-1) * outcomes.isfinite()


def near_loss(network: Network, state: Tensor, inputs: Inputs, outcomes: Tensor) -> Tensor:
    """The score of the first weeks, on the logarithmic scale."""
    scores = weighted_interval_score(
        network.near(state), _encoded(inputs, outcomes[..., :NEAR_HORIZONS])
    )
    return (inputs.importance * scores * scores.new_tensor(NEAR_WEIGHTS)).mean()


def long_range_losses(
    network: Network, state: Tensor, inputs: Inputs, outcomes: Tensor
) -> dict[str, Tensor]:
    """The score of the later weeks, and the trajectories' negative log-likelihood."""
    state, encoded = state[::FAR_EVERY], _encoded(inputs, outcomes)[::FAR_EVERY]
    far = network.far(state)
    scores = weighted_interval_score(far, encoded[..., NEAR_HORIZONS:])
    # The decoder only orders the quantiles' values, so it leaves the rest of the network alone.
    state = state[::PATHS_EVERY].detach()
    quantiles = torch.cat([network.near(state), far[::PATHS_EVERY]], dim=-2).detach()
    with torch.autocast(state.device.type, enabled=False):
        paths = network.decoder.loss(state.float(), quantiles, encoded[::PATHS_EVERY])
    return {"far": FAR_WEIGHT * scores.mean(), "paths": PATH_WEIGHT * paths}


def validation_scores(network: Network, inputs: Inputs, outcomes: Tensor) -> dict[str, Tensor]:
    """The first four weeks' WIS on the logarithmic scale, and their intervals' coverage."""
    quantiles = network.quantiles(network(inputs), SCORED_WEEKS)
    encoded = _encoded(inputs, outcomes[..., :SCORED_WEEKS])
    count = encoded.isfinite().sum().clamp(min=1)

    def coverage(levels_out: int) -> Tensor:
        low, high = quantiles[..., MEDIAN - levels_out], quantiles[..., MEDIAN + levels_out]
        return ((low <= encoded) & (encoded <= high)).sum() / count

    wis = weighted_interval_score(quantiles, encoded).sum() / count
    return {"wis": wis, "coverage_50": coverage(5), "coverage_95": coverage(10)}


def _encoded(inputs: Inputs, outcomes: Tensor) -> Tensor:
    """Unknown for a place that has never reported, since its scale then means nothing."""
    return inputs.scale.encode(outcomes).where(inputs.importance > 0, torch.nan)
