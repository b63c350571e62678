"""A window as the numbers that enter the network."""

import math
from dataclasses import dataclass

import torch
from torch import Tensor

from hybridfc.core.calendar import YEAR_WEEKS
from hybridfc.neural.pretrained.series import RECENT_WEEKS, Described, EncodedSeries, Scale, squash
from hybridfc.neural.pretrained.window import PRIOR_HORIZONS, PRIOR_ORIGINS, REVISED_WEEKS, Window

LEADS = range(-3, 5)
LAGS = 4
WEEKS_PER_STEP = 4
# More reliable places than this were never seen in training, and tell no more.
LARGEST_PANEL = 36


@dataclass(frozen=True, eq=False)
class Inputs:
    """Each part is `[panel, place, feature]`, and its `pooled` twin `[panel, 1, feature]`.

    Attributes:
        steps: `[step, panel, place, feature]`: the recent weeks, four at a time.
        signals: Like the others, with a `signal` axis after `panel`.
        reliability: Each place's share in a mean over places.
        importance: How much each place's errors count in training.
    """

    own: Tensor
    pooled: Tensor
    steps: Tensor
    signals: Tensor
    pooled_signals: Tensor
    signal_known: Tensor
    prior: Tensor
    reliability: Tensor
    importance: Tensor
    travel: Tensor
    scale: Scale


@torch.no_grad()
def describe(window: Window) -> Inputs:
    """All that the network is told of a window, worked out in full precision."""
    with torch.autocast(window.values.device.type, enabled=False):
        return _describe(window)


def _describe(window: Window) -> Inputs:
    series = EncodedSeries.of(window.values, window.is_count)
    scale, weight = series.scale.of_target(), series.reliability
    described = series.described(window.is_count)
    target = Described(described.numbers[:, 0], described.known[:, 0])
    target = Described.joined(target, _revisions(window, series, scale))
    pooled = target.pooled(weight[:, 0])
    further = Described(described.numbers[:, 1:], described.known[:, 1:])
    further = Described.joined(further, _leads(series), _implied(series))
    errors = _prior_errors(window, series, scale)
    pooled_errors = errors.pooled(weight[:, 0]).expand_as(errors.numbers)
    total = weight.sum(dim=-2, keepdim=True)
    context = torch.cat(
        [window.kinds[:, :, None], total.clamp(max=LARGEST_PANEL).log1p() - 1.5], dim=-1
    )
    return Inputs(
        own=torch.cat([target.numbers, _season(window)], dim=-1),
        pooled=torch.cat(
            [pooled, _disagreement(target, pooled, weight[:, 0]), context[:, 0], _dates(window)], -1
        ),
        steps=_steps(target, pooled),
        signals=further.numbers,
        pooled_signals=torch.cat([further.pooled(weight[:, 1:]), context[:, 1:]], dim=-1),
        signal_known=(total[:, 1:] > 0).float(),
        prior=torch.cat([errors.numbers, pooled_errors, errors.known[..., ::4]], dim=-1),
        reliability=weight[:, 0] / (total[:, 0] + 1e-3),
        importance=_importance(series),
        travel=window.travel,
        scale=scale,
    )


def _importance(series: EncodedSeries) -> Tensor:
    """Scores in counts are decided by the weeks when a series is high, and by large places."""
    level, known = series.level[:, 0], series.known[:, 0]
    weeks = known.sum(dim=-1, keepdim=True)
    usual = (level.exp() * known).sum(dim=-1, keepdim=True) / weeks.clamp(min=1)
    height = usual.clamp(1 / 6, 6).rsqrt() * (weeks > 0)
    return height * 0.6 / (0.3 + series.noise[:, 0].mean(dim=-1, keepdim=True))


def _steps(target: Described, pooled: Tensor) -> Tensor:
    level, growth = target.numbers[..., : 2 * RECENT_WEEKS].chunk(2, dim=-1)
    shared_growth = pooled[..., RECENT_WEEKS : 2 * RECENT_WEEKS].expand_as(growth)
    weekly = torch.stack([level, growth, shared_growth, target.known[..., :RECENT_WEEKS]], dim=-1)
    return weekly.unflatten(-2, (-1, WEEKS_PER_STEP)).flatten(-2).movedim(2, 0).contiguous()


def _disagreement(target: Described, pooled: Tensor, weight: Tensor) -> Tensor:
    """How far the places' recent courses lie from their mean."""
    recent = slice(0, RECENT_WEEKS - 1, 3)
    distance = (target.numbers[..., recent] - pooled[..., recent]).abs()
    return 2 * Described.joined(Described(distance, target.known[..., recent])).pooled(weight)


