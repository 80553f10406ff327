"""The Clayton, Gumbel, Frank and Joe copulas, in any dimension.

With generator ``psi``, the density is ``|psi^(d)(t)|`` over the product of ``|psi'(t_i)|``, where
``t_i = psi^-1(u_i)`` and ``t`` is their sum. Each derivative is written as a polynomial with positive
coefficients and summed in logarithms, so nothing cancels. Sampling is Marshall and Olkin's (1988):
``u_i = psi(E_i / V)`` for exponential ``E_i`` and a frailty ``V`` whose Laplace transform is ``psi``.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np
import scipy
from scipy import special

from tailcast._checks import whole_number
from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.copulas.static import Distribution, Estimate, StaticCopula
from tailcast.errors import InputError

_TINY = 1e-300


def _log1mexp(x: Any) -> Array:
    """``log(1 - exp(-x))``, accurate at both ends."""
    x = np.maximum(x, _TINY)
    return np.where(x < 0.7, np.log(-np.expm1(-x)), np.log1p(-np.exp(-np.maximum(x, 0.7))))


def _log_sum_exp(terms: Array) -> Array:
    largest = terms.max(axis=0)
    return largest + np.log(np.exp(terms - largest).sum(axis=0))


def _log_polynomial(coefficients: Array, log_x: Array) -> Array:
    powers = np.flatnonzero(coefficients)
    return _log_sum_exp(np.log(coefficients[powers])[:, None] + powers[:, None] * log_x)


def _odds_polynomial(dim: int, alpha: float) -> Array:
    """The coefficients, in powers of the odds ``x / (1 - x)``, shared by Frank's (``alpha = 0``) and Joe's."""
    powers = np.arange(dim + 1)
    coefficients = (powers == 1).astype(float)
    for _ in range(dim - 1):
        coefficients = powers * coefficients + (powers - 1 - alpha) * np.roll(coefficients, 1)
    return coefficients


class _ArchimedeanCopula(StaticCopula):
    #: The range searched. Its lower end is independence, or next to it.
    _bounds: ClassVar[tuple[float, float]]

    @classmethod
    def at(cls, theta: float, dim: int = 2) -> "Archimedean":
        """The copula at a given parameter.

        Parameters
        ----------
        theta : float
            Within the family's range.
        dim : int, default 2
            The number of assets.

        Returns
        -------
        object
            A :ref:`copula at fixed parameters <api-fixed-copula>`.
        """
        low, high = cls._range(whole_number("dim", dim, at_least=2))
        if not low <= theta <= high:
            raise InputError(f"{cls.__name__}'s theta must be from {low:g} to {high:g} here, not {theta:g}")
        return Archimedean(cls, float(theta), dim)

    @classmethod
    def _range(cls, dim: int) -> tuple[float, float]:
        return cls._bounds

    def _maximise(self, u: Array, start: Any) -> Estimate:
        found = scipy.optimize.minimize_scalar(
            lambda position: -self._log_density(u, math.sinh(position)).sum(),
            bounds=np.arcsinh(self._range(len(u))),
            method="bounded",
            options={"xatol": 1e-7},
        )
        return self._estimate(math.sinh(found.x), u)

    def _from_tau(self, tau: Array, u: Array) -> Estimate:
        # The mean of the pairs' parameters, not the parameter of the mean tau: R's copula package does so.
        thetas = [self._theta_of(pair) for pair in tau[np.triu_indices(len(u), 1)]]
        return self._estimate(float(np.clip(np.mean(thetas), *self._range(len(u)))), u)

    def _estimate(self, theta: float, u: Array) -> Estimate:
        at_bound = min(abs(theta - bound) for bound in self._range(len(u))) < 1e-4
        notes = ("theta at its bound",) if at_bound else ()
        return Estimate(Archimedean(type(self), theta, len(u)), self._log_density(u, theta).sum(), notes)

    def _theta_of(self, tau: float) -> float:
        low, high = self._range(2)
        tau = min(max(tau, self._tau(low)), self._tau(high))
        return float(scipy.optimize.brentq(lambda theta: self._tau(theta) - tau, low, high))

    def _tau_slopes(self, tau: Array) -> Array:
        slopes = [(self._theta_of(pair + 1e-5) - self._theta_of(pair - 1e-5)) / 2e-5 for pair in tau]
        return np.array([slopes]) / len(tau)

    @staticmethod
    @abstractmethod
    def _log_density(u: Array, theta: float) -> Array: ...

    @staticmethod
    @abstractmethod
    def _transform(first: Array, second: Array, exponentials: Array, theta: float) -> Array:
        """Make the frailty from two uniforms, and apply the generator."""

    @staticmethod
    @abstractmethod
    def _tau(theta: float) -> float: ...

    @staticmethod
    def _tails(theta: float) -> tuple[float, float]:
        return 0.0, 2 - 2 ** (1 / theta)


@dataclass(frozen=True)
class Archimedean(Distribution):
    """An Archimedean copula at a fixed ``theta``."""

    family: type[_ArchimedeanCopula]
    theta: float
    dim: int

    @property
    def tau(self) -> float:
        """Kendall's tau of every pair."""
        return self.family._tau(self.theta)

    def tail_dependence(self) -> Array:
        return np.tile(self.family._tails(self.theta), (math.comb(self.dim, 2), 1))

    def _log_density(self, u: Array) -> Array:
        return self.family._log_density(u, self.theta)

    def _draw(self, noise: Noise, day: int) -> Array:
        base = noise.uniforms(self.dim + 2, day)
        return self.family._transform(base[0], base[1], -np.log(base[2:]), self.theta)

    def _vector(self) -> Array:
        return np.array([self.theta])

    def _with_vector(self, vector: Array) -> Self:
        return replace(self, theta=vector[0])

    def _names(self, pairs: Sequence[str]) -> list[str]:
        return ["theta"]


