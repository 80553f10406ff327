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
    """Unit-variance shocks of shape (assets, 1 + days), beginning with the day before the sample."""

    x: Array

    @classmethod
    def of(cls, values: Array, presample: float) -> "Shocks":
        x = np.full((len(values), values.shape[1] + 1), presample, dtype=float)
        x[:, 1:] = values
        return cls(x)

    @cached_property
    def targets(self) -> Array:
        """The covariances of the shocks and of their negative parts."""
        return np.array([np.cov(self.x[:, 1:]), np.cov(np.minimum(self.x[:, 1:], 0))])

    @property
    def asymmetry_weight(self) -> float:
        """Q stays positive definite while ``a + b + weight * g < 1``."""
        return float(linalg.eigvalsh(self.targets[1], self.targets[0])[-1])


@dataclass(frozen=True, eq=False)
class DccLikelihood:
    """``values`` has a row for each asset: residuals, or the normal scores of uniforms if ``as_copula``."""

    values: Array
    as_copula: bool
    presample: float = 0.0

    def shocks(self, nu: float) -> tuple[Shocks, Array | float]:
        """Also the part of each day's log density that does not depend on the correlations."""
        dim = len(self.values)
        if self.as_copula:
            x, offset = quantiles_and_offset(self.values, nu)
            return Shocks.of(x * math.sqrt(1 - 2 / nu), self.presample), offset
        if nu == math.inf:
            return self._residuals, -dim / 2 * math.log(2 * math.pi)
        return self._residuals, t_log_constant(nu, dim) - dim / 2 * math.log(1 - 2 / nu)

    def pointwise(self, theta: Array) -> Array:
        shocks, offset = self.shocks(degrees(theta[3]))
        return self._density(likelihood_terms(shocks.x, shocks.targets, theta), offset, degrees(theta[3]))

    def with_scores(self, theta: Array) -> tuple[float, Array]:
        """The log-likelihood, and each day's derivatives by the four parameters."""
        nu, dim = degrees(theta[3]), len(self.values)
        shocks, offset = self.shocks(nu)
        terms = likelihood_terms(shocks.x, shocks.targets, theta)
        density, scores = self._density(terms, offset, nu), np.zeros((4, terms.shape[2]))
        weights = 1.0 if nu == math.inf else (nu + dim) / (nu - 2 + terms[1, 0])
        scores[:3] = -0.5 * (terms[0, 1:] + weights * terms[1, 1:])
        if nu != math.inf:
            moved = theta + np.array([0, 0, 0, 1e-6])
            # In a copula the shocks themselves move with nu, so the recursion must run again.
            if self.as_copula:
                nudged = self.pointwise(moved)
            else:
                nudged = self._density(terms, self.shocks(1 / moved[3])[1], 1 / moved[3])
            scores[3] = (nudged - density) / 1e-6
        return float(density.sum()), scores

    @cached_property
    def _residuals(self) -> Shocks:
        return Shocks.of(self.values, self.presample)

    def _density(self, terms: Array, offset: Array | float, nu: float) -> Array:
        distances = terms[1, 0]
        cost = distances if nu == math.inf else (nu + len(self.values)) * np.log1p(distances / (nu - 2))
        return offset - 0.5 * (terms[0, 0] + cost)
