"""Student t and chi-squared transforms, from short Chebyshev series.

SciPy's exact functions take most of a daily simulation's time. With ``x`` a t quantile and ``s`` the normal
score of the same probability, ``y = sqrt(nu log(1 + x^2 / nu))`` is nearly ``s``, so ``y / s`` is a very
smooth function. It is interpolated from SciPy at a few points for each ``nu``. For ``nu >= 2`` the
relative error is below 1e-9 over the clipped unit interval.
"""

import math

import numpy as np
from numpy.polynomial import chebyshev
from scipy import special

from tailcast._numerics import Array, kernel

#: The largest normal score served: a little beyond that of the clip.
_REACH = 7.5


def _interpolation(size: int) -> tuple[Array, Array]:
    """Chebyshev nodes on (-1, 1), and the matrix that turns values there into coefficients."""
    nodes = chebyshev.chebpts1(size)
    return nodes, np.linalg.inv(chebyshev.chebvander(nodes, size - 1)).astype(float)


_NODES, _FIT = _interpolation(28)
_SCORES = (_NODES + 1) * _REACH / 2
_TAILS = special.ndtr(-_SCORES)
_WIDE_NODES, _WIDE_FIT = _interpolation(48)
_WIDE_TAILS = special.ndtr(-np.abs(_WIDE_NODES) * _REACH)


@kernel
def _series(coefficients: Array, x: Array) -> Array:
    """Clenshaw's recurrence, with the points in the inner loop so that it vectorises."""
    result = np.empty(len(x))
    for first in range(0, len(x), 256):
        chunk = x[first : first + 256]
        near, far = np.zeros(len(chunk)), np.zeros(len(chunk))
        for degree in range(len(coefficients) - 1, 0, -1):
            for i in range(len(chunk)):
                far[i] = coefficients[degree] + 2 * chunk[i] * near[i] - far[i]
            near, far = far, near
        for i in range(len(chunk)):
            result[first + i] = coefficients[0] + chunk[i] * near[i] - far[i]
    return result


@kernel
def _stretch(coefficients: Array, magnitudes: Array) -> Array:
    """Multiply values, cut at the reach, by the series at those values."""
    cut = np.minimum(magnitudes, _REACH)
    return cut * _series(coefficients, cut * (2 / _REACH) - 1)


def t_with_log_kernel(scores: Array, nu: float) -> tuple[Array, Array]:
    """The t quantiles ``x`` at these normal scores, and ``log(1 + x^2 / nu)``, which densities need."""
    ratios = np.sqrt(nu * np.log1p(special.stdtrit(nu, _TAILS) ** 2 / nu)) / _SCORES
    y = _stretch(_FIT @ ratios, np.abs(scores).ravel()).reshape(np.shape(scores))
    log_kernel = y * y / nu
    return np.copysign(np.sqrt(nu * np.expm1(log_kernel)), scores), log_kernel


def t_from_normal(scores: Array, nu: float) -> Array:
    """The t quantiles at these normal scores."""
    return t_with_log_kernel(scores, nu)[0]


def normal_from_t(x: Array, nu: float) -> Array:
    """The normal scores of these t values."""
    nodes = np.sqrt(nu * np.expm1(_SCORES**2 / nu))
    ratios = -special.ndtri(special.stdtr(nu, -nodes)) / _SCORES
    y = np.sqrt(nu * np.log1p(x * x / nu))
    return np.copysign(_stretch(_FIT @ ratios, np.ravel(y)).reshape(np.shape(x)), x)


def chi2_from_normal(scores: Array, nu: float) -> Array:
    """The chi-squared quantiles at a vector of normal scores."""
    half = len(_WIDE_NODES) // 2
    lower, upper = (
        special.gammaincinv(nu / 2, _WIDE_TAILS[:half]),
        special.gammainccinv(nu / 2, _WIDE_TAILS[half:]),
    )
    return 2 * np.exp(_series(_WIDE_FIT @ np.log(np.concatenate([lower, upper])), scores / _REACH))


def t_log_constant(nu: float, dim: int = 1) -> float:
    """The log of the constant in the density of a ``dim``-variate t with an identity scale matrix."""
    return math.lgamma((nu + dim) / 2) - math.lgamma(nu / 2) - dim / 2 * math.log(nu * math.pi)
