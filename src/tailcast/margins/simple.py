"""Margins with nothing to estimate, for the classical baselines."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tailcast._numerics import Array
from tailcast.errors import InputError
from tailcast.margins._garch_kernels import filter_path, run_forward
from tailcast.margins._series import varying_returns
from tailcast.margins.laws import Normal


@dataclass(frozen=True)
class Ewma:
    r"""The exponentially weighted moving average of RiskMetrics.

    The mean is zero, the innovations are normal, and the variance starts at the mean squared return and follows

    .. math::

        \sigma_t^2 = \lambda \sigma_{t-1}^2 + (1 - \lambda) r_{t-1}^2.

    See :doc:`/book/methods/volatility`.

    Parameters
    ----------
    decay : float, default 0.94
        The weight :math:`\lambda` of the last variance: above 0, and at most 1.

    Examples
    --------
    >>> usd = tc.datasets.load("ecb_rates")["USD"].tail(1000)
    >>> fit = tc.margins.Ewma(decay=0.94).fit(usd)
    >>> print(f"tomorrow's volatility is {fit.next_variance**0.5:.3%}")
    tomorrow's volatility is 0.268%
    """

    decay: float = 0.94

    def __post_init__(self) -> None:
        if not 0 < self.decay <= 1:
            raise InputError(f"decay must be above 0 and at most 1, not {self.decay}")

    def fit(self, series: Any, start: Any = None) -> "EwmaFit":
        """Filter a series. There is nothing to estimate.

        Parameters
        ----------
        series : array_like
            One asset's returns, oldest first, on any scale.
        start : optional
            Ignored; every margin takes it.

        Returns
        -------
        MarginFit
            It also has ``next_variance``, the variance of the day after the sample.
        """
        values = varying_returns(series)
        _, variances = filter_path(values, self._theta)
        return EwmaFit(self, values / np.sqrt(variances[:-1]), float(variances[-1]))

    @property
    def _theta(self) -> Array:
        """The same recursion as a GARCH model's parameters."""
        return np.array([0, 0, 0, 0, 1 - self.decay, 0, self.decay], dtype=float)


@dataclass(frozen=True)
class Constant(Ewma):
    """Zero mean and a variance that never changes.

    The variance is the mean squared return, as in an :class:`Ewma` whose ``decay`` is 1. With
    :class:`~tailcast.tails.Empirical` tails this is historical simulation. See :doc:`/book/methods/losses`.

    Examples
    --------
    >>> usd = tc.datasets.load("ecb_rates")["USD"].tail(1000)
    >>> fit = tc.margins.Constant().fit(usd)
    >>> print(f"tomorrow's volatility is {fit.next_variance**0.5:.3%}")
    tomorrow's volatility is 0.510%
    """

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
        return run_forward(self.spec._theta, 0.0, self.next_variance, innovations)
