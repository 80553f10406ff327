"""A GARCH margin at given parameters, filtered through a series."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tailcast._checks import finite_vector
from tailcast._numerics import Array
from tailcast._numerics.inference import Likelihood, jacobian, newey_west, standard_errors
from tailcast._numerics.optimise import Optimum
from tailcast.margins import _garch_kernels as kernels
from tailcast.margins._garch_kernels import ALPHA, BETA, GAMMA, MU, NAMES, OMEGA, TILT
from tailcast.margins._garch_search import MAX_PERSISTENCE
from tailcast.margins._series import index_of
from tailcast.margins.laws import Normal, SkewT, StudentT

if TYPE_CHECKING:
    from tailcast.margins.garch import Garch


@dataclass(frozen=True, eq=False, repr=False)
class GarchFit(Likelihood):
    r"""A :class:`Garch` at given parameters, filtered through a series.

    :meth:`Garch.fit` and :meth:`Garch.filter` return it. Everything is in the series' units. See
    :doc:`/book/methods/volatility`.

    Attributes
    ----------
    params : Series
        The parameters, by name.
    std_errors : Series
        Robust standard errors: a sandwich with Newey-West scores, as in rugarch. The theory fails for an estimate on a
        bound, so its error is NaN.
    classical_std_errors : Series
        From the observed information alone; valid if the innovations' distribution is right.
    on_bound : tuple of str
        The estimates that lie on a bound, such as ``alpha1`` at 0. It also names ``"persistence"`` if that is at its
        cap; the errors of the variance's parameters ignore the cap, and are then only a guide.
    persistence : float
        :math:`\alpha + \beta + \gamma E[z^2; z < 0]`. The variance is stationary if this is below 1.
    mean : Series
        Each day's conditional mean.
    volatility : Series
        Each day's conditional standard deviation, from the returns before that day.
    residuals : Series
        Standardised residuals: each shock over its volatility.
    innovations : ndarray
        The residuals as a plain array.
    next_mean : float
        The conditional mean of the day after the sample.
    next_volatility : float
        The volatility of the day after the sample.
    law : Normal or StudentT
        The fitted distribution of the innovations.
    loglik : float
        The log-likelihood.
    aic : float
        Akaike's information criterion. Lower is better.
    bic : float
        Schwarz's Bayesian information criterion. Lower is better.
    nobs : int
        The number of returns.
    converged : bool
        Whether the search reached an optimum.
    spec : Garch
        The specification.

    Examples
    --------
    >>> gbp = 100 * tc.datasets.load("ecb_rates")["GBP"].tail(2000)  # in percent
    >>> fit = tc.margins.Garch(dist="t").fit(gbp)
    >>> round(fit.persistence, 2), round(fit.next_volatility, 2)
    (0.99, 0.25)
    >>> quantile = fit.next_mean + fit.next_volatility * fit.law.ppf(0.01)
    >>> print(f"the 1% quantile of tomorrow's return is {quantile:.2f}%")
    the 1% quantile of tomorrow's return is -0.64%
    """

    spec: "Garch"
    converged: bool
    _theta: Array
    _values: Array
    _index: pd.Index | None
    _optimum: Optimum | None

    def __repr__(self) -> str:
        return f"GarchFit(spec={self.spec!r}, loglik={self.loglik!r}, converged={self.converged!r})"

    @cached_property
    def loglik(self) -> float:  # type: ignore[override]
        """The log-likelihood."""
        return float(self.law.logpdf(self.innovations).sum() - np.log(self._path[1][:-1]).sum() / 2)

    @property
    def nobs(self) -> int:
        return len(self._values)

    @property
    def params(self) -> pd.Series:
        theta = self._theta.copy()
        if self.spec.dist == "skew-t":
            theta[TILT] = SkewT.skew_of(theta[TILT])
        return pd.Series(theta[list(self.spec._free)], self.spec._names)

    @cached_property
    def std_errors(self) -> pd.Series:
        """Robust errors: a sandwich with Newey-West scores at lag ``floor(1.2 n^(1/3))``, as in rugarch."""
        return self._where_valid(self._errors(robust=True))

    @cached_property
    def classical_std_errors(self) -> pd.Series:
        """Errors from the observed information alone, valid if the innovations' distribution is right."""
        return self._where_valid(self._errors(robust=False))

    @property
    def on_bound(self) -> tuple[str, ...]:
        """The estimates that lie on a bound, and ``"persistence"`` if that is at its cap."""
        if self._optimum is None:
            return ()
        capped = self.spec.stationary and self.persistence > MAX_PERSISTENCE - 1e-7
        return (*(NAMES[place] for place in self.spec._search.on_bound(self._optimum.point)), *["persistence"] * capped)

    @cached_property
    def law(self) -> Normal | StudentT:
        """The fitted distribution of the innovations."""
        return self.spec._law(self._theta)

    @property
    def persistence(self) -> float:
        """``alpha1 + beta1 + gamma1 E[z^2; z < 0]``; the variance is stationary if this is below 1."""
        theta = self._theta
        return float(theta[ALPHA] + theta[BETA] + theta[GAMMA] * self.law.downside_variance)

    @cached_property
    def innovations(self) -> Array:
        """:attr:`residuals` as a plain array."""
        shocks, variances = self._path
        return shocks / np.sqrt(variances[:-1])

    @property
    def residuals(self) -> pd.Series:
        """Standardised residuals: each shock over its conditional standard deviation."""
        return pd.Series(self.innovations, self._index)

    @property
    def mean(self) -> pd.Series:
        """Each day's conditional mean."""
        return pd.Series(self._values - self._path[0], self._index)

    @property
    def volatility(self) -> pd.Series:
        """Each day's conditional standard deviation, from the returns before that day."""
        return pd.Series(np.sqrt(self._path[1][:-1]), self._index)

    @property
    def next_mean(self) -> float:
        """The conditional mean of the day after the sample."""
        mu, ar, ma = self._theta[:OMEGA]
        return float(mu + ar * (self._values[-1] - mu) + ma * self._path[0][-1])

    @property
    def next_volatility(self) -> float:
        """The conditional standard deviation of the day after the sample."""
        return math.sqrt(self._path[1][-1])

    def refilter(self, series: Any) -> "GarchFit":
        """The same parameters, run through another series.

        Parameters
        ----------
        series : array_like
            Returns, in the units of the first series.

        Returns
        -------
        GarchFit
            A fit that ends where this series ends.
        """
        return filtered(self.spec, self._theta, series, self.converged, self._optimum)

    def simulate(self, innovations: Array) -> Array:
        """The returns that follow the sample, given future innovations.

        Parameters
        ----------
        innovations : ndarray of shape (days, paths)
            The innovations of the days after the sample.

        Returns
        -------
        ndarray of shape (days, paths)
            The returns, in the series' units.
        """
        return kernels.run_forward(self._theta, self.next_mean, self._path[1][-1], innovations)

    @cached_property
    def _path(self) -> tuple[Array, Array]:
        return kernels.filter_path(self._values, self._theta)

    def _errors(self, *, robust: bool) -> pd.Series:
        free, scale = list(self.spec._free), float(self._values.std())
        units = parameter_units(scale)
        theta, y = self._theta / units, self._values / scale

        def scores(point: Array) -> Array:
            moved = theta.copy()
            moved[free] = point
            return kernels.loglik_and_scores(y, moved)[1][free]

        steps = 1e-5 * np.maximum(np.abs(theta), 1e-2)
        steps[OMEGA] = 1e-4 * theta[OMEGA]
        information = -jacobian(lambda point: scores(point).sum(axis=1), theta[free], steps[free])
        spread = newey_west(scores(theta[free]), int(1.2 * len(y) ** (1 / 3))) if robust else None
        if self.spec.dist == "skew-t":
            units[TILT] = SkewT.skew_of(theta[TILT]) / (1 - theta[TILT] ** 2)
        return pd.Series(standard_errors(information, spread) * units[free], self.spec._names)

    def _where_valid(self, errors: pd.Series) -> pd.Series:
        return errors.mask(errors.index.isin(self.on_bound))


def parameter_units(scale: float) -> Array:
    """What each parameter is multiplied by when the series is multiplied by ``scale``."""
    units = np.ones(len(NAMES))
    units[MU], units[OMEGA] = scale, scale**2
    return units


def filtered(spec: "Garch", theta: Array, series: Any, converged: bool, optimum: Optimum | None) -> GarchFit:
    return GarchFit(spec, converged, theta, finite_vector(series, at_least=2), index_of(series), optimum)
