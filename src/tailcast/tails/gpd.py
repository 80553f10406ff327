"""The generalised Pareto distribution (GPD) of excesses over a threshold."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import finite_vector
from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import log1p
from tailcast._numerics.inference import Likelihood, jacobian, standard_errors
from tailcast.errors import FitError

MIN_EXCEEDANCES = 10


@dataclass(frozen=True, eq=False)
class GpdFit(Likelihood):
    r"""A generalised Pareto distribution (GPD) fitted to the losses above a threshold.

    :func:`fit_gpd` returns it. With the threshold :math:`u`, the shape :math:`\xi`, the scale :math:`s` and a fraction
    :math:`f` of the losses above :math:`u`,

    .. math::

        P(L > x) = f \left(1 + \xi \, \frac{x - u}{s}\right)^{-1/\xi}, \qquad x \ge u.

    See :doc:`/book/methods/tails`.

    Attributes
    ----------
    threshold : float
        Where the tail begins.
    shape : float
        Positive for a heavy tail, zero for an exponential one, and negative for one that ends.
    scale : float
        In the units of the losses.
    fraction : float
        The share of all losses that lie above the threshold.
    params : Series
        ``shape`` and ``scale``.
    std_errors : Series
        From the observed information; NaN for a shape of -0.5 or less, where the theory fails.
    converged : bool
        False if the likelihood has no peak at a shape above -1. The fit is then the uniform distribution up to the
        largest excess.
    excesses : ndarray
        By how much each loss above the threshold exceeds it.
    nobs : int
        The number of excesses.
    loglik : float
        Their log-likelihood.
    aic : float
        Akaike's information criterion. Lower is better.
    bic : float
        Schwarz's Bayesian information criterion. Lower is better.

    Examples
    --------
    >>> losses = -100 * tc.datasets.load("ecb_rates")["GBP"]  # in percent
    >>> fit = tc.tails.fit_gpd(losses, threshold=0.8)
    >>> print(f"VaR {fit.quantile(0.999):.2f}, ES {fit.shortfall(0.999):.2f}")
    VaR 2.52, ES 3.34
    >>> print(f"{fit.tail_probability(3.0):.5f}")
    0.00051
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
        """The chance of a loss above a given one.

        Parameters
        ----------
        loss : float or array_like
            It must not be below the threshold.

        Returns
        -------
        float or ndarray
            The probability, among all losses and not only those in the tail.
        """
        return self.fraction * np.exp(log_survival((np.asarray(loss) - self.threshold) / self.scale, self.shape))

    def quantile(self, level: Any) -> Array:
        r"""The quantile of the loss, which is its VaR.

        .. math::

            \text{VaR}_q = u + \frac{s}{\xi} \left[ \left(\frac{f}{1 - q}\right)^{\xi} - 1 \right]

        Parameters
        ----------
        level : float or array_like
            The confidence level :math:`q`. Below ``1 - fraction`` the formula extrapolates under the threshold.

        Returns
        -------
        float or ndarray
            The quantile, in the units of the losses.
        """
        return self.loss_exceeded_with(1 - np.asarray(level))

    def loss_exceeded_with(self, probability: Any) -> Array:
        """The inverse of :meth:`tail_probability`.

        Parameters
        ----------
        probability : float or ndarray
            A tail probability.

        Returns
        -------
        float or ndarray
            The loss that is exceeded with this probability.
        """
        depth = np.log(self.fraction / probability)
        return self.threshold + self.scale * (np.expm1(self.shape * depth) / self.shape if self.shape else depth)

    def shortfall(self, level: Any) -> Array:
        r"""The mean loss beyond :meth:`quantile`, which is the ES.

        .. math::

            \text{ES}_q = \frac{\text{VaR}_q + s - \xi u}{1 - \xi}

        Parameters
        ----------
        level : float or array_like
            The confidence level :math:`q`.

        Returns
        -------
        float or ndarray
            The ES; infinite for a shape of 1 or more.
        """
        quantile = self.quantile(level)
        if self.shape >= 1:
            return np.full_like(quantile, np.inf)
        return (quantile + self.scale - self.shape * self.threshold) / (1 - self.shape)