class Clayton(_ArchimedeanCopula):
    r"""Clayton's copula, which has dependence in the lower tail.

    .. math::

        C(u) = \Bigl( \sum_{i=1}^d u_i^{-\theta} - d + 1 \Bigr)^{-1/\theta}

    ``theta`` is from near 0 (independence) to 50. Kendall's tau is :math:`\theta / (\theta + 2)`, and the lower tail
    dependence is :math:`2^{-1/\theta}`. See :doc:`/book/methods/copulas`.

    Parameters
    ----------
    method : {"ml", "tau"}, default "ml"
        Maximise the likelihood, or invert Kendall's tau.
    ranks : bool, default False
        Fit to the ranks of the data. Otherwise the data must be uniforms already.

    Examples
    --------
    >>> copula = tc.copulas.Clayton.at(theta=2)
    >>> copula.tau, copula.tail_dependence().round(3)
    (0.5, array([[0.707, 0.   ]]))
    >>> tc.copulas.Clayton().fit(copula.sample(2000, seed=1)).summary().round(2)
           estimate  std_error
    theta       2.0       0.06
    """

    _bounds = (1e-6, 50.0)

    @staticmethod
    def _log_density(u: Array, theta: float) -> Array:
        dim, powers = len(u), -theta * np.log(u)
        largest = powers.max(axis=0)
        log_sum = largest + np.log(np.exp(powers - largest).sum(axis=0) - (dim - 1) * np.exp(-largest))
        constant = np.log1p(theta * np.arange(dim)).sum()
        return constant + (1 + 1 / theta) * powers.sum(axis=0) - (dim + 1 / theta) * log_sum

    @staticmethod
    def _transform(first: Array, second: Array, exponentials: Array, theta: float) -> Array:
        frailty = np.maximum(special.gammaincinv(1 / theta, first), _TINY)
        return np.exp(-np.log1p(exponentials / frailty) / theta)

    @staticmethod
    def _tau(theta: float) -> float:
        return theta / (theta + 2)

    @staticmethod
    def _tails(theta: float) -> tuple[float, float]:
        return 2 ** (-1 / theta), 0.0


