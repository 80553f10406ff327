"""A margin whose forecast is a mixture: over regimes, over posterior draws, or both."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import scipy

from tailcast._checks import confidence_level, finite_vector
from tailcast._numerics import Array, clip_unit
from tailcast.margins import _predictive_kernels as kernels
from tailcast.margins._predictive_kernels import FILTERED, MEAN, PREDICTED, VARIANCE
from tailcast.margins._regime_model import FIRST_REGIME, NU, PER_REGIME, TILT, Form
from tailcast.margins._series import index_of
from tailcast.margins._spline import natural_spline
from tailcast.margins.laws import HansenSkewT, Normal

#: Where the predictive law is evaluated for simulation, in standard deviations.
_GRID = 0.5 * np.sinh(np.linspace(-4.6, 4.6, 33))


@dataclass(frozen=True, eq=False)
class Filtered:
    """Parameter draws run through a series; see :func:`_predictive_kernels.run_filter`."""

    form: Form
    thetas: Array
    values: Array
    index: pd.Index | None
    #: The run for the day before, if this series is that one moved on by a day.
    _earlier: tuple[Array, Array, Array] | None = None

    @cached_property
    def run(self) -> tuple[Array, Array, Array]:
        """The final states, the transforms and the history."""
        if self._earlier is None:
            states = np.empty((len(self.thetas), kernels.ROWS, self.form.regimes))
            return states, *kernels.run_filter(self.values, self.thetas, self.form, states, True)
        states, kept = self._earlier[0].copy(), 1 - len(self.values)
        transform, history = kernels.run_filter(self.values[-1:], self.thetas, self.form, states, False)
        return states, np.append(self._earlier[1][kept:], transform), np.concatenate([self._earlier[2][kept:], history])

    def through(self, series: Any) -> "Filtered":
        values = finite_vector(series, at_least=2)
        # A rolling window gains one day at a time, and the filter need only take that step.
        follows = np.array_equal(values[:-1], self.values[1 - len(values) :])
        return Filtered(self.form, self.thetas, values, index_of(series), self.run if follows else None)


@dataclass(frozen=True, eq=False)
class PredictiveFit:
    """What switching fits and posteriors share. Every daily value uses only the returns before its day.

    The innovations are the probability transforms, put on the scale of one reference distribution. Tails and copulas
    work on those, and a forecast maps them back through the whole predictive mixture.
    """

    _filtered: Filtered = field(repr=False)
    #: The reference law of the innovations: the mean shape over draws and regimes.
    law: Normal | HansenSkewT = field(repr=False)

    @property
    def transforms(self) -> pd.Series:
        """Each return's probability under its predictive distribution."""
        return pd.Series(clip_unit(self._filtered.run[1]), self._filtered.index)

    @cached_property
    def innovations(self) -> Array:
        """The reference distribution's quantiles at :attr:`transforms`."""
        return self.law.ppf(self._filtered.run[1])

    @property
    def volatility(self) -> pd.Series:
        """Each day's predictive standard deviation: the root of the variances' mean over regimes and draws."""
        history = self._filtered.run[2]
        return pd.Series(np.sqrt((history[:, VARIANCE] * history[:, PREDICTED]).sum(axis=1)), self._filtered.index)

    @property
    def residuals(self) -> pd.Series:
        """Each shock over :attr:`volatility`."""
        return (self._filtered.values - self._filtered.run[2][:, MEAN, 0]) / self.volatility

    @property
    def predicted(self) -> pd.DataFrame:
        """Each regime's probability, given the returns before the day. Forecasts use only these."""
        return self._by_regime(PREDICTED)

    @property
    def filtered(self) -> pd.DataFrame:
        """Each regime's probability, given the returns up to and including the day."""
        return self._by_regime(FILTERED)

    @property
    def regime_variances(self) -> pd.DataFrame:
        """Each regime's conditional variance."""
        return self._by_regime(VARIANCE)

    @property
    def next_mean(self) -> float:
        """The predictive mean of the day after the sample."""
        return float(self._filtered.run[0][:, MEAN].mean())

    @property
    def next_volatility(self) -> float:
        """The predictive standard deviation of the day after the sample."""
        states = self._filtered.run[0]
        return math.sqrt((states[:, VARIANCE] * states[:, PREDICTED]).sum(axis=1).mean())

    def next_cdf(self, value: Any) -> Array:
        """The distribution function of the return of the day after the sample.

        Parameters
        ----------
        value : float or array_like
            Returns, in the series' units.

        Returns
        -------
        ndarray
            The probability of a return at or below each.
        """
        return self._next_law(value)[0].reshape(np.shape(value))

    def value_at_risk(self, level: float = 0.99) -> float:
        """The next return's lower quantile, negated, from the whole mixture and without simulation.

        Parameters
        ----------
        level : float, default 0.99
            The confidence level.

        Returns
        -------
        float
            The VaR of the return itself, in the series' units.
        """
        tail, reach = 1 - confidence_level(level), abs(self.next_mean) + 1e4 * self.next_volatility
        return -scipy.optimize.brentq(lambda value: self.next_cdf(value) - tail, -reach, reach, xtol=1e-16 * reach)

    def expected_shortfall(self, level: float = 0.99) -> float:
        """The mean of the negated next return beyond :meth:`value_at_risk`.

        Parameters
        ----------
        level : float, default 0.99
            The confidence level.

        Returns
        -------
        float
            The ES of the return itself, in the series' units.
        """
        var, sigma = self.value_at_risk(level), self.next_volatility
        area = scipy.integrate.quad(lambda z: self.next_cdf(-var - sigma * z).item(), 0, np.inf, epsabs=1e-11)[0]
        return var + sigma * area / (1 - level)

    def refilter(self, series: Any) -> Self:
        """The same parameters, run through another series.

        Parameters
        ----------
        series : array_like
            Returns, in the units of the first series.

        Returns
        -------
        MarginFit
            A result of the same class, which ends where this series ends.
        """
        return replace(self, _filtered=self._filtered.through(series))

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
        if len(innovations) > 1:
            uniforms = clip_unit(self.law.cdf(innovations))
            return kernels.simulate_days(uniforms, innovations, self._filtered.thetas, self._filtered.run[0])
        # The return is a smooth and nearly straight function of the innovation, so a few exact points suffice.
        returns = self.next_mean + self.next_volatility * _GRID
        probabilities = self._next_law(returns)[0]
        usable = (probabilities > 1e-11) & (probabilities < 1 - 1e-11)
        return natural_spline(self.law.ppf(probabilities[usable]), returns[usable], innovations)

    def _next_law(self, value: Any) -> Array:
        return kernels.mixture_law(np.array(value, dtype=float).ravel(), self._filtered.thetas, self._filtered.run[0])

    def _by_regime(self, row: int) -> pd.DataFrame:
        regimes = pd.RangeIndex(1, self._filtered.form.regimes + 1, name="regime")
        return pd.DataFrame(self._filtered.run[2][:, row], self._filtered.index, regimes)


def reference_law(thetas: Array, form: Form) -> Normal | HansenSkewT:
    if not form.heavy:
        return Normal()
    tilts = thetas[:, FIRST_REGIME + TILT :: PER_REGIME][:, : form.regimes]
    return HansenSkewT(float(1 / (1 / thetas[:, NU]).mean()), float(tilts.mean()))
