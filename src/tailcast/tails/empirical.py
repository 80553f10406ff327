"""The residuals themselves as the law of the innovations."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tailcast._checks import finite_vector
from tailcast._numerics import Array, clip_unit


@dataclass(frozen=True)
class Empirical:
    """Draws innovations from the residuals, as filtered historical simulation does."""

    def fit(self, residuals: Any) -> "EmpiricalFit":
        """Keep these residuals."""
        return EmpiricalFit(np.sort(finite_vector(residuals, at_least=2)))


@dataclass(frozen=True, eq=False)
class EmpiricalFit:
    values: Array = field(repr=False)
    notes: tuple[str, ...] = ()

    def cdf(self, z: Any) -> Array:
        """Mid-ranks over ``n + 1``, so that no transform is 0 or 1."""
        below, up_to = (np.searchsorted(self.values, z, side) for side in ("left", "right"))
        return (below + up_to + 1) / (2 * len(self.values) + 2)

    def ppf(self, u: Any) -> Array:
        return self.values[(clip_unit(u) * len(self.values)).astype(int)]