class Gumbel(_ArchimedeanCopula):
    r"""Gumbel's copula, which has dependence in the upper tail.

    .. math::

        C(u) = \exp\Bigl( -\Bigl[ \sum_{i=1}^d (-\log u_i)^\theta \Bigr]^{1/\theta} \Bigr)

    ``theta`` is from 1 (independence) to 50. Kendall's tau is :math:`1 - 1 / \theta`, and the upper tail dependence is
    :math:`2 - 2^{1/\theta}`. See :doc:`/book/methods/copulas`.

    Parameters
    ----------
    method : {"ml", "tau"}, default "ml"
        Maximise the likelihood, or invert Kendall's tau.
    ranks : bool, default False
        Fit to the ranks of the data. Otherwise the data must be uniforms already.

    Examples
    --------
    >>> copula = tc.copulas.Gumbel.at(theta=2)
    >>> copula.tau, copula.tail_dependence().round(3)
    (0.5, array([[0.   , 0.586]]))
    >>> tc.copulas.Gumbel().fit(copula.sample(2000, seed=1)).summary().round(2)
           estimate  std_error
    theta       2.0       0.04
    """

    _bounds = (1.0, 50.0)

    @staticmethod
    def _log_density(u: Array, theta: float) -> Array:
        dim, depth = len(u), -np.log(u)
        log_depth = np.log(depth)
        log_t = _log_sum_exp(theta * log_depth)
        powers = np.arange(dim + 1)
        coefficients = (powers == 0).astype(float)
        for order in range(dim):
            coefficients = (order - powers / theta) * coefficients + np.roll(coefficients, 1) / theta
        derivative = _log_polynomial(coefficients, log_t / theta) - np.exp(log_t / theta) - dim * log_t
        return derivative + dim * math.log(theta) + ((theta - 1) * log_depth + depth).sum(axis=0)

    @staticmethod
    def _transform(first: Array, second: Array, exponentials: Array, theta: float) -> Array:
        # Kanter's representation of the positive stable law, raised to the power alpha.
        alpha, angle = 1 / theta, np.pi * first
        powered = np.sin(alpha * angle) ** alpha / np.sin(angle)
        powered *= (np.sin((1 - alpha) * angle) / -np.log(second)) ** (1 - alpha)
        return np.exp(-(exponentials**alpha) / powered)

    @staticmethod
    def _tau(theta: float) -> float:
        return 1 - 1 / theta


