"""The generalised Pareto distribution (GPD) of excesses over a threshold."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import finite_vector
from tailcast._numerics import Array, kernel
from tailcast._numerics.inference import Likelihood, jacobian, standard_errors
from tailcast.errors import FitError

MIN_EXCEEDANCES = 10


@dataclass(frozen=True, eq=False)
class GpdFit(Likelihood):
    """A GPD fitted to the losses above ``threshold``.

    ``fraction`` is the share of all losses that lie above it. ``converged`` is false if the likelihood has
    no peak at a shape above -1; the fit is then the uniform law up to the largest excess.
    """

    threshold: float
    shape: float
    scale: float
    loglik: float
    fraction: float
    converged: bool
    excesses: Array = field(repr=False)

    @property
    def nobs(self) -> int:
        """The number of exceedances."""
        return len(self.excesses)

    @property
    def params(self) -> pd.Series:
        return pd.Series({"shape": self.shape, "scale": self.scale})

    @cached_property
    def std_errors(self) -> pd.Series:
        """From the observed information. NaN for a shape of -0.5 or less, where the theory fails."""
        errors = np.full(2, np.nan)
        if self.shape > -0.5:
            y, point, steps = self.excesses / self.scale, np.array([self.shape, 1.0]), np.full(2, 1e-4)

            def loglik(at: Array) -> Array:
                return np.asarray((1 + at[0]) * log_survival(y / at[1], at[0]).sum() - len(y) * np.log(at[1]))

            errors = standard_errors(-jacobian(lambda at: jacobian(loglik, at, steps), point, steps))
        return pd.Series(errors * [1, self.scale], ["shape", "scale"])

    def tail_probability(self, loss: Any) -> Array:
        """The chance of a loss above ``loss``, which must not be below the threshold."""
        return self.fraction * np.exp(log_survival((np.asarray(loss) - self.threshold) / self.scale, self.shape))

    def quantile(self, level: Any) -> Array:
        """The loss quantile. For a level below ``1 - fraction`` this extrapolates under the threshold."""
        return self.loss_exceeded_with(1 - np.asarray(level))

    def loss_exceeded_with(self, probability: Any) -> Array:
        """The inverse of :meth:`tail_probability`."""
        depth = np.log(self.fraction / probability)
        return self.threshold + self.scale * (np.expm1(self.shape * depth) / self.shape if self.shape else depth)

    def shortfall(self, level: Any) -> Array:
        """The mean loss beyond :meth:`quantile`; infinite for a shape of 1 or more."""
        quantile = self.quantile(level)
        if self.shape >= 1:
            return np.full_like(quantile, np.inf)
        return (quantile + self.scale - self.shape * self.threshold) / (1 - self.shape)


def log_survival(y: Array, shape: float) -> Array:
    """Of the GPD with scale 1. Past the end of a bounded tail it is very negative, but finite."""
    return -np.log1p(np.maximum(shape * y, 1e-16 - 1)) / shape if shape else -y


def fit_gpd(losses: Any, threshold: float) -> GpdFit:
    """Fit a GPD by maximum likelihood to the losses strictly above ``threshold``."""
    values = finite_vector(losses)
    excesses = values[values > threshold] - threshold
    if len(excesses) < MIN_EXCEEDANCES:
        raise FitError(
            f"only {len(excesses)} of {len(values)} losses exceed the threshold {threshold:.4g}; "
            f"a GPD needs at least {MIN_EXCEEDANCES}"
        )
    shape, scale = _maximise_profile(excesses)
    loglik = -len(excesses) * (math.log(scale) + 1 + shape)
    return GpdFit(float(threshold), shape, scale, loglik, len(excesses) / len(values), shape > -1, excesses)


@kernel
def _profile(y: Array, position: float) -> tuple[float, float, float]:
    """The best shape and scale with ``shape / scale = expm1(position)``, and the likelihood's slope there."""
    ratio = math.expm1(position)
    if abs(ratio) < 1e-7:
        mean = y.mean()
        return 0.0, mean, (y * y).mean() / (2 * mean) - mean
    shape = shape_slope = 0.0
    for value in y:
        shape += math.log1p(ratio * value) / len(y)
        shape_slope += value / (1 + ratio * value) / len(y)
    return shape, shape / ratio, 1 / ratio - shape_slope * (1 + 1 / shape)


@kernel
def _maximise_profile(excesses: Array) -> tuple[float, float]:
    """Given ``shape / scale`` the best shape has a closed form (Grimshaw 1993), so the search is on a line."""
    largest = excesses.max()
    y = excesses / largest
    near = 0.0
    shape, scale, near_slope = _profile(y, near)
    step = math.copysign(0.5, near_slope)
    # Walk uphill from the exponential law until the slope turns.
    while True:
        far = near + step
        shape, scale, far_slope = _profile(y, far)
        if far_slope * step <= 0 or far > 300:
            break
        if shape <= -1 or far < -30:
            return -1.0, largest
        near, near_slope = far, far_slope
    # Then close in by false position, with the Illinois halving.
    for _ in range(60):
        if abs(far - near) < 1e-9 or far_slope == 0:
            break
        middle = far - far_slope * (far - near) / (far_slope - near_slope)
        shape, scale, slope = _profile(y, middle)
        if slope * far_slope < 0:
            near, near_slope = far, far_slope
        else:
            near_slope /= 2
        far, far_slope = middle, slope
    return (shape, scale * largest) if shape > -1 else (-1.0, largest)