def _revisions(window: Window, series: EncodedSeries, scale: Scale) -> Described:
    """How much the weeks before the newest have grown since their first reports."""
    weeks = slice(-REVISED_WEEKS, -1)
    known = (window.first_reports[..., :-1] >= 0) * series.known[:, 0, :, weeks]
    first = scale.encode(window.first_reports[..., :-1].nan_to_num())
    growth = squash(series.level[:, 0, :, weeks] - first, 0.12).clamp(-4, 4) * known
    count = known.sum(dim=-1, keepdim=True)
    means = torch.stack([growth.sum(-1), growth.abs().sum(-1)], dim=-1) / count.clamp(min=1)
    return Described.joined(
        Described(growth[..., -3:], known[..., -3:]),
        Described(means, count.clamp(max=1)),
        Described(count / REVISED_WEEKS, torch.ones_like(count)),
    )


def _leads(series: EncodedSeries) -> Described:
    """The correlation of the target's growth with each further signal's, some weeks earlier."""
    growth = (series.growth[..., 1:] + series.growth[..., :-1]).clamp(-1.5, 1.5)
    known = series.growth_known[..., 1:] * series.growth_known[..., :-1]
    both = known[:, :1] * known[:, 1:]
    target, further = growth[:, :1] * both, growth[:, 1:] * both
    padded = torch.nn.functional.pad(further, (max(LEADS), -min(LEADS)))
    products = (padded.unfold(-1, target.shape[-1], 1) * target[..., None, :]).sum(dim=-1)
    spreads = [(part**2).sum(dim=-1, keepdim=True).sqrt() + 0.1 for part in (target, further)]
    correlation = products / (spreads[0] * spreads[1])
    overlap = both.sum(dim=-1, keepdim=True)
    numbers = [2 * correlation, 6 * correlation.diff(dim=-1), (spreads[0] / spreads[1]).log()]
    return Described(torch.cat([*numbers, overlap / 26], dim=-1), overlap.clamp(max=1))


def _implied(series: EncodedSeries) -> Described:
    """Where the target would be if it kept its recent ratio to each signal of some weeks before.

    For each such lag: the target now, the target after the lag, and how steady that ratio was.
    """

    def lagged(values: Tensor) -> Tensor:
        return values[:, 1:, :, 1 - LAGS - RECENT_WEEKS :].unfold(-1, RECENT_WEEKS, 1)

    target, target_known = (
        part[:, :1, :, None, -RECENT_WEEKS:] for part in (series.level, series.known)
    )
    further, known = lagged(series.level), lagged(series.known)
    memory = 0.8 ** torch.arange(RECENT_WEEKS, device=target.device).flip(0)
    weight = target_known * known * memory
    total = weight.sum(dim=-1, keepdim=True)
    ratio = ((target - further) * weight).sum(dim=-1, keepdim=True) / (total + 1e-6)
    unsteady = ((target - further - ratio).abs() * weight).sum(dim=-1) / (total[..., 0] + 1e-6)
    ratio, paired = ratio[..., 0], (total[..., 0] > 0.5).float()
    return Described.joined(
        Described(squash(ratio + further[..., -1], 0.3), paired * known[..., -1]),
        Described(squash(ratio + further[..., -1:, -1], 0.3), paired * known[..., -1:, -1]),
        Described((unsteady + 0.03).log() + 1.5, paired),
    )


def _prior_errors(window: Window, series: EncodedSeries, scale: Scale) -> Described:
    """The prior's medians from each recent origin, less the outcome where that is known."""
    medians = scale.encode(window.prior.flatten(-2).nan_to_num())
    weeks = torch.arange(PRIOR_ORIGINS)[:, None] + torch.arange(PRIOR_HORIZONS)
    seen = series.level[:, 0, :, 1 - PRIOR_ORIGINS :]
    outcomes = torch.nn.functional.pad(seen, (0, PRIOR_HORIZONS))[..., weeks.flatten()]
    known = window.prior.flatten(-2).isfinite().float()
    return Described.joined(Described(squash(medians - outcomes, 0.5).clamp(-4, 4), known))


def _season(window: Window) -> Tensor:
    """The time of each place's own year, which says nothing in the tropics."""
    weeks = window.since_new_year[:, None] + (window.zone < 0) * YEAR_WEEKS / 2
    angles = 2 * math.pi / YEAR_WEEKS * weeks[..., None] * torch.arange(1, 4, device=weeks.device)
    temperate = window.zone.abs()[..., None]
    return torch.cat(
        [angles.sin() * temperate, angles.cos() * temperate, window.zone[..., None]], -1
    )


def _dates(window: Window) -> Tensor:
    """How near the holidays are, and how seasonal the disease is said to be."""

    def nearness(weeks: Tensor, first: int, last: int) -> Tensor:
        marks = torch.arange(first, last + 1, device=weeks.device)
        return 2 * (1 - (weeks[:, None] - marks).abs()).clamp(min=0)

    forcing = window.forcing[:, None]
    declared = (forcing > 0).float()
    holidays = [nearness(window.since_new_year, -6, 5), nearness(window.since_easter, -4, 3)]
    return torch.cat([*holidays, declared, declared * (10 * forcing.clamp(max=0.4) - 1.5)], -1)[
        :, None
    ]