def log_survival(y: Array, shape: float) -> Array:
    """Of the GPD with scale 1. Past the end of a bounded tail it is very negative, but finite."""
    return -np.log1p(np.maximum(shape * y, 1e-16 - 1)) / shape if shape else -y


def fit_gpd(losses: Any, threshold: float) -> GpdFit:
    r"""Fit a generalised Pareto distribution to the losses above a threshold.

    The shape :math:`\xi` and the scale :math:`s` maximise the log-likelihood of the :math:`k` excesses :math:`y_i`,

    .. math::

        -k \log s - \left(1 + \frac{1}{\xi}\right) \sum_{i=1}^{k} \log\left(1 + \frac{\xi y_i}{s}\right).

    See :doc:`/book/methods/tails`.

    Parameters
    ----------
    losses : array_like
        A sample whose upper tail is of interest. Negate returns to study their lower tail.
    threshold : float
        Only the losses strictly above it are used.

    Returns
    -------
    GpdFit
        The estimates, with the VaR and ES that they imply.

    Raises
    ------
    FitError
        If fewer than ten losses exceed the threshold.

    Examples
    --------
    >>> losses = -100 * tc.datasets.load("ecb_rates")["GBP"]  # in percent
    >>> tc.tails.fit_gpd(losses, threshold=0.8).summary().round(2)
           estimate  std_error
    shape      0.21       0.06
    scale      0.30       0.03
    """
    values = finite_vector(losses)
    excesses = values[values > threshold] - threshold
    check_exceedances(len(excesses), len(values), threshold)
    return gpd_at(threshold, *maximise_profile(excesses), excesses, len(values))


def check_exceedances(count: int, losses: int, threshold: float) -> None:
    if count < MIN_EXCEEDANCES:
        raise FitError(
            f"only {count} of {losses} losses exceed the threshold {threshold:.4g}; "
            f"a GPD needs at least {MIN_EXCEEDANCES}"
        )


def gpd_at(threshold: float, shape: float, scale: float, excesses: Array, losses: int) -> GpdFit:
    """The fit whose estimates :func:`maximise_profile` found."""
    loglik = -len(excesses) * (math.log(scale) + 1 + shape)
    return GpdFit(float(threshold), shape, scale, loglik, len(excesses) / losses, shape > -1, excesses)


@kernel
def maximise_profile(excesses: Array) -> tuple[float, float]:
    """Given ``shape / scale`` the best shape has a closed form (Grimshaw 1993), so the search is on a line.

    A position on that line stands for ``shape / scale = expm1(position) / largest``.
    """
    count = len(excesses)
    largest = total = squares = 0.0
    for i in range(count):
        largest = excesses[i] if excesses[i] > largest else largest
    for i in range(count):
        total += excesses[i] / largest
        squares += (excesses[i] / largest) * (excesses[i] / largest)
    # The likelihood's slope at the exponential distribution, where the general formula is 0 / 0.
    first_slope = squares / (2 * total) - total / count
    near = far = 0.0
    near_slope = far_slope = first_slope
    step, closing_steps = math.copysign(0.5, first_slope), 0
    while True:
        # Walk uphill until the slope turns. Then close in by false position, with the Illinois halving.
        position = far - far_slope * (far - near) / (far_slope - near_slope) if closing_steps else far + step
        ratio = math.expm1(position)
        shape, scale, slope = 0.0, total / count, first_slope
        if abs(ratio) >= 1e-7:
            shape_slope = 0.0
            for i in range(count):
                y = excesses[i] / largest
                shape += log1p(ratio * y) / count
                shape_slope += y / (1 + ratio * y) / count
            scale, slope = shape / ratio, 1 / ratio - shape_slope * (1 + 1 / shape)
        if not closing_steps or slope * far_slope < 0:
            near, near_slope = far, far_slope
        else:
            near_slope /= 2
        far, far_slope = position, slope
        if closing_steps or slope * step <= 0 or far > 300:
            closing_steps += 1
            if abs(far - near) < 1e-9 or slope == 0 or closing_steps > 60:
                return (shape, scale * largest) if shape > -1 else (-1.0, largest)
        elif not shape > -1 or far < -30:
            return -1.0, largest
