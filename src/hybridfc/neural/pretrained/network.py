"""A diffusion convolutional recurrent network whose weights all places share."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from hybridfc.core.errors import require
from hybridfc.core.levels import HUB_LEVELS, MEDIAN
from hybridfc.neural.pretrained.decoder import PathDecoder
from hybridfc.neural.pretrained.inputs import Inputs

HORIZONS = 30
NEAR_HORIZONS = 6
# The widths of the parts of `Inputs`.
OWN, POOLED, STEP, SIGNAL, POOLED_SIGNAL, PRIOR = 134, 158, 16, 150, 154, 45


@dataclass(frozen=True)
class Size:
    """The network's size.

    Attributes:
        units: Of the recurrent encoder and decoder.
        width: Of the state that each place carries through the blocks.
        blocks: Residual blocks. Before each but the first, places exchange their states.
    """

    units: int = 24
    width: int = 112
    blocks: int = 3

    def __post_init__(self) -> None:
        require(
            min(self.units, self.width, self.blocks) >= 1, "the network's sizes must be positive"
        )


def diffuse(state: Tensor, travel: Tensor) -> Tensor:
    """One step of a random walk: the mean of `[panel, place, feature]` over each place's links."""
    if travel.layout == torch.strided:
        return travel.to(state.dtype) @ state
    return (travel @ state[0])[None]


class DiffusionEncoder(nn.Module):
    """A gated recurrent unit whose products also take in the linked places (Li et al. 2018)."""

    def __init__(self, units: int) -> None:
        super().__init__()
        self.units = units
        self.gates = nn.Linear(2 * (STEP + units), 4 * units)

    def forward(self, steps: Tensor, travel: Tensor) -> Tensor:
        state = steps.new_zeros(*steps.shape[1:3], self.units)
        for step in steps:
            joined = torch.cat([step, state], dim=-1)
            gates = self.gates(torch.cat([joined, diffuse(joined, travel)], dim=-1))
            reset, keep, fresh, recalled = gates.chunk(4, dim=-1)
            candidate = torch.tanh(fresh + reset.sigmoid() * recalled)
            state = torch.lerp(candidate, state.to(candidate.dtype), keep.sigmoid())
        return state


class GatedBlock(nn.Module):
    """A gated feed-forward layer, whose result is added to the state."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width)
        self.value, self.gate, self.out = (nn.Linear(width, width) for _ in range(3))

    def forward(self, state: Tensor) -> Tensor:
        normal = self.norm(state)
        return state + self.out(self.value(normal) * nn.functional.silu(self.gate(normal)))


class Exchange(nn.Module):
    """Tells each place of all the others, and of those that it is linked to."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.from_all = nn.Linear(width, width, bias=False)
        self.message = nn.Linear(width, 16, bias=False)
        self.from_links = nn.Linear(16, width, bias=False)

    def forward(self, state: Tensor, inputs: Inputs) -> Tensor:
        mean = inputs.reliability.transpose(1, 2).to(state.dtype) @ state
        linked = diffuse(self.message(state), inputs.travel)
        return state + self.from_all(mean) + self.from_links(linked)


class SignalReader(nn.Module):
    """Reads each further signal beside the target, and heeds those that tell most."""

    def __init__(self, width: int) -> None:
        super().__init__()
        hidden = width // 2 + 1
        self.own = nn.Linear(SIGNAL, 2 * hidden)
        self.pooled = nn.Linear(POOLED_SIGNAL, 2 * hidden, bias=False)
        self.target = nn.Linear(width, 2 * hidden, bias=False)
        self.attention = nn.Linear(hidden, 1)
        self.out = nn.Linear(hidden, width, bias=False)

    def forward(self, state: Tensor, inputs: Inputs) -> Tensor:
        if not inputs.signals.shape[1]:
            return state
        read = self.own(inputs.signals) + self.pooled(inputs.pooled_signals)
        read = nn.functional.glu(read + self.target(state)[:, None])
        # With the choice to heed none, training shuts the signals out before it can read them.
        heed = self.attention(read).float().clamp(-5, 5).exp() * inputs.signal_known
        share = heed / (1e-6 + heed.sum(dim=1, keepdim=True))
        return state + self.out((share.to(read.dtype) * read).sum(dim=1))


class QuantileReadout(nn.Module):
    """Quantiles at the hubs' levels that cannot cross: a median, and gaps on both sides of it."""

    typical: Tensor
    gaps: Tensor

    def __init__(self, width: int, horizons: range) -> None:
        super().__init__()
        self.linear = nn.Linear(width, len(horizons) * (len(HUB_LEVELS) + 1))
        self.linear.weight.data *= 0.1
        typical = 0.2 * torch.tensor(horizons).add(1).sqrt()[:, None]
        self.register_buffer("typical", typical, persistent=False)
        normal = torch.special.ndtri(torch.tensor(HUB_LEVELS, dtype=torch.float32))
        level, gap = torch.arange(len(normal)), torch.arange(len(normal) - 1)[:, None]
        between = ((gap >= MEDIAN) & (gap < level)).float() - (
            (gap < MEDIAN) & (gap >= level)
        ).float()
        self.register_buffer("gaps", between * normal.diff()[:, None], persistent=False)

    def forward(self, state: Tensor) -> Tensor:
        """`[..., horizon, level]`, on the scale of `Scale.encode`."""
        outputs = self.linear(state).unflatten(-1, (len(self.typical), -1))
        with torch.autocast(state.device.type, enabled=False):
            median, spread, shape = outputs.float().split([1, 1, len(self.gaps)], dim=-1)
            widths = (spread + 0.5 * shape).clamp(max=4).exp()
            return self.typical * (2 * median + widths @ self.gaps)


class Network(nn.Module):
    """From `Inputs` to a state for each place, and from that to quantiles and trajectories."""

    def __init__(self, size: Size) -> None:
        super().__init__()
        self.size, width = size, size.width
        self.encoder = DiffusionEncoder(size.units)
        self.own = nn.Linear(OWN + size.units, width)
        self.pooled = nn.Linear(POOLED, width, bias=False)
        self.prior = nn.Linear(PRIOR, width, bias=False)
        self.signals = SignalReader(width)
        self.blocks = nn.ModuleList(GatedBlock(width) for _ in range(size.blocks))
        self.exchanges = nn.ModuleList(Exchange(width) for _ in range(size.blocks - 1))
        self.norm = nn.LayerNorm(width)
        self.near = QuantileReadout(width, range(NEAR_HORIZONS))
        self.far = QuantileReadout(width, range(NEAR_HORIZONS, HORIZONS))
        self.decoder = PathDecoder(width, size.units, HORIZONS)

    def forward(self, inputs: Inputs) -> Tensor:
        """Each place's state, `[panel, place, width]`."""
        recent = self.encoder(inputs.steps, inputs.travel)
        state = self.own(torch.cat([inputs.own.to(recent.dtype), recent], dim=-1))
        state = state + self.pooled(inputs.pooled) + self.prior(inputs.prior)
        state = self.blocks[0](self.signals(state, inputs))
        for exchange, block in zip(self.exchanges, self.blocks[1:], strict=True):
            state = block(exchange(state, inputs))
        return self.norm(state)

    def quantiles(self, state: Tensor, horizons: int) -> Tensor:
        """`[panel, place, horizon, level]` for the first `horizons` weeks, up to `HORIZONS`."""
        readouts = (self.near, self.far) if horizons > NEAR_HORIZONS else (self.near,)
        return torch.cat([readout(state) for readout in readouts], dim=-2)[..., :horizons, :]
