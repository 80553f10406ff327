"""A GARCH fit as forecasts simulate it: with no recursion that explodes, drifts or follows a jump."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.arrays import flat
from tailcast.margins import GarchFit, Law
from tailcast.margins._garch_kernels import ALPHA, AR, BETA, GAMMA, MA, MU, OMEGA
from tailcast.margins._garch_search import MAX_PERSISTENCE

#: A residual beyond this is a jump. The mean's coefficients were estimated on nothing like it.
JUMP = 5.0
#: How far the mean may stray from ``mu``, in volatilities: after a jump, and at any time.
MOST_MEAN_AFTER_JUMP, MOST_MEAN = 0.1, 0.75
_DAYS = 10
#: Above this root an ARMA mean is a slow drift, whose size a window of returns cannot tell.
_SLOW_ROOT = 0.9
_PROBABILITIES = (np.arange(2000) + 0.5) / 2000


@dataclass(frozen=True, eq=False)
class Steady:
    """``law`` is what the innovations are drawn from, which need not be the distribution that the fit assumed."""

    fit: GarchFit
    law: Law
    #: Whether the forecast starts from ``mu``, because the ARMA mean is far from it for a day or for ten.
    mean_strays: bool = field(init=False)
    next_mean: float = field(init=False)
    next_volatility: float = field(init=False)

    def __post_init__(self) -> None:
        mu, ar = self.fit._theta.item(MU), self.fit._theta.item(AR)
        mean, volatility = self.fit.next_mean, self.fit.next_volatility
        gap = abs(mean - mu) / volatility
        gap *= max(1.0, (1 - ar**_DAYS) / (1 - ar) / math.sqrt(_DAYS)) if abs(ar) < 1 else math.sqrt(_DAYS)
        strays = gap > (MOST_MEAN_AFTER_JUMP if abs(self.innovations.item(-1)) > JUMP else MOST_MEAN)
        object.__setattr__(self, "mean_strays", bool(strays))
        object.__setattr__(self, "next_mean", mu if strays else mean)
        object.__setattr__(self, "next_volatility", volatility)

    @property
    def converged(self) -> bool:
        return self.fit.converged

    @property
    def innovations(self) -> Array:
        return self.fit.innovations

    def refilter(self, series: Any) -> Self:
        return type(self)(self.fit.refilter(series), self.law)

    def simulate(self, innovations: Array) -> Array:
        if len(innovations) == 1:
            return self.next_mean + self.next_volatility * innovations
        paths, returns = innovations.shape[1], np.empty(innovations.shape)
        means, variances = np.full(paths, self.next_mean), np.full(paths, self.next_volatility**2)
        _fill_returns(self._later_theta, means, variances, flat(innovations).reshape(returns.shape), returns)
        return returns

    @cached_property
    def _later_theta(self) -> Array:
        """The parameters that carry a simulation from its first day to its next."""
        theta = self.fit._theta.copy()
        if theta[AR] > _SLOW_ROOT and not (1 - theta[AR]) / 2 < 1 + theta[MA] < 2 * (1 - theta[AR]):
            theta[[AR, MA]] = 0
        # The fit is stationary for innovations of variance 1, and residuals often have a little more.
        if self.law is self.fit.law:
            reaction = self.fit.persistence - theta[BETA]
        else:
            z = self.law.ppf(_PROBABILITIES)
            reaction = float(np.mean((theta[ALPHA] + theta[GAMMA] * (z < 0)) * z**2))
        if reaction > (room := max(MAX_PERSISTENCE - theta[BETA], 0)) + 1e-9:
            theta[[ALPHA, GAMMA]] *= room / reaction
        return theta


@kernel
def _fill_returns(theta: Array, means: Array, variances: Array, innovations: Array, returns: Array) -> None:
    """The margins' ``run_forward`` for one set of parameters. ``means`` and ``variances`` move on with each path."""
    mu, ar, ma, omega = theta[MU], theta[AR], theta[MA], theta[OMEGA]
    on_rise, on_fall, beta = theta[ALPHA], theta[ALPHA] + theta[GAMMA], theta[BETA]
    for day in range(len(innovations)):
        for path in range(len(means)):
            shock = math.sqrt(variances[path]) * innovations[day, path]
            value = returns[day, path] = means[path] + shock
            means[path] = mu + ar * (value - mu) + ma * shock
            variances[path] = omega + (on_fall if shock < 0 else on_rise) * shock * shock + beta * variances[path]
