"""Joint trajectories: each week's departure from the median, given the weeks before it."""

import torch
from torch import Tensor, nn

from hybridfc.core.levels import MEDIAN

# The levels 0.15 and 0.85, about one standard deviation from the median.
LOW, HIGH = MEDIAN - 7, MEDIAN + 7
LARGEST_DEPARTURE = 5.0


class PathDecoder(nn.Module):
    """A recurrent decoder that is fed its own draws.

    A week's departure is logistic, given the earlier ones. Its surprise is partly the place's
    own and partly shared by all places, through a Gaussian copula with one factor.
    """

    def __init__(self, width: int, units: int, horizons: int) -> None:
        super().__init__()
        self.context = nn.Linear(width, 16)
        self.horizon = nn.Parameter(0.1 * torch.randn(horizons, 16))
        self.recurrence = nn.LSTM(16 + 4, units)
        self.readout = nn.Linear(units, 4)

    def loss(self, state: Tensor, quantiles: Tensor, outcomes: Tensor) -> Tensor:
        """The negative log-likelihood of `[panel, place, horizon]`, per known value."""
        known = outcomes.isfinite().movedim(-1, 0)
        departures = ((outcomes - quantiles[..., MEDIAN]) / _spread(quantiles)).movedim(-1, 0)
        departures = departures.nan_to_num().clamp(-LARGEST_DEPARTURE, LARGEST_DEPARTURE)
        before = torch.cat([torch.zeros_like(departures[:1]), departures[:-1]])
        scored = known & torch.cat([known[:1], known[:-1]])
        (centre, scale, loading), _ = self._next(self._guide(state, quantiles), before, None)
        surprise = (departures - centre) / scale
        alone = scale.log() + surprise + 2 * nn.functional.softplus(-surprise)
        scores = torch.special.ndtri(surprise.detach().sigmoid().clamp(0.002, 0.998))
        together = _copula_loss(scores * scored, loading * scored)
        return ((alone * scored).sum() + together) / scored.sum().clamp(min=1)

    def sample(
        self, state: Tensor, quantiles: Tensor, samples: int, generator: torch.Generator
    ) -> Tensor:
        """Departures `[sample, place, horizon]` of one panel, for the quantiles' horizons."""
        guide = self._guide(state, quantiles)
        departure, memory, weeks = state.new_zeros(1, samples, state.shape[1]), None, []
        for week in guide.split(1):
            (centre, scale, loading), memory = self._next(
                week.expand(-1, samples, -1, -1), departure, memory
            )
            shared = torch.randn(1, samples, 1, generator=generator)
            own = torch.randn(departure.shape, generator=generator)
            level = torch.special.ndtr(loading * shared + (1 - loading**2).sqrt() * own)
            weeks.append(centre + scale * level.logit(1e-6))
            departure = weeks[-1].clamp(-LARGEST_DEPARTURE, LARGEST_DEPARTURE)
        return torch.cat(weeks).movedim(0, -1)

    def _guide(self, state: Tensor, quantiles: Tensor) -> Tensor:
        """What is known of each week in advance: `[horizon, panel, place, feature]`."""
        median = quantiles[..., MEDIAN]
        slope = median.diff(dim=-1, prepend=torch.zeros_like(median[..., :1]))
        outline = torch.stack([median / 2, 4 * slope, _spread(quantiles).log()], dim=-1)
        context = self.context(state)[..., None, :] + self.horizon[: median.shape[-1]]
        return torch.cat([context, outline], dim=-1).movedim(2, 0)

    def _next(
        self, guide: Tensor, before: Tensor, memory: tuple[Tensor, Tensor] | None
    ) -> tuple[tuple[Tensor, Tensor, Tensor], tuple[Tensor, Tensor]]:
        fed = torch.cat([guide, before[..., None]], dim=-1).flatten(1, 2)
        hidden, remembered = self.recurrence(fed, memory)
        shift, kept, scale, loading = self.readout(hidden).view(*before.shape, 4).unbind(-1)
        centre = shift + (0.8 + kept) * before
        return (centre, (scale - 1).exp() + 0.01, 0.98 * loading.sigmoid()), remembered


def _spread(quantiles: Tensor) -> Tensor:
    return (quantiles[..., HIGH] - quantiles[..., LOW]) / 2 + 0.01


def _copula_loss(scores: Tensor, loading: Tensor) -> Tensor:
    """Minus the log density of a one-factor Gaussian copula over the last axis, summed."""
    own = 1 - loading**2
    precision = 1 + (loading**2 / own).sum(dim=-1)
    shared = (loading * scores / own).sum(dim=-1)
    apart = (own.log() + scores**2 / own - scores**2).sum(dim=-1)
    return 0.5 * (apart + precision.log() - shared**2 / precision).sum()
