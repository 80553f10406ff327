"""What the one-piece copulas share: how they are specified, sampled and given standard errors."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any, Self

import numpy as np
import pandas as pd

from tailcast._checks import one_of, whole_number
from tailcast._numerics import Array, Seed, clip_unit
from tailcast._numerics.inference import Likelihood, jacobian, standard_errors
from tailcast._numerics.noise import Noise
from tailcast.copulas._sample import Sample
from tailcast.copulas.protocol import Unchanging
from tailcast.copulas.ranks import kendall_tau, tau_influence
from tailcast.errors import InputError


class Distribution(ABC):
    """A copula at fixed parameters. Internally, uniforms have a row for each asset."""

    dim: int

    def logpdf(self, u: Any) -> Array:
        """The log density at each row of ``u``."""
        points = Sample.of(u).u
        if len(points) != self.dim:
            raise InputError(f"this copula has {self.dim} dimensions, but the points have {len(points)}")
        return self._log_density(points)

    def sample(self, n: int, seed: Seed = None) -> Array:
        """Independent draws, of shape (n, assets)."""
        return clip_unit(self._draw(Noise(whole_number("n", n), seed, quasi=False), 0).T)

    @abstractmethod
    def tail_dependence(self) -> Array:
        """Shape (pairs, 2): the lower and the upper coefficient of each pair, in the order 1-2, 1-3, ..."""

    @abstractmethod
    def _log_density(self, u: Array) -> Array: ...

    @abstractmethod
    def _draw(self, noise: Noise, day: int) -> Array: ...

    @abstractmethod
    def _vector(self) -> Array: ...

    @abstractmethod
    def _with_vector(self, vector: Array) -> Self: ...

    @abstractmethod
    def _names(self, pairs: Sequence[str]) -> list[str]: ...

    def _paths(self, noise: Noise, days: int) -> Array:
        draws = [self._draw(noise, day) for day in range(days)]
        return draws[0][:, None] if days == 1 else np.stack(draws, axis=1)

    def _scores(self, u: Array) -> Array:
        """Each observation's derivatives by the parameters, shape (parameters, rows)."""
        vector = self._vector()
        return jacobian(lambda at: self._with_vector(at)._log_density(u), vector, _steps(vector))


def _steps(vector: Array) -> Array:
    return 1e-5 * np.maximum(np.abs(vector), 1)


@dataclass(frozen=True)
class Estimate:
    distribution: Distribution
    loglik: float
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class StaticCopula(ABC):
    """The options of every one-piece copula.

    Parameters
    ----------
    method
        ``"ml"`` maximises the likelihood; ``"tau"`` inverts Kendall's tau.
    ranks
        Fit to the ranks of the data (canonical maximum likelihood). Otherwise the data must be uniforms
        already, such as the margins' own transforms (inference for margins).
    """

    method: str = "ml"
    ranks: bool = False

    def __post_init__(self) -> None:
        one_of("method", self.method, ("ml", "tau"))

    def fit(self, u: Any, start: "StaticFit | None" = None) -> "StaticFit":
        """Estimate the copula.

        Parameters
        ----------
        u : DataFrame or array_like of shape (days, assets)
            Uniforms; or any data, if the specification has ``ranks=True``.
        start : StaticFit, optional
            An earlier fit, as a warm start.

        Returns
        -------
        StaticFit
            The fitted copula.
        """
        sample = Sample.to_fit(u, ranks=self.ranks)
        if self.method == "tau":
            estimate = self._from_tau(kendall_tau(sample.u.T), sample.u)
        else:
            usable = start is not None and start.spec == self and start.distribution.dim == len(sample.u)
            estimate = self._maximise(sample.u, start.distribution if start and usable else None)
        return StaticFit(self, estimate.distribution, estimate.loglik, estimate.notes, sample)

    @abstractmethod
    def _maximise(self, u: Array, start: Any) -> Estimate: ...

    @abstractmethod
    def _from_tau(self, tau: Array, u: Array) -> Estimate: ...

    @abstractmethod
    def _tau_slopes(self, tau: Array) -> Array:
        """The derivatives, by each pair's tau, of the leading parameters that tau determines."""


