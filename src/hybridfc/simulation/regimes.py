"""The kinds of epidemic that are simulated, and the ranges from which each panel draws.

Generation times span the influenza and COVID-19 values whose sources `conf/disease` gives. All
other ranges are assumed: they were set wide, then compared with real series by eye.
"""

from dataclasses import dataclass

from hybridfc.simulation.draws import Range


@dataclass(frozen=True)
class Regime:
    """Ranges of the parameters of transmission.

    Attributes:
        reproduction: The basic reproduction number, in the yearly mean.
        forcing: How far its logarithm swings with the season.
        drift: The standard deviation of the weekly growth rate that nothing explains.
        imports: Infections from outside, per person and week.
        cross_immunity: How far one strain protects against the others.
        escape: The share of the immune whom a new variant can infect.
        schools: How strongly school holidays act on transmission; 1 is a moderate effect.
        advantage: A variant's reproduction number over that of the strain that it replaces.
        surveillance: The odds of each kind of signal, in the order of `SURVEILLANCE`.
        replaces: Whether a variant descends from the leading strain, or each strain from itself.
        caution: How much contacts fall as people see more illness.
        naive: Whether the disease is new, so that nobody is immune and governments intervene.
    """

    generation_days: Range
    reproduction: Range
    immune_weeks: Range
    forcing: Range
    drift: Range
    imports: Range
    cross_immunity: Range
    variants_per_year: Range
    escape: Range
    surveillance: tuple[float, ...]
    schools: Range
    advantage: Range = (1.0, 1.0)
    replaces: bool = False
    caution: Range = (0.0, 0.03)
    naive: bool = False


REGIMES = {
    "seasonal": Regime(
        generation_days=(2.8, 7.0),
        reproduction=(1.15, 1.9),
        immune_weeks=(50, 300),
        forcing=(0.1, 0.32),
        drift=(0.03, 0.13),
        imports=(5e-7, 6e-5),
        cross_immunity=(0.0, 0.5),
        variants_per_year=(0.5, 3.0),
        escape=(0.0, 0.3),
        surveillance=(1, 2, 3, 4, 0.3),
        schools=(0.6, 3.4),
    ),
    "endemic": Regime(
        generation_days=(3.0, 7.0),
        reproduction=(1.15, 2.0),
        immune_weeks=(20, 120),
        forcing=(0.02, 0.16),
        drift=(0.035, 0.13),
        imports=(3e-6, 1e-4),
        cross_immunity=(0.85, 1.0),
        variants_per_year=(0.5, 3.5),
        escape=(0.03, 0.3),
        surveillance=(1, 0.5, 4, 5, 1),
        schools=(0.4, 2.8),
        replaces=True,
        caution=(0.0, 0.06),
    ),
    "pandemic": Regime(
        generation_days=(4.0, 7.5),
        reproduction=(1.25, 2.2),
        immune_weeks=(30, 200),
        forcing=(0.02, 0.2),
        drift=(0.04, 0.17),
        imports=(2e-7, 5e-6),
        cross_immunity=(0.8, 1.0),
        variants_per_year=(1.0, 3.0),
        escape=(0.0, 0.7),
        surveillance=(12, 0.1, 0.4, 1, 10),
        schools=(-0.6, 0.9),
        advantage=(1.05, 2.0),
        replaces=True,
        caution=(0.02, 0.2),
        naive=True,
    ),
}
