"""The semi-parametric distribution: a GPD in each tail and a Gaussian-kernel estimate between them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tailcast._checks import finite_vector
from tailcast._numerics import Array
from tailcast._numerics.arrays import flat, sorted_quantile
from tailcast.errors import FitError, InputError
from tailcast.tails._semiparametric_kernels import (
    BINS,
    INTERVALS,
    LEAST_SHAPE,
    MOST_CELLS,
    Guide,
    fill_cdf,
    fill_fit,
    fill_ppf,
)
from tailcast.tails.gpd import GpdFit, check_exceedances, gpd_at
from tailcast.tails.protocol import ThresholdRule


@dataclass(frozen=True)
class SemiParametric:
    """A distribution with a generalised Pareto tail on each side and a kernel estimate between them.

    The centre is the Gaussian-kernel distribution function with Silverman's bandwidth, shifted and scaled to meet both
    tails, so the whole is continuous and increasing. See :doc:`/book/methods/tails`.

    Parameters
    ----------
    tail : float or callable, default 0.10
        The share of the residuals in each tail; or a rule that takes a sample and returns the threshold of its upper
        tail, such as :class:`StraightMeanExcess` or :class:`Hybrid`.

    Examples
    --------
    >>> gbp = 100 * tc.datasets.load("ecb_rates")["GBP"].tail(2000)  # in percent
    >>> residuals = tc.margins.Garch().fit(gbp).residuals
    >>> fit = tc.tails.SemiParametric(tail=0.10).fit(residuals)
    >>> fit.ppf([0.001, 0.01, 0.99, 0.999]).round(1)
    array([-4.3, -2.8,  2.3,  3.8])
    """

    tail: float | ThresholdRule = 0.10

    def __post_init__(self) -> None:
        if not callable(self.tail) and not 0 < self.tail < 0.5:
            raise InputError(f"tail is a share between 0 and 0.5, not {self.tail}; for 10% give 0.10")

    def fit(self, residuals: Any) -> "SemiParametricFit":
        """Estimate the distribution of these residuals.

        Parameters
        ----------
        residuals : array_like
            Standardised residuals.

        Returns
        -------
        SemiParametricFit
            The estimated distribution.

        Raises
        ------
        FitError
            If a tail holds fewer than ten residuals, or the two thresholds coincide.
        """
        z = finite_vector(residuals, at_least=2).copy()
        z.sort()
        if callable(self.tail):
            low, high = -self.tail(-z), self.tail(z)
        else:
            low, high = sorted_quantile(z, self.tail), sorted_quantile(z, 1 - self.tail)
        if not low < high:
            raise FitError("the two thresholds coincide: nearly all residuals are equal")
        tails, centre, guide = np.empty((2, 4)), np.zeros(INTERVALS + 1), np.empty(BINS, np.uint8)
        tails[0, 0], tails[1, 0] = -low, high
        quartile_range = sorted_quantile(z, 0.75) - sorted_quantile(z, 0.25)
        if not fill_fit(z, quartile_range, tails, np.empty(max(len(z), MOST_CELLS)), centre, guide):
            check_exceedances(int(np.count_nonzero(z < low)), len(z), -low)
            check_exceedances(int(np.count_nonzero(z > high)), len(z), high)
        (_, low_shape, low_scale, low_share), (_, high_shape, high_scale, high_share) = tails.tolist()
        lower = gpd_at(-low, low_shape, low_scale, low - z[: round(low_share * len(z))], len(z))
        upper = gpd_at(high, high_shape, high_scale, z[-round(high_share * len(z)) :] - high, len(z))
        return SemiParametricFit(lower, upper, centre, guide)


@dataclass(frozen=True, eq=False)
class SemiParametricFit:
    """A fitted :class:`SemiParametric` distribution.

    See :doc:`/book/methods/tails`.

    Attributes
    ----------
    lower : GpdFit
        The lower tail, fitted to the negated residuals.
    upper : GpdFit
        The upper tail.
    notes : tuple of str
        Names a tail that has no mean, or no interior estimate; empty if all is well.

    Examples
    --------
    >>> residuals = np.random.default_rng(1).standard_t(4, 5000)
    >>> fit = tc.tails.SemiParametric().fit(residuals)
    >>> fit.lower.params.round(2).to_dict()
    {'shape': 0.2, 'scale': 0.78}
    >>> fit.cdf([-4.0, 0.0, 4.0]).round(3)
    array([0.009, 0.499, 0.99 ])
    """

    lower: GpdFit
    upper: GpdFit
    _centre: Array = field(repr=False)
    _guide: Guide = field(repr=False)
    _tails: Array = field(init=False, repr=False)

    def __post_init__(self) -> None:
        rows = [(fit.threshold, fit.shape or LEAST_SHAPE, fit.scale, fit.fraction) for fit in (self.lower, self.upper)]
        object.__setattr__(self, "_tails", np.array(rows, dtype=float))

    @property
    def notes(self) -> tuple[str, ...]:
        """Names a tail that has no mean, or no interior estimate."""
        return tuple(
            f"{side} GPD shape is 1 or more" if fit.converged else f"{side} GPD shape at its bound"
            for side, fit in (("lower", self.lower), ("upper", self.upper))
            if not -1 < fit.shape < 1
        )

    def cdf(self, z: Any) -> Array:
        """The distribution function, clipped away from 0 and 1.

        Parameters
        ----------
        z : array_like
            Values of the innovation.

        Returns
        -------
        ndarray
            The probability of an innovation at or below each value.
        """
        u = np.empty(np.shape(z))
        fill_cdf(flat(z), self._tails, self._centre, u.ravel())
        return u

    def ppf(self, u: Any) -> Array:
        """The quantile function.

        Parameters
        ----------
        u : array_like
            Probabilities.

        Returns
        -------
        ndarray
            The quantile at each probability.
        """
        z = np.empty(np.shape(u))
        fill_ppf(flat(u), self._tails, self._centre, self._guide, z.ravel())
        return z
