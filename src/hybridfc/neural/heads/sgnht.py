"""Stochastic gradient MCMC."""

import logging
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import torch
from pytorch_lightning import LightningModule
from torch import Tensor

from hybridfc.core.errors import require
from hybridfc.neural.adapted.module import PRIOR_VARIANCE, LastLayerModule
from hybridfc.neural.heads.sampler import Sampler
from hybridfc.neural.module import CorrectorModule
from hybridfc.neural.sgnht import Sgnht, split_r_hat
from hybridfc.neural.stacked import generators_from
from hybridfc.neural.training import Batches, DivergedError, Hardware, run_trainer

WATCHED_WINDOWS = 2
FEWEST_CHECKS = 8
STEPS_PER_CHECK = 4
STEP_OBSERVATIONS = 1000
MIXED_R_HAT = 1.1

log = logging.getLogger(__name__)


class _ChainSettings(NamedTuple):
    """The settings of `SgMcmc` that depend on what is sampled."""

    step_size: float
    diffusion: float
    prior_variance: float
    burn_in: int
    steps: int
    batch_size: int
    effective_share: float
    initial_deviation: float | None


WHOLE_NETWORK = _ChainSettings(0.006, 30.0, 0.001, 24, 32, 3, 0.25, None)
LAST_LAYER = _ChainSettings(0.04, 4.0, PRIOR_VARIANCE, 60, 240, 13, 1.0, math.sqrt(PRIOR_VARIANCE))


@dataclass(frozen=True)
class SgMcmc(Sampler):
    """Parallel SGNHT chains under a Laplace likelihood; each chain's last state is one draw.

    A setting of None takes its value from `LAST_LAYER` or `WHOLE_NETWORK`.

    Attributes:
        step_size: The step for up to a thousand observations. It shrinks in proportion beyond,
            since the gradient's noise grows so, and would overheat the chains.
        burn_in: Steps before the chains are watched.
        steps: Further steps, over which convergence is diagnosed.
        initial_deviation: The paper starts each weight from a normal of this deviation, with the
            prior centred on zero. Without one, both are at the weights that Adam finds.
        effective_share: Overlapping windows and neighbouring places repeat one another, so the
            likelihood counts each cell as this much of an independent observation.
    """

    chains: int = 25
    step_size: float | None = None
    diffusion: float | None = None
    prior_variance: float | None = None
    burn_in: int | None = None
    steps: int | None = None
    batch_size: int | None = None
    initial_deviation: float | None = None
    effective_share: float | None = None

    def __post_init__(self) -> None:
        require(self.chains > 0, "head.chains must be positive")
        tuning = self._over(WHOLE_NETWORK)
        for name in ("step_size", "diffusion", "prior_variance", "effective_share", "batch_size"):
            require(getattr(tuning, name) > 0, f"head.{name} must be positive")
        require(tuning.burn_in >= 0, "head.burn_in cannot be negative")
        require(tuning.steps >= FEWEST_CHECKS, f"head.steps must be at least {FEWEST_CHECKS}")

    def replicas(self) -> int:
        return self.chains

    def check(self, hardware: Hardware) -> None:
        require(
            hardware.precision == "32-true",
            f"head=sgnht cannot sample with trainer.precision={hardware.precision}: half precision "
            "rounds gradients and can skip steps; use trainer.precision=32-true",
        )
        super().check(hardware)

    def train(self, module: CorrectorModule, hardware: Hardware) -> CorrectorModule:
        self.check(hardware)
        defaults = WHOLE_NETWORK
        if isinstance(module, LastLayerModule):
            share = module.evidence / max(module.known_targets, 1)
            defaults = LAST_LAYER._replace(effective_share=share)
        tuning = self._over(defaults)
        if tuning.initial_deviation is None:
            module.fit(hardware)
        chains = _Chains(module.replicated(), tuning)
        steps = tuning.burn_in + tuning.steps
        batches = Batches(module.windows, tuning.batch_size, steps, module.order)
        run_trainer(chains, batches, 1, hardware)
        return chains.module

    def _over(self, defaults: _ChainSettings) -> _ChainSettings:
        given = {name: getattr(self, name) for name in defaults._fields}
        return defaults._replace(**{name: v for name, v in given.items() if v is not None})


class _Chains(LightningModule):
    def __init__(self, module: CorrectorModule, settings: _ChainSettings) -> None:
        super().__init__()
        self.module, self.settings = module, settings
        self.generators = generators_from(module.replica_seeds())
        self._traces: list[Tensor] = []
        self._temperatures: list[Tensor] = []
        if settings.initial_deviation is not None:
            for weights in module.parameters():
                draws = [torch.randn(weights.shape[1:], generator=one) for one in self.generators]
                weights.data = settings.initial_deviation * torch.stack(draws)

    def configure_optimizers(self) -> Sgnht:
        settings, weights = self.settings, list(self.parameters())
        observations = self.module.known_targets * settings.effective_share
        self.sampler = Sgnht(
            weights,
            self.generators,
            settings.step_size / max(observations / STEP_OBSERVATIONS, 1),
            settings.diffusion,
            settings.prior_variance,
            prior_mean=weights if settings.initial_deviation is None else None,
        )
        return self.sampler

    def training_step(self, batch: Tensor) -> Tensor:
        cells = self.module.training_cells * self.settings.effective_share
        return (self.module.training_losses(batch) * cells).sum()

    @torch.no_grad()
    def on_train_batch_end(self, _outputs: object, _batch: object, step: int) -> None:
        watched = step + 1 - self.settings.burn_in
        interval = min(self.settings.steps // FEWEST_CHECKS, STEPS_PER_CHECK)
        if watched > 0 and watched % interval == 0:
            losses = self.module.training_losses(self.module.fullest_windows(WATCHED_WINDOWS))
            # A whole network's weights can swap places, so only its loss can be compared.
            weights = self.parameters() if isinstance(self.module, LastLayerModule) else ()
            self._traces.append(torch.cat([losses[:, None], *weights], dim=1))
            self._temperatures.append(self.sampler.temperature)

    def on_train_end(self) -> None:
        traces, temperature = torch.stack(self._traces), torch.stack(self._temperatures)
        if not (traces.isfinite().all() and temperature.isfinite().all()):
            raise DivergedError("lower head.step_size")
        r_hat = max(split_r_hat(group) for group in self.module.by_posterior(traces))
        self.module.diagnostics["r_hat"] = np.array(r_hat)
        log.log(
            logging.INFO if r_hat <= MIXED_R_HAT else logging.WARNING,
            "SGNHT at origin %s: split R-hat %.2f and temperature %.2f (both 1 at equilibrium), "
            "thermostat %.1f%s",
            self.module.examples.origin,
            r_hat,
            temperature.mean(),
            self.sampler.thermostat.mean(),
            "" if r_hat <= MIXED_R_HAT else ". The chains have not mixed: raise head.steps",
        )
