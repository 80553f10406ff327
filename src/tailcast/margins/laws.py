"""Distributions of innovations, each with mean 0 and variance 1.

Once standardised, the skewed t distributions of Hansen and of Fernandez and Steel are one family: a t whose left and
right halves are stretched by ``1 - tilt`` and ``1 + tilt``. Hansen's parameter is the tilt itself, and theirs is ``xi``
with ``tilt = (xi^2 - 1) / (xi^2 + 1)``. So one implementation serves all three t distributions.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from tailcast._numerics import Array, clip_unit
from tailcast._numerics.student import t_cdf, t_from_normal
from tailcast.errors import InputError
from tailcast.margins._law_kernels import downside_variance, standardisation


@dataclass(frozen=True)
class Normal:
    r"""The standard normal distribution.

    Its density is :math:`f(z) = e^{-z^2/2} / \sqrt{2\pi}`.

    Attributes
    ----------
    downside_variance : float
        :math:`E[z^2; z < 0]`, the weight of the leverage term in a GJR model's persistence. It is 0.5.

    Examples
    --------
    >>> tc.margins.Normal().ppf([0.01, 0.05]).round(3)
    array([-2.326, -1.645])
    """

    def logpdf(self, z: Any) -> Array:
        """The log of the density.

        Parameters
        ----------
        z : array_like
            Values of the innovation.

        Returns
        -------
        ndarray
            The log density at each value.
        """
        return -0.5 * (np.square(z) + math.log(2 * math.pi))

    def cdf(self, z: Any) -> Array:
        """The distribution function.

        Parameters
        ----------
        z : array_like
            Values of the innovation.

        Returns
        -------
        ndarray
            The probability of an innovation at or below each value.
        """
        return special.ndtr(z)

    def ppf(self, u: Any) -> Array:
        """The quantile function.

        Parameters
        ----------
        u : array_like
            Probabilities.

        Returns
        -------
        ndarray
            The quantile at each probability.
        """
        return special.ndtri(clip_unit(u))

    @property
    def downside_variance(self) -> float:
        """``E[z^2; z < 0]``, the weight of the leverage term in a GJR model's persistence."""
        return 0.5


@dataclass(frozen=True)
class StudentT:
    r"""Student's t distribution, scaled to variance 1.

    .. math::

        f(z) = \frac{\Gamma\left(\frac{\nu + 1}{2}\right)}{\Gamma\left(\frac{\nu}{2}\right) \sqrt{\pi (\nu - 2)}}
        \left(1 + \frac{z^2}{\nu - 2}\right)^{-(\nu + 1)/2}

    See :doc:`/book/methods/volatility`.

    Parameters
    ----------
    nu : float
        The degrees of freedom, above 2. The fewer they are, the heavier the tails.

    Attributes
    ----------
    tilt : float
        Hansen's skew parameter, which is 0 here.
    downside_variance : float
        :math:`E[z^2; z < 0]`, the weight of the leverage term in a GJR model's persistence.

    Examples
    --------
    >>> tc.margins.StudentT(nu=5).ppf([0.01, 0.05]).round(3)
    array([-2.606, -1.561])
    """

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
        return downside_variance(float(self.nu), self.tilt) if self.tilt else 0.5

    def logpdf(self, z: Any) -> Array:
        """The log of the density.

        Parameters
        ----------
        z : array_like
            Values of the innovation.

        Returns
        -------
        ndarray
            The log density at each value.
        """
        peak, _, spread = standardisation(float(self.nu), self.tilt)
        return math.log(peak * spread) - (self.nu + 1) / 2 * np.log1p(self._plain_t(z) ** 2 / self.nu)

    def cdf(self, z: Any) -> Array:
        """The distribution function.

        Parameters
        ----------
        z : array_like
            Values of the innovation.

        Returns
        -------
        ndarray
            The probability of an innovation at or below each value.
        """
        x = self._plain_t(z)
        if not self.tilt:
            return t_cdf(x, self.nu)
        tail = t_cdf(-np.abs(x), self.nu)
        return np.where(x < 0, (1 - self.tilt) * tail, 1 - (1 + self.tilt) * tail)

    def ppf(self, u: Any) -> Array:
        """The quantile function.

        Parameters
        ----------
        u : array_like
            Probabilities.

        Returns
        -------
        ndarray
            The quantile at each probability.
        """
        u = clip_unit(u)
        if not self.tilt:
            return t_from_normal(special.ndtri(u), self.nu) * math.sqrt(1 - 2 / self.nu)
        _, shift, spread = standardisation(float(self.nu), self.tilt)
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
    r"""The skewed t distribution of Fernandez and Steel, as in rugarch and MSGARCH.

    With the skew :math:`\xi`, the right half of a t density is stretched by :math:`\xi` and the left by
    :math:`1 / \xi`. The result is shifted and scaled to mean 0 and variance 1. It equals :class:`HansenSkewT` with the
    skew :math:`(\xi^2 - 1) / (\xi^2 + 1)`. See :doc:`/book/methods/volatility`.

    Parameters
    ----------
    nu : float
        The degrees of freedom, above 2.
    skew : float
        Positive. At 1 the distribution is symmetric, and below 1 its left tail is the longer.

    Attributes
    ----------
    tilt : float
        Hansen's skew parameter for the same distribution.
    downside_variance : float
        :math:`E[z^2; z < 0]`, the weight of the leverage term in a GJR model's persistence.

    Examples
    --------
    >>> distribution = tc.margins.SkewT(nu=5, skew=0.8)
    >>> distribution.ppf([0.01, 0.99]).round(3)
    array([-2.971,  2.178])
    >>> round(distribution.tilt, 3)
    -0.22
    """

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
        """Convert Hansen's skew parameter to that of Fernandez and Steel.

        Parameters
        ----------
        tilt : float or ndarray
            Hansen's parameter, between -1 and 1.

        Returns
        -------
        float or ndarray
            The ``skew`` that gives the same distribution.
        """
        return np.sqrt((1 + tilt) / (1 - tilt))


@dataclass(frozen=True)
class HansenSkewT(StudentT):
    r"""Hansen's skewed t distribution, as in arch.

    With the skew :math:`\lambda`, the left half of a t density is stretched by :math:`1 - \lambda` and the right by
    :math:`1 + \lambda`. The result is shifted and scaled to mean 0 and variance 1. See :doc:`/book/methods/volatility`.

    Parameters
    ----------
    nu : float
        The degrees of freedom, above 2.
    skew : float
        Between -1 and 1. At 0 the distribution is symmetric, and below 0 its left tail is the longer.

    Attributes
    ----------
    tilt : float
        The same as ``skew``.
    downside_variance : float
        :math:`E[z^2; z < 0]`, the weight of the leverage term in a GJR model's persistence.

    Examples
    --------
    >>> tc.margins.HansenSkewT(nu=5, skew=-0.2).ppf([0.01, 0.99]).round(3)
    array([-2.942,  2.217])
    """

    skew: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not -1 < self.skew < 1:
            raise InputError(f"Hansen's skew must lie between -1 and 1 (0 is symmetric), not {self.skew}")

    @property
    def tilt(self) -> float:
        return float(self.skew)