@dataclass(frozen=True, eq=False)
class StaticFit(Likelihood, Unchanging):
    """A fitted Gaussian, t or Archimedean copula.

    See :doc:`/book/methods/copulas`.

    Attributes
    ----------
    params : Series
        ``theta``; or ``rho`` (``rho_A_B`` for more than two assets) and, for the t copula, ``nu``.
    std_errors : Series
        On uniforms they come from the observed information and take the margins as known. On ranks they allow for the
        ranking. From Kendall's tau they use its own sampling variance.
    tail_dependence : DataFrame
        The ``lower`` and ``upper`` tail-dependence coefficients of each pair.
    distribution : object
        The copula at the estimates, as the family's ``at`` gives it.
    loglik : float
        The log-likelihood.
    pointwise_loglik : ndarray
        Each observation's part of it.
    aic : float
        Akaike's information criterion. Lower is better.
    bic : float
        Schwarz's Bayesian information criterion. Lower is better.
    nobs : int
        The number of observations.
    notes : tuple of str
        Repairs that the estimation made, or a parameter on its bound; empty if none.
    dynamic : bool
        False, since the copula does not vary in time.
    spec : Copula
        The specification.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> fit = tc.copulas.Student(ranks=True).fit(returns[["USD", "JPY"]])
    >>> fit.tail_dependence.round(2)
             lower  upper
    USD_JPY   0.21   0.21
    >>> fit.sample(1000, seed=1).shape
    (1000, 2)
    """

    spec: StaticCopula
    distribution: Distribution
    loglik: float
    notes: tuple[str, ...]
    _sample: Sample = field(repr=False)

    @property
    def nobs(self) -> int:
        return self._sample.u.shape[1]

    @property
    def params(self) -> pd.Series:
        """``theta``; or ``rho`` (``rho_A_B`` for more than two assets) and ``nu``."""
        return pd.Series(self.distribution._vector(), self.distribution._names(self._pairs))

    @cached_property
    def std_errors(self) -> pd.Series:
        """Standard errors that suit the method.

        On uniforms they come from the observed information and take the margins as known. On ranks they
        allow for the ranking (Genest, Ghoudi and Rivest 1995). From Kendall's tau they use its own sampling
        variance, and ``nu`` takes the correlations as known.
        """
        u, law = self._sample.u, self.distribution
        vector = law._vector()
        # On a bound the differences step outside the family, and the answer is NaN.
        with np.errstate(invalid="ignore", divide="ignore"):
            information = -jacobian(lambda at: law._with_vector(at)._scores(u).sum(axis=1), vector, 10 * _steps(vector))
            if self.spec.method == "tau":
                errors = 1 / np.sqrt(information.diagonal())
                influence = np.array([tau_influence(u[i], u[j]) for i, j in combinations(range(len(u)), 2)])
                slopes = self.spec._tau_slopes(kendall_tau(u.T)[np.triu_indices(len(u), 1)])
                errors[: len(slopes)] = np.linalg.norm(slopes @ influence, axis=1)
            else:
                errors = standard_errors(information, self._rank_spread() if self.spec.ranks else None)
        return pd.Series(errors, self.params.index)

    @property
    def tail_dependence(self) -> pd.DataFrame:
        """The lower and upper tail-dependence coefficients of each pair."""
        return pd.DataFrame(self.distribution.tail_dependence(), self._pairs, ["lower", "upper"])

    @property
    def pointwise_loglik(self) -> Array:
        """Each observation's part of the log-likelihood."""
        return self.distribution._log_density(self._sample.u)

    def logpdf(self, u: Any) -> Array:
        """The log of the copula's density.

        Parameters
        ----------
        u : array_like of shape (points, assets)
            Points inside the unit cube.

        Returns
        -------
        ndarray of shape (points,)
            The log density at each point.
        """
        return self.distribution.logpdf(u)

    def sample(self, n: int, seed: Seed = None) -> Array:
        """Draw independently from the copula.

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
        return self.distribution.sample(n, seed)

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
        return self.distribution._paths(noise, days)

    @property
    def _pairs(self) -> list[str]:
        return [f"{first}_{second}" for first, second in combinations(self._sample.names, 2)]

    def _rank_spread(self) -> Array:
        """The scores' sum of squares, with what each observation adds by moving the ranks above it."""
        u, law = self._sample.u, self.distribution
        influence = law._scores(u)
        for asset, column in enumerate(u):
            nudge = np.zeros_like(u)
            nudge[asset] = 1e-3 * np.minimum(column, 1 - column)
            slopes = (law._scores(u + nudge) - law._scores(u - nudge)) / (2 * nudge[asset])
            descending = np.argsort(-column)
            influence[:, descending] += np.cumsum(slopes[:, descending], axis=1) / len(column)
        influence -= influence.mean(axis=1, keepdims=True)
        return influence @ influence.T
