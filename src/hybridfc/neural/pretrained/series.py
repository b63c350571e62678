"""A series on the scale on which the network works, and the numbers that describe it."""

from dataclasses import dataclass
from functools import cache

import torch
from torch import Tensor

from hybridfc.neural.pretrained.window import WEEKS

RECENT_WEEKS = 16
YEARS_BACK = (52, 104, 157)
# Around this week of an earlier year: week by week nearby, then three weeks at a time.
SEASON_SPANS = (
    *((week, week + 1) for week in range(-5, 8)),
    *((week, week + 3) for week in range(8, 30, 3)),
)
# By age in weeks, beyond the recent ones.
PAST_SPANS = (*((age, age + 4) for age in range(16, 48, 4)), (48, 74), (74, 100), (100, WEEKS))


@dataclass(frozen=True, eq=False)
class Scale:
    """Maps values to log(value + offset) less that of the present level: `[..., place, 1]`.

    A count's offset is about 1. Any other's is a share of its mean, so its unit cancels.
    """

    offset: Tensor
    anchor: Tensor

    @classmethod
    def of(cls, values: Tensor, is_count: Tensor) -> "Scale":
        """From `[panel, signal, place, week]`. A negative week counts as a gap."""
        known, filled = (values >= 0).float(), values.nan_to_num().clamp(min=0)
        ages = torch.arange(WEEKS, device=values.device).flip(0)
        # The second term takes over after a long gap, where the first would underflow.
        weights = torch.stack(
            [torch.ones_like(ages), 0.35 ** ages.clamp(max=50) + 1e-8 * 0.8**ages], 1
        )
        mean, level = ((filled @ weights) / (known @ weights).clamp(min=1e-30)).split(1, dim=-1)
        floor = 1e-4 * mean.mean(dim=-2, keepdim=True) + 1e-20
        offset = torch.where(is_count[..., None, None], 1 + 0.003 * mean, 0.02 * mean + floor)
        return cls(offset, (level + offset).log())

    def of_target(self) -> "Scale":
        """The first signal's scale."""
        return Scale(self.offset[:, 0], self.anchor[:, 0])

    def encode(self, values: Tensor) -> Tensor:
        return (values.clamp(min=0) + self.offset).log() - self.anchor

    def decode(self, encoded: Tensor) -> Tensor:
        return ((encoded + self.anchor).exp() - self.offset).clamp(min=0)


@dataclass(frozen=True, eq=False)
class Described:
    """Numbers `[..., place, feature]`, each zero where it is not `known`."""

    numbers: Tensor
    known: Tensor

    @classmethod
    def joined(cls, *parts: "Described") -> "Described":
        numbers = torch.cat([part.numbers for part in parts], dim=-1)
        known = torch.cat([part.known.expand_as(part.numbers) for part in parts], dim=-1)
        return cls(numbers * known, known)

    def pooled(self, weight: Tensor) -> Tensor:
        """The weighted mean over the places where each number is known: `[..., 1, feature]`."""
        weight = weight.transpose(-1, -2)
        return (weight @ self.numbers) / (weight @ self.known + 1e-3)


