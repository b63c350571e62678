"""The mean of the network's quantiles from three readings of one window.

A network that has been trained for long leans too hard on earlier years and on further signals,
which are tidier in simulations than in life. The readings that lack them err in other ways.
"""

from typing import NamedTuple

import torch
from torch import Tensor

from hybridfc.neural.pretrained.inputs import describe
from hybridfc.neural.pretrained.network import Network
from hybridfc.neural.pretrained.series import Scale
from hybridfc.neural.pretrained.window import Window

# Last year's season, and the months that led to it.
SHORT_WEEKS = 70


class Consensus(NamedTuple):
    """`[panel, place, horizon, level]` quantiles, and the whole window's state and scale."""

    quantiles: Tensor
    state: Tensor
    scale: Scale


@torch.no_grad()
def consensus(network: Network, window: Window, horizons: int) -> Consensus:
    """Read the whole window, its newest weeks, and those of the target alone."""
    values = window.values.clone()
    values[..., :-SHORT_WEEKS] = torch.nan
    short = window._replace(values=values)
    whole, recent = (_reading(network, each, horizons) for each in (window, short))
    alone = recent
    if values.shape[1] > 1:
        target = short._replace(
            values=values[:, :1], is_count=short.is_count[:, :1], kinds=short.kinds[:, :1]
        )
        alone = _reading(network, target, horizons)
    others = (_on_scale(reading, whole.scale) for reading in (recent, alone))
    mean = torch.stack([whole.quantiles, *others]).mean(dim=0)
    reports = values[:, 0].isfinite().any(dim=-1)[..., None, None]
    return whole._replace(quantiles=mean.where(reports, whole.quantiles))


def _reading(network: Network, window: Window, horizons: int) -> Consensus:
    inputs = describe(window)
    state = network(inputs)
    return Consensus(network.quantiles(state, horizons), state, inputs.scale)


def _on_scale(reading: Consensus, scale: Scale) -> Tensor:
    """Quantiles below zero stay apart, as a head that is fitted to them needs."""
    own = reading.scale
    shifted = (reading.quantiles.flatten(-2) + own.anchor).exp() * (scale.offset / own.offset)
    positive = own.decode(reading.quantiles.flatten(-2))
    logs = torch.where(positive > 0, positive + scale.offset, shifted).log()
    return (logs - scale.anchor).view_as(reading.quantiles)
