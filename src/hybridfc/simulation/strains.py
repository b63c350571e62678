"""Strains that compete for susceptible people, and the variants that renew them."""

import numpy as np

from hybridfc.core.calendar import YEAR_WEEKS
from hybridfc.simulation.draws import Draws, Singles
from hybridfc.simulation.regimes import Regime

STRAINS = 3
LARGEST_LOG_REPRODUCTION = 3.0


class Strains:
    """SIRS states `[strain, panel, place]`. Incidence is per person and week."""

    def __init__(self, draws: Draws, regime: Regime, log_reproduction: Singles) -> None:
        self.draws, self.regime = draws, regime
        by_strain, by_place = (STRAINS, *draws.by_panel), (STRAINS, *draws.by_place)
        unlike = 0.0 if regime.replaces else 1.0
        self.log_reproduction = log_reproduction + 0.05 * unlike * draws.normal(by_strain)
        self.severity = np.exp(0.8 * unlike * draws.normal(by_strain))
        threshold = np.exp(0.05 * draws.normal(by_place) - self.log_reproduction).clip(max=1)
        self.susceptible = np.ones_like(threshold) if regime.naive else threshold
        self.usual_imports = draws.log_uniform(*regime.imports)
        self.arrival_spread = draws.uniform(0.3, 1.5)
        self.imports = self._draw_imports()
        self.incidence = self.imports * (1 if regime.naive else 30)
        self.cross_immunity = draws.uniform(*regime.cross_immunity)
        self.waning = 1 / draws.log_uniform(*regime.immune_weeks)
        self.variant_chance = draws.uniform(*regime.variants_per_year) / YEAR_WEEKS

    def _draw_imports(self) -> Singles:
        draws = self.draws
        shared = 0.7 * draws.normal((STRAINS, *draws.by_panel))
        own = self.arrival_spread * draws.normal((STRAINS, *draws.by_place))
        return self.usual_imports * np.exp(shared + own)

    def infect(self, exposure: Singles, weeks: float) -> None:
        """Turn the incidence that unlimited susceptibles would give into the true one."""
        self.incidence = exposure / (1 + exposure * weeks / self.susceptible)
        own = self.incidence * weeks
        # Those whom another strain infects were susceptible to this one in about this share.
        share = (self.susceptible / self.susceptible.max(axis=0)).clip(max=1)
        lost = own + self.cross_immunity * share * (own.sum(axis=0) - own)
        regained = weeks * self.waning * (1 - self.susceptible)
        self.susceptible = (self.susceptible - lost + regained).clip(0.01, 1)

    def mutate(self) -> None:
        """In some panels a variant appears this week, and escapes part of the immunity."""
        draws, regime = self.draws, self.regime
        panels = np.flatnonzero(draws.chance(self.variant_chance))
        escape = draws.uniform(*regime.escape)[panels]
        prevalence = self.incidence[:, panels].sum(axis=-1)
        if regime.replaces:
            parent, new = prevalence.argmax(axis=0), prevalence.argmin(axis=0)
            self.severity[new, panels] = self.severity[parent, panels] * np.exp(
                0.2 * draws.normal()[panels] - 1.2 * escape * regime.naive
            )
        else:
            # A strain drifts while it is rare, not in the middle of its own wave.
            parent = new = prevalence.argmin(axis=0)
            self.severity[new, panels] = np.exp(0.8 * draws.normal()[panels])
        inherited = self.susceptible[parent, panels]
        self.susceptible[new, panels] = inherited + escape * (1 - inherited)
        fitter = self.log_reproduction[parent, panels] + np.log(
            draws.uniform(*regime.advantage)[panels]
        )
        self.log_reproduction[new, panels] = fitter.clip(max=LARGEST_LOG_REPRODUCTION)
        self.imports[new, panels] = self._draw_imports()[new, panels]
