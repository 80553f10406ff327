"""Dynamic conditional correlation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import special

from tailcast._checks import one_of, whole_number
from tailcast._numerics import Array, Seed, clip_unit
from tailcast._numerics.inference import Likelihood, jacobian, standard_errors
from tailcast._numerics.noise import Noise
from tailcast._numerics.optimise import Optimum
from tailcast.copulas._correlation import unit_diagonal
from tailcast.copulas._dcc_kernels import simulate_paths
from tailcast.copulas._dcc_likelihood import NAMES, DccLikelihood, Shocks, degrees
from tailcast.copulas._dcc_search import estimate, on_bound
from tailcast.copulas._sample import Sample
from tailcast.copulas.elliptical import Elliptical, base_draws, to_uniforms
from tailcast.errors import InputError


@dataclass(frozen=True)
class Dcc:
    r"""Engle's dynamic conditional correlation (DCC), as a time-varying copula or on standardised residuals.

    .. math::

        Q_t = (1 - a - b) \bar Q - g \bar N + a\, x_{t-1} x_{t-1}' + g\, n_{t-1} n_{t-1}' + b\, Q_{t-1}

    The correlation matrix is :math:`Q_t` scaled to a unit diagonal. Here :math:`x` are unit-variance shocks,
    :math:`n = \min(x, 0)`, and :math:`\bar Q` and :math:`\bar N` are their sample covariances. See
    :doc:`/book/methods/dependence`.

    Parameters
    ----------
    dist : {"t", "normal"}, default "t"
        The joint distribution of the shocks.
    asymmetric : bool, default False
        Whether joint falls raise correlations more than joint rises, through ``g``.
    ranks : bool, default False
        Fit the copula to the ranks of the data. Otherwise the data must be uniforms already.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> residuals = returns.apply(lambda r: tc.margins.Garch().fit(r).residuals)
    >>> fit = tc.copulas.Dcc(ranks=True).fit(residuals)
    >>> fit.params[["a", "b"]].round(2)
    a    0.04
    b    0.90
    dtype: float64
    """

    dist: str = "t"
    asymmetric: bool = False
    ranks: bool = False

    def __post_init__(self) -> None:
        one_of("dist", self.dist, ("t", "normal"))

    def fit(self, u: Any, start: "DccFit | None" = None) -> "DccFit":
        """Estimate the copula, whose shocks are the normal or t quantiles of the uniforms.

        Parameters
        ----------
        u : DataFrame or array_like of shape (days, assets)
            Uniforms; or any data, if the specification has ``ranks=True``.
        start : DccFit, optional
            An earlier fit, as a warm start.

        Returns
        -------
        DccFit
            The fit, with the likelihood of the copula.
        """
        sample = Sample.to_fit(u, ranks=self.ranks)
        return self._estimate(self._likelihood(special.ndtri(sample.u), as_copula=True), sample, start)

    def fit_residuals(self, residuals: Any, start: "DccFit | None" = None) -> "DccFit":
        """Estimate Engle's second stage, whose shocks are the standardised residuals themselves.

        Parameters
        ----------
        residuals : DataFrame or array_like of shape (days, assets)
            Standardised residuals.
        start : DccFit, optional
            An earlier fit, as a warm start.

        Returns
        -------
        DccFit
            The fit, with the likelihood of the residuals.
        """
        labels = Sample.to_fit(residuals, ranks=True)
        return self._estimate(self._likelihood(np.asarray(residuals, float).T, as_copula=False), labels, start)

    def filter_residuals(
        self, residuals: Any, params: Mapping[str, float] | pd.Series, presample: float = 0.0
    ) -> "DccFit":
        """Run standardised residuals through fixed parameters.

        Parameters
        ----------
        residuals : DataFrame or array_like of shape (days, assets)
            Standardised residuals.
        params : mapping or Series
            ``a`` and ``b``, with ``g`` and ``nu`` where the model has them.
        presample : float, default 0.0
            Every shock of the day before the sample. rmgarch estimates with 0, and reports as with -1.

        Returns
        -------
        DccFit
            The correlations and the likelihood at these parameters.
        """
        given, names = dict(params), [NAMES[place] for place in self._free]
        if set(given) != set(names):
            raise InputError(f"this model takes the parameters {names}, not {list(given)}")
        theta = np.array([*(given.get(name, 0.0) for name in NAMES[:3]), 1 / given.get("nu", math.inf)])
        if theta.min() < 0 or theta[0] + theta[1] >= 1 or theta[3] >= 0.5:
            raise InputError("DCC needs a, b and g of at least 0, a + b below 1, and nu above 2")
        likelihood = self._likelihood(np.asarray(residuals, float).T, as_copula=False, presample=presample)
        return DccFit(self, (), theta, likelihood, Sample.to_fit(residuals, ranks=True), None)

    def _likelihood(self, values: Array, *, as_copula: bool, presample: float = 0.0) -> DccLikelihood:
        return DccLikelihood(np.ascontiguousarray(values), as_copula, bool(self.asymmetric), presample)

    @property
    def _free(self) -> list[int]:
        return [place for place, free in enumerate((True, True, self.asymmetric, self.dist == "t")) if free]

    def _full(self, point: Array) -> Array:
        theta = np.zeros(len(NAMES))
        theta[self._free] = point
        return theta

    def _estimate(self, likelihood: DccLikelihood, sample: Sample, start: "DccFit | None") -> "DccFit":
        warm = start._optimum if start is not None and start.spec == self else None
        theta, optimum = estimate(likelihood, self._free, warm)
        return DccFit(self, () if optimum.converged else ("not converged",), theta, likelihood, sample, optimum)


@dataclass(frozen=True, eq=False)
class DccFit(Likelihood):
    """A :class:`Dcc` at given parameters, filtered through a sample.

    See :doc:`/book/methods/dependence`.

    Attributes
    ----------
    params : Series
        ``a`` and ``b``, with ``g`` and ``nu`` where the model has them. The sample covariances are not counted.
    std_errors : Series
        Sandwich errors that take the margins and the sample covariances as known.
    correlations : DataFrame
        Each day's correlation of each pair, from the days before it.
    distribution : object
        The copula of the day after the sample, :ref:`at fixed parameters <api-fixed-copula>`.
    loglik : float
        The log-likelihood of the copula, or of the residuals.
    pointwise_loglik : ndarray
        Each day's part of it.
    aic : float
        Akaike's information criterion. Lower is better.
    bic : float
        Schwarz's Bayesian information criterion. Lower is better.
    nobs : int
        The number of days.
    notes : tuple of str
        Says if the search did not converge; empty otherwise.
    dynamic : bool
        True, since the copula varies in time.
    spec : Dcc
        The specification.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates", assets=["USD", "JPY"]).tail(1000)
    >>> residuals = returns.apply(lambda r: tc.margins.Garch().fit(r).residuals)
    >>> fit = tc.copulas.Dcc().fit_residuals(residuals)
    >>> fit.correlations.agg(["min", "max"]).round(1)
         USD_JPY
    min     -0.3
    max      0.7
    >>> fit.forecast().round(2)
          USD   JPY
    USD  1.00  0.01
    JPY  0.01  1.00
    """

    dynamic: ClassVar[bool] = True

    spec: Dcc
    notes: tuple[str, ...]
    _theta: Array = field(repr=False)
    _likelihood: DccLikelihood = field(repr=False)
    _sample: Sample = field(repr=False)
    _optimum: Optimum | None = field(repr=False)

    @cached_property
    def loglik(self) -> float:  # type: ignore[override]
        """The log-likelihood of the copula, or of the residuals."""
        return float(self.pointwise_loglik.sum())

    @property
    def pointwise_loglik(self) -> Array:
        """Each day's part of the log-likelihood."""
        return self._likelihood.pointwise(self._theta)

    @property
    def nobs(self) -> int:
        return self._likelihood.values.shape[1]

    @property
    def params(self) -> pd.Series:
        """``a`` and ``b``, with ``g`` and ``nu`` where the model has them. The targets are not counted."""
        return pd.Series([*self._theta[:3], self._nu], NAMES).iloc[self.spec._free]

    @cached_property
    def std_errors(self) -> pd.Series:
        """Sandwich errors that take the margins and the targets as known; NaN for an estimate on a bound."""
        free = self.spec._free

        def scores(point: Array) -> Array:
            return self._likelihood.with_scores(self.spec._full(point))[1][free]

        point = self._theta[free]
        information = -jacobian(lambda at: scores(at).sum(axis=1), point, np.full(len(free), 1e-4))
        errors = standard_errors(information, scores(point) @ scores(point).T)
        errors[on_bound(self._theta)[free]] = np.nan
        return pd.Series(errors * np.array([1, 1, 1, self._nu**2])[free], self.params.index)

    @property
    def correlations(self) -> pd.DataFrame:
        """Each day's correlation of each pair, from the days before it."""
        path = unit_diagonal(self._shocks.q_path(self._theta))
        pairs = [f"{first}_{second}" for first, second in combinations(self._sample.names, 2)]
        return pd.DataFrame(path[:, *np.triu_indices(path.shape[1], 1)], self._sample.index, pairs)

    def forecast(self, days_ahead: int = 1) -> pd.DataFrame:
        """The correlation matrix of a day after the sample.

        The first day's is exact. For later days :math:`Q_t` decays to its mean at the rate ``a + b``, which is Engle
        and Sheppard's approximation; :meth:`simulate` needs none.

        Parameters
        ----------
        days_ahead : int, default 1
            Which day after the sample.

        Returns
        -------
        DataFrame
            The correlations, labelled by asset.
        """
        mean, decay = self._shocks.targets[0], self._theta[:2].sum() ** (whole_number("days_ahead", days_ahead) - 1)
        names = self._sample.names
        return pd.DataFrame(unit_diagonal(mean + decay * (self._next_q - mean)), names, names)

    @property
    def distribution(self) -> Elliptical:
        """The copula of the day after the sample."""
        return Elliptical(unit_diagonal(self._next_q), self._nu)

    def refilter(self, u: Any) -> "DccFit":
        """The same parameters, run through other data.

        Parameters
        ----------
        u : DataFrame or array_like of shape (days, assets)
            Data of the kind that was fitted: uniforms, data to be ranked, or residuals.

        Returns
        -------
        DccFit
            A fit that ends where these data end.
        """
        if self._likelihood.as_copula:
            sample = Sample.of(u, ranks=self.spec.ranks)
            values = special.ndtri(sample.u)
        else:
            sample, values = Sample.of(u, ranks=True), np.asarray(u, float).T
        return replace(self, _likelihood=replace(self._likelihood, values=values), _sample=sample)

    def sample(self, n: int, seed: Seed = None) -> Array:
        """Draw independently from the copula of the day after the sample.

        Parameters
        ----------
        n : int
            The number of draws.
        seed : int or numpy.random.Generator, optional
            Fixes the random numbers.

        Returns
        -------
        ndarray of shape (n, assets)
            A row of uniforms for each draw.
        """
        return clip_unit(self.simulate(Noise(whole_number("n", n), seed, quasi=False), 1)[:, 0].T)

    def sample_path(self, days: int, seed: Seed = None) -> Array:
        """Simulate one path that follows the sample, with the correlations moving along it.

        Parameters
        ----------
        days : int
            The length of the path.
        seed : int or numpy.random.Generator, optional
            Fixes the random numbers.

        Returns
        -------
        ndarray of shape (days, assets)
            A row of uniforms for each day.
        """
        dim = len(self._likelihood.values)
        draws = base_draws(Noise(whole_number("days", days), seed, quasi=False), dim, self._nu, 0)
        return self._uniforms(self._correlate(draws[:, :, None]))[:, :, 0].T

    def simulate(self, noise: Noise, days: int) -> Array:
        """Uniforms for the days after the sample, as a forecast needs them.

        Parameters
        ----------
        noise : Noise
            The base random numbers, which the forecast supplies.
        days : int
            The horizon.

        Returns
        -------
        ndarray of shape (assets, days, paths)
            The simulated uniforms.
        """
        return self._uniforms(self._simulate_shocks(noise, days))

    def _simulate_shocks(self, noise: Noise, days: int) -> Array:
        dim = len(self._likelihood.values)

        def draw() -> Array:
            return np.stack([base_draws(noise, dim, self._nu, day) for day in range(days)], axis=1)

        return self._correlate(noise.derived(("dcc", days), (self._theta,), draw))

    def _correlate(self, draws: Array) -> Array:
        draws, start = draws * math.sqrt(1 - 2 / self._nu), self._next_q
        if draws.shape[1] == 1:
            return (np.linalg.cholesky(unit_diagonal(start)) @ draws[:, 0])[:, None]
        return simulate_paths(draws, start, self._shocks.constant(self._theta), *self._theta[:3])

    def _uniforms(self, shocks: Array) -> Array:
        return to_uniforms(shocks / math.sqrt(1 - 2 / self._nu), self._nu)

    @cached_property
    def _next_q(self) -> Array:
        return self._shocks.next_q(self._theta)

    @property
    def _nu(self) -> float:
        return degrees(self._theta[3])

    @cached_property
    def _shocks(self) -> Shocks:
        return self._likelihood.shocks(self._nu)[0]
