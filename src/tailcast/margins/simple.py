"""Margins with nothing to estimate, for the classical baselines."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import signal

from tailcast._numerics import Array
from tailcast.errors import InputError
from tailcast.margins._garch_kernels import run_forward
from tailcast.margins._series import varying_returns
from tailcast.margins.laws import Normal


@dataclass(frozen=True)
class Ewma:
    """RiskMetrics: zero mean, normal innovations, and an exponentially weighted variance.

    Each day's variance is ``decay`` times the last, plus ``1 - decay`` times the last squared return. The first
    is the mean squared return.
    """

    decay: float = 0.94

    def __post_init__(self) -> None:
        if not 0 < self.decay <= 1:
            raise InputError(f"decay must be above 0 and at most 1, not {self.decay}")

    def fit(self, series: Any, start: Any = None) -> "EwmaFit":
        """Filter a series."""
        values = varying_returns(series)
        first = np.mean(values**2)
        later, _ = signal.lfilter([1 - self.decay], [1, -self.decay], values**2, zi=[self.decay * first])
        return EwmaFit(self, values / np.sqrt(np.append(first, later[:-1])), float(later[-1]))


@dataclass(frozen=True)
class Constant(Ewma):
    """Zero mean and a variance that never changes. With empirical tails this is historical simulation."""

    decay: float = field(default=1.0, init=False, repr=False)


@dataclass(frozen=True, eq=False)
class EwmaFit:
    spec: Ewma
    innovations: Array = field(repr=False)
    next_variance: float
    converged: bool = True
    law: Normal = field(default_factory=Normal)

    def refilter(self, series: Any) -> "EwmaFit":
        return replace(self.spec.fit(series), converged=self.converged)

    def simulate(self, innovations: Array) -> Array:
        decay = self.spec.decay
        return run_forward(np.array([0, 0, 0, 0, 1 - decay, 0, decay]), 0.0, self.next_variance, innovations)
