"""The Gaussian and t copulas."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import special

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast._numerics.student import chi2_from_normal, normal_scores, t_cdf, t_with_log_kernel
from tailcast.copulas._correlation import (
    TOLERANCE,
    as_matrix,
    cholesky,
    joint_constant,
    most_likely,
    refitted,
    repaired,
    unit_diagonal,
)
from tailcast.copulas.static import Distribution, Estimate, StaticCopula
from tailcast.errors import FitError, InputError

NU_BOUNDS = (2.0, 200.0)
#: The spacing in ``1 / nu`` of the three points through which a search lays a parabola.
_COARSE, _FINE = 0.004, 0.0005
#: A rise in log-likelihood this small is predicted well enough to compare values of ``nu`` without taking the step.
_PREDICTABLE = 0.05
#: An asset that the others explain but for this share of its deviation may be a combination of them.
_SMALL_PIVOT = 0.1


def quantiles_and_offset(scores: Array, nu: float) -> tuple[Array, Array]:
    """The quantiles behind these normal scores, and the part of the log density that needs no correlation."""
    if nu == math.inf:
        return scores, 0.5 * (scores**2).sum(axis=0)
    x, log_kernel = t_with_log_kernel(scores, nu)
    return x, joint_constant(nu, len(scores)) + (nu + 1) / 2 * log_kernel.sum(axis=0)


def base_draws(noise: Noise, dim: int, nu: float, day: int) -> Array:
    """Uncorrelated normal or t vectors, of shape (dim, paths)."""
    if nu == math.inf:
        return noise.normals(dim, day)
    # The mixing variable drives the joint tail, so it takes the first and most even Sobol coordinate.
    normals = noise.normals(dim + 1, day)
    return normals[1:] * np.sqrt(nu / chi2_from_normal(normals[0], nu))


def to_uniforms(x: Array, nu: float) -> Array:
    """The normal or t distribution function."""
    return special.ndtr(x) if nu == math.inf else t_cdf(x, nu)


@dataclass(frozen=True, eq=False)
class Elliptical(Distribution):
    """A t copula, or the Gaussian copula if ``nu`` is infinite."""

    correlation: Array
    nu: float

    @property
    def dim(self) -> int:  # type: ignore[override]
        return len(self.correlation)

    def tail_dependence(self) -> Array:
        rho = self._rho
        if self.nu == math.inf:
            return np.zeros((len(rho), 2))
        both = 2 * special.stdtr(self.nu + 1, -np.sqrt((self.nu + 1) * (1 - rho) / (1 + rho)))
        return np.column_stack([both, both])

    @property
    def _rho(self) -> Array:
        return self.correlation[np.triu_indices(self.dim, 1)]

    def _log_density(self, u: Array) -> Array:
        x, offset = quantiles_and_offset(special.ndtri(u), self.nu)
        distances = (x * np.linalg.solve(self.correlation, x)).sum(axis=0)
        cost = distances if self.nu == math.inf else (self.nu + self.dim) * np.log1p(distances / self.nu)
        return offset - 0.5 * (np.linalg.slogdet(self.correlation)[1] + cost)

    def _draw(self, noise: Noise, day: int) -> Array:
        return to_uniforms(self._factor.dot(base_draws(noise, self.dim, self.nu, day)), self.nu)

    @cached_property
    def _factor(self) -> Array:
        if (factor := cholesky(self.correlation)) is None:
            raise FitError("the correlation matrix is not positive definite")
        return factor

    def _vector(self) -> Array:
        return self._rho if self.nu == math.inf else np.append(self._rho, self.nu)

    def _with_vector(self, vector: Array) -> Self:
        upper = np.zeros((self.dim, self.dim))
        upper[np.triu_indices(self.dim, 1)] = vector[: len(self._rho)]
        return type(self)(upper + upper.T + np.eye(self.dim), self.nu if self.nu == math.inf else vector[-1])

    def _names(self, pairs: Sequence[str]) -> list[str]:
        names = ["rho"] if self.dim == 2 else [f"rho_{pair}" for pair in pairs]
        return names if self.nu == math.inf else [*names, "nu"]

    def _scores(self, u: Array) -> Array:
        x, _ = quantiles_and_offset(special.ndtri(u), self.nu)
        precision = np.linalg.inv(self.correlation)
        pulled = precision @ x
        i, j = np.triu_indices(self.dim, 1)
        if self.nu == math.inf:
            return pulled[i] * pulled[j] - precision[i, j, None]
        weights = (self.nu + self.dim) / (self.nu + (x * pulled).sum(axis=0))
        step = 1e-4 * self.nu
        above, below = (Elliptical(self.correlation, self.nu + move)._log_density(u) for move in (step, -step))
        return np.vstack([weights * pulled[i] * pulled[j] - precision[i, j, None], (above - below) / (2 * step)])


class _EllipticalCopula(StaticCopula):
    def _tau_slopes(self, tau: Array) -> Array:
        return np.diag(np.pi / 2 * np.cos(np.pi / 2 * tau))


class Gaussian(_EllipticalCopula):
    r"""The Gaussian copula, which has no tail dependence.

    .. math::

        C(u) = \Phi_R\bigl(\Phi^{-1}(u_1), \dots, \Phi^{-1}(u_d)\bigr)

    Here :math:`\Phi` is the standard normal distribution function, and :math:`\Phi_R` the joint one with the
    correlation matrix :math:`R`. Each pair has a free correlation :math:`\rho`, and Kendall's tau is
    :math:`(2 / \pi) \arcsin\rho`. See :doc:`/book/methods/copulas`.

    Parameters
    ----------
    method : {"ml", "tau"}, default "ml"
        Maximise the likelihood, or invert Kendall's tau.
    ranks : bool, default False
        Fit to the ranks of the data. Otherwise the data must be uniforms already.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> fit = tc.copulas.Gaussian(ranks=True).fit(returns[["USD", "GBP", "JPY"]])
    >>> fit.summary().round(2)
                 estimate  std_error
    rho_USD_GBP      0.20       0.04
    rho_USD_JPY      0.28       0.04
    rho_GBP_JPY      0.17       0.04
    """

    @staticmethod
    def at(correlation: Any, dim: int | None = None) -> Elliptical:
        """The copula at given correlations.

        Parameters
        ----------
        correlation : float or array_like
            A correlation matrix, or one correlation for all pairs.
        dim : int, optional
            The number of assets that share one correlation; 2 by default.

        Returns
        -------
        object
            A :ref:`copula at fixed parameters <api-fixed-copula>`.
        """
        return Elliptical(as_matrix(correlation, dim), math.inf)

    def _maximise(self, u: Array, start: Elliptical | None) -> Estimate:
        x, offset = quantiles_and_offset(special.ndtri(u), math.inf)
        guess, notes = repaired(unit_diagonal(x @ x.T))
        best = most_likely(x, math.inf, guess)
        return Estimate(Elliptical(best.matrix, math.inf), best.loglik + offset.sum(), notes)

    def _from_tau(self, tau: Array, u: Array) -> Estimate:
        matrix, notes = repaired(np.sin(np.pi / 2 * tau))
        law = Elliptical(matrix, math.inf)
        return Estimate(law, law._log_density(u).sum(), notes)


class Student(_EllipticalCopula):
    r"""The t copula, which has the same dependence in both tails.

    .. math::

        C(u) = t_{\nu, R}\bigl(t_\nu^{-1}(u_1), \dots, t_\nu^{-1}(u_d)\bigr)

    Here :math:`t_\nu` is Student's distribution function, and :math:`t_{\nu, R}` the joint one with the correlation
    matrix :math:`R`. Each pair has a free correlation, and ``nu`` is estimated between 2 and 200. See
    :doc:`/book/methods/copulas`.

    Parameters
    ----------
    method : {"ml", "tau"}, default "ml"
        Maximise the likelihood; or take the correlations from Kendall's tau, and then ``nu`` from the likelihood.
    ranks : bool, default False
        Fit to the ranks of the data. Otherwise the data must be uniforms already.

    Examples
    --------
    >>> copula = tc.copulas.Student.at(0.5, nu=4)
    >>> copula.tail_dependence().round(3)
    array([[0.253, 0.253]])
    >>> tc.copulas.Student().fit(copula.sample(2000, seed=1)).params.round(1)
    rho    0.5
    nu     3.9
    dtype: float64
    """

    @staticmethod
    def at(correlation: Any, nu: float, dim: int | None = None) -> Elliptical:
        """The copula at given parameters.

        Parameters
        ----------
        correlation : float or array_like
            A correlation matrix, or one correlation for all pairs.
        nu : float
            The degrees of freedom, at least 1.
        dim : int, optional
            The number of assets that share one correlation; 2 by default.

        Returns
        -------
        object
            A :ref:`copula at fixed parameters <api-fixed-copula>`.
        """
        if not 1 <= nu < math.inf:
            raise InputError(f"nu must be finite and at least 1, not {nu}")
        return Elliptical(as_matrix(correlation, dim), float(nu))

    def _maximise(self, u: Array, start: Elliptical | None) -> Estimate:
        # Only refits repay the compiling of the quicker functions.
        scores = normal_scores(u) if start else special.ndtri(u)
        matrix = start.correlation if start else repaired(unit_diagonal(scores @ scores.T))[0]

        def climb(nu: float, tolerance: float) -> tuple[float, float]:
            """The log-likelihood reached at this ``nu``, and the rise that is left."""
            nonlocal matrix
            x, log_kernel = t_with_log_kernel(scores, nu)
            matrix, loglik, promise = (refitted if start else most_likely)(x, nu, matrix, tolerance)
            return loglik + x.shape[1] * joint_constant(nu, len(x)) + (nu + 1) / 2 * float(log_kernel.sum()), promise

        guess, tolerance = (start.nu, _PREDICTABLE) if start else (None, 10 * TOLERANCE)
        nu = best_nu(lambda nu: sum(climb(nu, tolerance)), guess)
        loglik, _ = climb(nu, TOLERANCE)
        law = Elliptical(matrix, nu)
        # The simulation needs the factor anyway, and it shows whether the sample can be close to singular.
        singular = min(law._factor.diagonal().tolist()) < _SMALL_PIVOT
        return Estimate(law, loglik, repaired(unit_diagonal(scores @ scores.T))[1] if singular else ())

    def _from_tau(self, tau: Array, u: Array) -> Estimate:
        matrix, notes = repaired(np.sin(np.pi / 2 * tau))

        def loglik(nu: float) -> float:
            return float(Elliptical(matrix, nu)._log_density(u).sum())

        nu = best_nu(loglik, None)
        return Estimate(Elliptical(matrix, nu), loglik(nu), notes)


def best_nu(loglik: Callable[[float], float], guess: float | None) -> float:
    """Maximise over ``1 / nu``, in which the likelihood is close to a parabola."""

    def by_inverse(inverse: float) -> float:
        return loglik(1 / inverse)

    bounds = 1 / NU_BOUNDS[1], 1 / NU_BOUNDS[0]
    peak = _peak(by_inverse, 1 / (guess or 10), _COARSE, *bounds)
    return float(1 / (peak if guess else _peak(by_inverse, peak, _FINE, *bounds)))


def _peak(function: Callable[[float], float], place: float, step: float, low: float, high: float) -> float:
    """Newton's method on differences, which bisects whenever it would leave the part that must hold the peak."""
    least, most = low, high
    for _ in range(30):
        centre = min(max(place, low + step), high - step)
        middle, left, right = (function(centre + move) for move in (0, -step, step))
        bend = 2 * middle - left - right
        move = step * (right - left) / (2 * bend) if bend > 0 else math.copysign(math.inf, right - left)
        place = min(max(centre + move, low), high)
        if abs(place - centre) <= 2 * step:
            break
        least, most = (centre, most) if move > 0 else (least, centre)
        if not least <= place <= most:
            place = (least + most) / 2
        if most - least < step:
            break
    return place