@dataclass(frozen=True, eq=False)
class EncodedSeries:
    """Encoded values and their weekly growth `[panel, signal, place, week]`, zero in gaps."""

    level: Tensor
    known: Tensor
    growth: Tensor
    growth_known: Tensor
    noise: Tensor
    scale: Scale

    @classmethod
    def of(cls, values: Tensor, is_count: Tensor) -> "EncodedSeries":
        scale, known = Scale.of(values, is_count), (values >= 0).float()
        level = scale.encode(values.nan_to_num()) * known
        year, year_known = level[..., -53:], known[..., -53:]
        growth_known = year_known[..., 1:] * year_known[..., :-1]
        growth = year.diff(dim=-1) * growth_known
        jolts = growth.diff(dim=-1).abs().clamp(max=1.5)
        both = growth_known[..., 1:] * growth_known[..., :-1]
        memory = torch.tensor([0.75, 0.96], device=values.device)
        weights = memory ** torch.arange(51, device=values.device).flip(0)[:, None]
        noise = ((jolts * both) @ weights + 0.1) / (both @ weights + 0.3)
        return cls(level, known, growth, growth_known, noise, scale)

    @property
    def reliability(self) -> Tensor:
        """A place's weight among the others, `[..., place, 1]`: less if it is noisy or silent."""
        reports = self.known[..., -RECENT_WEEKS:].amax(dim=-1, keepdim=True)
        return reports / (1 + (self.noise.mean(dim=-1, keepdim=True) / 0.35) ** 2)

    def described(self, is_count: Tensor) -> Described:
        """The recent weeks, the longer past, the same season in other years, and the extremes."""
        recent = slice(-RECENT_WEEKS, None)
        known = self.known[..., recent]
        return Described.joined(
            Described(squash(self.level[..., recent], 0.7), known),
            Described(squash(self.growth[..., recent], 0.3), self.growth_known[..., recent]),
            Described(1 - known[..., -8:], torch.ones_like(known[..., :1])),
            self._spans(),
            self._summary(is_count),
        )

    def _spans(self) -> Described:
        spans = _span_matrix().to(self.level.device)
        weeks = self.known @ spans
        means, known = (self.level @ spans) / weeks.clamp(min=1), weeks.clamp(max=1)
        sizes = [len(PAST_SPANS), len(SEASON_SPANS), len(SEASON_SPANS), 1, 1]
        past, last_year, all_years, then, usually = map(
            Described, means.split(sizes, dim=-1), known.split(sizes, dim=-1)
        )
        parts = [
            Described(squash(span.numbers - base.numbers, 0.7), span.known * base.known)
            for span, base in ((last_year, then), (all_years, usually))
        ]
        levels = [
            Described(squash(part.numbers, 1.5), part.known) for part in (past, then, usually)
        ]
        presence = torch.cat([past.known[..., ::2], then.known, last_year.known[..., -9::4]], -1)
        return Described.joined(*parts, *levels, Described(presence, torch.ones_like(then.known)))

    def _summary(self, is_count: Tensor) -> Described:
        # Two-week minima and maxima, so that one dump or one empty week sets no record.
        high = self.level - 20 * (1 - self.known)
        high = torch.minimum(high[..., 1:], high[..., :-1]).clamp(min=-8)
        low = self.level[..., -53:] + 20 * (1 - self.known[..., -53:])
        low = torch.maximum(low[..., 1:], low[..., :-1]).clamp(max=8)
        peak, peak_week = high[..., -26:].max(dim=-1)
        burden = (high.exp().unflatten(-1, (1, -1)) @ _burden_matrix().to(high.device))[..., 0, :]
        extremes = [peak, high[..., -52:].amax(-1), high[..., :-26].amax(-1), low.amin(-1)]
        anchor, offset = self.scale.anchor, self.scale.offset
        counted = is_count[..., None, None].float().expand_as(anchor)
        numbers = [
            squash(torch.cat([torch.stack(extremes, dim=-1), burden.log()], dim=-1), 1.5),
            peak_week[..., None] / 13 - 1,
            self.noise.log() + 1.3,
            (anchor - offset.log()) / 2 - 1.5,
            counted,
            counted * (anchor / 2.5 - 2),
            counted * (-anchor / 2).clamp(max=0).exp() * 3,
            self.known.sum(dim=-1, keepdim=True).log1p() - 4,
        ]
        return Described(torch.cat(numbers, dim=-1), torch.ones_like(anchor))


def squash(values: Tensor, typical: float) -> Tensor:
    """Linear for typical values and like a square root beyond, so that none swamps the rest."""
    values = values / typical
    return values * (1 + values.abs()).rsqrt() * 1.4


@cache
def _span_matrix() -> Tensor:
    """`[week, span]`: 1 where a week belongs to a span."""
    ages = torch.arange(WEEKS).flip(0)

    def around(years: tuple[int, ...], first: int, stop: int) -> Tensor:
        offsets = torch.tensor(years)[:, None] - ages
        return ((offsets >= first) & (offsets < stop)).any(dim=0)

    columns = [(ages >= first) & (ages < stop) for first, stop in PAST_SPANS]
    for years in (YEARS_BACK[:1], YEARS_BACK):
        columns += [around(years, *span) for span in SEASON_SPANS]
    columns += [around(years, -2, 2) for years in (YEARS_BACK[:1], YEARS_BACK)]
    return torch.stack(columns, dim=1).float()


@cache
def _burden_matrix() -> Tensor:
    """`[week, span]`: sums over this wave, and over each of the years before, in tens of weeks."""
    ages = torch.arange(WEEKS - 1).flip(0)
    spans = ((0, 10), (0, 26), (26, 78), (78, 130))
    return torch.stack([(ages >= first) & (ages < stop) for first, stop in spans], dim=1) / 10