class Frank(_ArchimedeanCopula):
    r"""Frank's copula, which has no tail dependence.

    .. math::

        C(u) = -\frac{1}{\theta} \log\left( 1 + \frac{\prod_{i=1}^d (e^{-\theta u_i} - 1)}{(e^{-\theta} - 1)^{d-1}}
        \right)

    ``theta`` is from near 0 (independence) to 100, and for two assets may be negative, down to -100. See
    :doc:`/book/methods/copulas`.

    Parameters
    ----------
    method : {"ml", "tau"}, default "ml"
        Maximise the likelihood, or invert Kendall's tau.
    ranks : bool, default False
        Fit to the ranks of the data. Otherwise the data must be uniforms already.

    Examples
    --------
    >>> copula = tc.copulas.Frank.at(theta=-5)
    >>> round(copula.tau, 3)
    -0.457
    >>> tc.copulas.Frank().fit(copula.sample(2000, seed=1)).summary().round(2)
           estimate  std_error
    theta     -4.99       0.16
    """

    _bounds = (1e-6, 100.0)

    @classmethod
    def _range(cls, dim: int) -> tuple[float, float]:
        return (-cls._bounds[1], cls._bounds[1]) if dim == 2 else cls._bounds

    @staticmethod
    def _log_density(u: Array, theta: float) -> Array:
        if theta < 0:
            u = np.vstack([u[:1], 1 - u[1:]])
        dim, theta = len(u), max(abs(theta), 1e-12)
        parts = _log1mexp(theta * u)
        log_x = parts.sum(axis=0) - (dim - 1) * _log1mexp(theta)
        derivative = _log_polynomial(_odds_polynomial(dim, 0.0), log_x - _log1mexp(-log_x))
        return derivative + (dim - 1) * math.log(theta) - (theta * u + parts).sum(axis=0)

    @staticmethod
    def _transform(first: Array, second: Array, exponentials: Array, theta: float) -> Array:
        size = max(abs(theta), 1e-6)
        # A logarithmic variable is a geometric one with a random parameter (Kemp 1981).
        t = exponentials / (1 + np.floor(np.log(second) / _log1mexp(size * first)))
        u = -np.log(np.exp(-size - t) - np.expm1(-t)) / size
        return u if theta >= 0 else np.vstack([u[:1], 1 - u[1:]])

    @staticmethod
    def _tau(theta: float) -> float:
        size = abs(theta)
        if size < 0.01:
            return theta / 9
        debye = (math.pi**2 / 6 + size * _log1mexp(size) - special.spence(-math.expm1(-size))) / size
        return math.copysign(1 - 4 * (1 - debye) / size, theta)

    @staticmethod
    def _tails(theta: float) -> tuple[float, float]:
        return 0.0, 0.0


class Joe(_ArchimedeanCopula):
    r"""Joe's copula, which has strong dependence in the upper tail.

    .. math::

        C(u) = 1 - \Bigl( 1 - \prod_{i=1}^d \bigl[1 - (1 - u_i)^\theta\bigr] \Bigr)^{1/\theta}

    ``theta`` is from 1 (independence) to 25. The upper tail dependence is :math:`2 - 2^{1/\theta}`. See
    :doc:`/book/methods/copulas`.

    Parameters
    ----------
    method : {"ml", "tau"}, default "ml"
        Maximise the likelihood, or invert Kendall's tau.
    ranks : bool, default False
        Fit to the ranks of the data. Otherwise the data must be uniforms already.

    Examples
    --------
    >>> copula = tc.copulas.Joe.at(theta=2)
    >>> round(copula.tau, 3), copula.tail_dependence().round(3)
    (0.355, array([[0.   , 0.586]]))
    >>> tc.copulas.Joe().fit(copula.sample(2000, seed=1)).summary().round(2)
           estimate  std_error
    theta      1.99       0.05
    """

    _bounds = (1.0, 25.0)

    @staticmethod
    def _log_density(u: Array, theta: float) -> Array:
        dim, log_gap = len(u), np.log1p(-u)
        log_x = _log1mexp(-theta * log_gap).sum(axis=0)
        log_rest = _log1mexp(-log_x)
        derivative = _log_polynomial(_odds_polynomial(dim, 1 / theta), log_x - log_rest) + log_rest / theta
        return derivative + (dim - 1) * math.log(theta) + (theta - 1) * log_gap.sum(axis=0) - log_x

    @staticmethod
    def _transform(first: Array, second: Array, exponentials: Array, theta: float) -> Array:
        # A Sibuya variable is a geometric one whose parameter is Beta(alpha, 1 - alpha).
        alpha = 1 / theta
        success = np.clip(special.betaincinv(alpha, max(1 - alpha, 1e-12), first), _TINY, 1 - 1e-16)
        t = exponentials / (1 + np.floor(np.log(second) / np.log1p(-success)))
        return -np.expm1(alpha * _log1mexp(t))

    @staticmethod
    def _tau(theta: float) -> float:
        if abs(theta - 2) < 1e-7:
            return 2 - math.pi**2 / 6
        return float(1 + 2 / (2 - theta) * (special.digamma(2) - special.digamma(2 / theta + 1)))
