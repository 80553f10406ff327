"""The DCC likelihood of standardised residuals, or of uniforms as a copula."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from tailcast._numerics import Array
from tailcast._numerics.student import t_log_constant
from tailcast.copulas._dcc_kernels import likelihood_terms
from tailcast.copulas.elliptical import quantiles_and_offset

#: The full vector of parameters. Inside, ``nu`` is held as its inverse, which is 0 for the normal law.
NAMES = ("a", "b", "g", "nu")


def degrees(inverse: float) -> float:
    return 1 / inverse if inverse else math.inf


@dataclass(frozen=True, eq=False)
class Shocks:
    """``news`` has shape (kinds, assets, 1 + days), and begins with the day before the sample.

    The first kind is the unit-variance shocks. The asymmetric model has their negative parts as a second.
    """

    news: Array

    @classmethod
    def of(cls, values: Array, presample: float, *, asymmetric: bool) -> "Shocks":
        news = np.empty((1 + asymmetric, len(values), values.shape[1] + 1))
        news[:, :, 0], news[:, :, 1:] = presample, values
        np.minimum(news[1:], 0, out=news[1:])
        return cls(news)

    @cached_property
    def targets(self) -> Array:
        """Each kind's covariance matrix."""
        centred = self.news[:, :, 1:] - self.news[:, :, 1:].mean(axis=2, keepdims=True)
        return np.array([kind @ kind.T for kind in centred]) / (centred.shape[2] - 1)

    @property
    def asymmetry_weight(self) -> float:
        """Q stays positive definite while ``a + b + weight * g < 1``."""
        return float(linalg.eigvalsh(self.targets[-1], self.targets[0])[-1])

    def weights(self, theta: Array) -> Array:
        """Each kind's: ``a``, and then ``g``."""
        return theta[: 2 * len(self.news) : 2].copy()

    def constant(self, theta: Array) -> Array:
        """The part of Q that is the same on every day."""
        return (1 - theta[1]) * self.targets[0] - np.tensordot(self.weights(theta), self.targets, 1)

    def next_q(self, theta: Array) -> Array:
        """Q for the day after the sample."""
        discounts = theta[1] ** np.arange(self.news.shape[2] - 1, -1, -1.0)
        sums = (self.news * discounts) @ self.news.swapaxes(1, 2) - discounts.sum() * self.targets
        return self.targets[0] + np.einsum("k,kij->ij", self.weights(theta), sums)

    def q_path(self, theta: Array) -> Array:
        """Q for each day of the sample."""
        days = self.news[:, :, :-1]
        path, q = self.constant(theta) + np.einsum("k,kit,kjt->tij", self.weights(theta), days, days), self.targets[0]
        for day in range(len(path)):
            q = path[day] = path[day] + theta[1] * q
        return path


@dataclass(frozen=True, eq=False)
class DccLikelihood:
    """``values`` has a row for each asset: residuals, or the normal scores of uniforms if ``as_copula``."""

    values: Array
    as_copula: bool
    asymmetric: bool
    presample: float = 0.0

    def shocks(self, nu: float) -> tuple[Shocks, Array | float]:
        """Also the part of each day's log density that does not depend on the correlations."""
        dim = len(self.values)
        if self.as_copula:
            x, offset = quantiles_and_offset(self.values, nu)
            return Shocks.of(x * math.sqrt(1 - 2 / nu), self.presample, asymmetric=self.asymmetric), offset
        if nu == math.inf:
            return self._residuals, -dim / 2 * math.log(2 * math.pi)
        return self._residuals, t_log_constant(nu, dim) - dim / 2 * math.log(1 - 2 / nu)

    def pointwise(self, theta: Array) -> Array:
        nu = degrees(theta[3])
        shocks, offset = self.shocks(nu)
        log_determinants, distances, _ = _terms(shocks, theta, slopes=False)
        return offset - 0.5 * (log_determinants + self._cost(distances, nu))

    def with_scores(self, theta: Array) -> tuple[float, Array]:
        """The log-likelihood, and each day's derivatives by the four parameters."""
        nu = degrees(theta[3])
        shocks, offset = self.shocks(nu)
        log_determinants, distances, slopes = _terms(shocks, theta, slopes=True)
        density, scores = offset - 0.5 * (log_determinants + self._cost(distances, nu)), np.zeros((4, len(distances)))
        scores[: 2 * len(slopes) : 2], scores[1] = slopes[:, 0], shocks.weights(theta) @ slopes[:, 1]
        if nu != math.inf:
            moved = theta[3] + 1e-6
            # In a copula the shocks themselves move with nu, so the recursion must run again.
            if self.as_copula:
                nudged = self.pointwise(np.append(theta[:3], moved))
            else:
                nudged = self.shocks(1 / moved)[1] - 0.5 * (log_determinants + self._cost(distances, 1 / moved))
            scores[3] = (nudged - density) / 1e-6
        return float(density.sum()), scores

    @cached_property
    def _residuals(self) -> Shocks:
        return Shocks.of(self.values, self.presample, asymmetric=self.asymmetric)

    def _cost(self, distances: Array, nu: float) -> Array:
        return distances if nu == math.inf else (nu + len(self.values)) * np.log1p(distances / (nu - 2))


def _terms(shocks: Shocks, theta: Array, *, slopes: bool) -> tuple[Array, Array, Array]:
    return likelihood_terms(shocks.news, shocks.targets, shocks.weights(theta), theta[1], theta[3], slopes=slopes)
