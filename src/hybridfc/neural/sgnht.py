"""The stochastic gradient Nose-Hoover thermostat (Ding et al. 2014) as a torch optimiser."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import torch
from torch import Tensor

from hybridfc.neural.stacked import per_replica


class Sgnht(torch.optim.Optimizer):
    """Samples exp(-loss) times a Gaussian prior, by equation 10 of Wu et al. (2021).

    The loss is the negative log-likelihood of all the data, or a minibatch's estimate of it.
    Each parameter's first axis is the chain; a chain has its own generator and one thermostat.
    The prior is centred on `prior_mean`, one tensor per parameter, or else on zero.
    """

    def __init__(
        self,
        parameters: Iterable[Tensor],
        generators: Sequence[torch.Generator],
        step_size: float,
        diffusion: float,
        prior_variance: float,
        prior_mean: Sequence[Tensor] | None = None,
    ) -> None:
        self._parameters = list(parameters)
        settings = {"lr": step_size, "diffusion": diffusion, "prior_variance": prior_variance}
        super().__init__(self._parameters, settings)
        self._generators = generators
        self._sizes = [parameter[0].numel() for parameter in self._parameters]
        self._prior_mean = 0.0 if prior_mean is None else _flat(prior_mean)
        self.momentum = self._normal()
        self.thermostat = torch.full_like(self.momentum[:, 0], diffusion)

    @property
    def temperature(self) -> Tensor:
        """Each chain's mean squared momentum, which is one at equilibrium."""
        return self.momentum.square().mean(dim=1)

    @torch.no_grad()
    def step(self, closure: Callable[[], Any] | None = None) -> Any:  # noqa: ANN401
        """Update the momentum from the gradient, then the position and the thermostat."""
        with torch.enable_grad():
            loss = closure() if closure else None
        settings, parameters = self.param_groups[0], self._parameters
        step = settings["lr"]
        gradient = _flat([torch.zeros_like(p) if p.grad is None else p.grad for p in parameters])
        gradient += (_flat(parameters) - self._prior_mean) / settings["prior_variance"]
        friction = per_replica(self.thermostat, self.momentum) * self.momentum
        noise = math.sqrt(2 * settings["diffusion"] * step) * self._normal()
        self.momentum += noise - step * (gradient + friction)
        for parameter, speed in zip(parameters, self.momentum.split(self._sizes, 1), strict=True):
            parameter.add_(speed.reshape(parameter.shape), alpha=step)
        self.thermostat += step * (self.temperature - 1)
        return loss

    def _normal(self) -> Tensor:
        draws = [torch.randn(sum(self._sizes), generator=source) for source in self._generators]
        return torch.stack(draws).to(self._parameters[0])


def split_r_hat(traces: Tensor) -> float:
    """The largest potential scale reduction of `[step, chain, ...]`, each chain cut in two."""
    half = len(traces) // 2
    chains = torch.cat([traces[:half], traces[-half:]], dim=1).double()
    within, between = chains.var(dim=0).mean(dim=0), chains.mean(dim=0).var(dim=0)
    return float(((half - 1) / half + between / within.clamp(min=1e-300)).sqrt().max())


def _flat(tensors: Sequence[Tensor]) -> Tensor:
    return torch.cat([tensor.detach().flatten(1) for tensor in tensors], dim=1)
