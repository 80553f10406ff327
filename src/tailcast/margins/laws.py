"""Innovation laws, each with mean 0 and variance 1.

Once standardised, the skewed t laws of Hansen and of Fernandez and Steel are one family: a t whose left and
right halves are stretched by ``1 - tilt`` and ``1 + tilt``. Hansen's parameter is the tilt itself, and
theirs is ``xi`` with ``tilt = (xi^2 - 1) / (xi^2 + 1)``. So one implementation serves all three t laws.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from tailcast._numerics import Array, clip_unit
from tailcast._numerics.student import normal_from_t, t_from_normal
from tailcast.errors import InputError
from tailcast.margins._law_kernels import downside_variance, standardisation


@dataclass(frozen=True)
class Normal:
    """The standard normal law."""

    def logpdf(self, z: Any) -> Array:
        return -0.5 * (np.square(z) + math.log(2 * math.pi))

    def cdf(self, z: Any) -> Array:
        return special.ndtr(z)

    def ppf(self, u: Any) -> Array:
        return special.ndtri(clip_unit(u))

    @property
    def downside_variance(self) -> float:
        """``E[z^2; z < 0]``, the weight of the leverage term in a GJR model's persistence."""
        return 0.5


@dataclass(frozen=True)
class StudentT:
    """Student's t with ``nu`` degrees of freedom, scaled to variance 1."""

    nu: float

    def __post_init__(self) -> None:
        if not 2 < self.nu < math.inf:
            raise InputError(f"nu must be finite and above 2 for the variance to exist, not {self.nu}")

    @property
    def tilt(self) -> float:
        """The stretch of the right half, less one: Hansen's skew parameter."""
        return 0.0

    @property
    def downside_variance(self) -> float:
        """``E[z^2; z < 0]``, the weight of the leverage term in a GJR model's persistence."""
        return downside_variance(float(self.nu), self.tilt)

    def logpdf(self, z: Any) -> Array:
        peak, _, spread = standardisation(float(self.nu), self.tilt)
        return math.log(peak * spread) - (self.nu + 1) / 2 * np.log1p(self._plain_t(z) ** 2 / self.nu)

    def cdf(self, z: Any) -> Array:
        x = self._plain_t(z)
        tail = special.ndtr(normal_from_t(-np.abs(x), self.nu))
        return np.where(x < 0, (1 - self.tilt) * tail, 1 - (1 + self.tilt) * tail)

    def ppf(self, u: Any) -> Array:
        _, shift, spread = standardisation(float(self.nu), self.tilt)
        u = clip_unit(u)
        left = u < (1 - self.tilt) / 2
        width = np.where(left, 1 - self.tilt, 1 + self.tilt)
        x = t_from_normal(special.ndtri(np.where(left, u, 1 - u) / width), self.nu)
        return (np.where(left, x, -x) * width * math.sqrt(1 - 2 / self.nu) - shift) / spread

    def _plain_t(self, z: Any) -> Array:
        _, shift, spread = standardisation(float(self.nu), self.tilt)
        x = spread * np.asarray(z, dtype=float) + shift
        return x / (1 + self.tilt * np.sign(x)) / math.sqrt(1 - 2 / self.nu)


@dataclass(frozen=True)
class SkewT(StudentT):
    """The skewed t of Fernandez and Steel, as in rugarch and MSGARCH. ``skew`` below 1 leans left."""

    skew: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 < self.skew < math.inf:
            raise InputError(f"the Fernandez-Steel skew must be positive (1 is symmetric), not {self.skew}")

    @property
    def tilt(self) -> float:
        return (self.skew**2 - 1) / (self.skew**2 + 1)

    @staticmethod
    def skew_of(tilt: Any) -> Any:
        """The ``skew`` that gives this tilt."""
        return np.sqrt((1 + tilt) / (1 - tilt))


@dataclass(frozen=True)
class HansenSkewT(StudentT):
    """Hansen's skewed t, as in arch. ``skew`` below 0 leans left."""

    skew: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not -1 < self.skew < 1:
            raise InputError(f"Hansen's skew must lie between -1 and 1 (0 is symmetric), not {self.skew}")

    @property
    def tilt(self) -> float:
        return float(self.skew)
