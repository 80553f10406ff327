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
from tailcast._numerics.elementary import expm1, log1p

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
    """Clenshaw's recurrence, four degrees at a pass. The points are in the inner loop, so that it vectorises."""
    near, far = np.zeros(len(x)), np.zeros(len(x))
    for degree in range(len(coefficients) - 4, -1, -4):
        c0, c1, c2, c3 = coefficients[degree : degree + 4]
        for i in range(len(x)):
            twice = 2 * x[i]
            b3 = c3 - far[i] + twice * near[i]
            b2 = c2 - near[i] + twice * b3
            far[i] = c1 - b3 + twice * b2
            near[i] = c0 - b2 + twice * far[i]
    for i in range(len(x)):
        near[i] -= x[i] * far[i]
    return near


@kernel
def _stretch(coefficients: Array, magnitudes: Array) -> Array:
    """Multiply values, cut at the reach, by the series at those values."""
    places = np.empty(len(magnitudes))
    for i in range(len(places)):
        places[i] = (_REACH if magnitudes[i] > _REACH else magnitudes[i]) * (2 / _REACH) - 1
    result = _series(coefficients, places)
    for i in range(len(places)):
        result[i] *= _REACH if magnitudes[i] > _REACH else magnitudes[i]
    return result


@kernel
def _t_values(coefficients: Array, scores: Array, nu: float) -> tuple[Array, Array]:
    x, log_kernel = np.empty(len(scores)), _stretch(coefficients, np.abs(scores))
    for i in range(len(x)):
        log_kernel[i] = log_kernel[i] ** 2 / nu
        x[i] = math.copysign(math.sqrt(nu * expm1(log_kernel[i])), scores[i])
    return x, log_kernel


@kernel
def _normal_scores(coefficients: Array, x: Array, nu: float) -> Array:
    y = np.empty(len(x))
    for i in range(len(x)):
        y[i] = math.sqrt(nu * log1p(x[i] ** 2 / nu)) if not abs(x[i]) > 1e150 else _REACH
    return np.copysign(_stretch(coefficients, y), x)


def t_with_log_kernel(scores: Array, nu: float) -> tuple[Array, Array]:
    """The t quantiles ``x`` at these normal scores, and ``log(1 + x^2 / nu)``, which densities need."""
    ratios = np.sqrt(nu * np.log1p(special.stdtrit(nu, _TAILS) ** 2 / nu)) / _SCORES
    x, log_kernel = _t_values(_FIT @ ratios, np.ravel(scores), float(nu))
    return x.reshape(np.shape(scores)), log_kernel.reshape(np.shape(scores))


def t_from_normal(scores: Array, nu: float) -> Array:
    """The t quantiles at these normal scores."""
    return t_with_log_kernel(scores, nu)[0]


def normal_from_t(x: Array, nu: float) -> Array:
    """The normal scores of these t values."""
    nodes = np.sqrt(nu * np.expm1(_SCORES**2 / nu))
    ratios = -special.ndtri(special.stdtr(nu, -nodes)) / _SCORES
    return _normal_scores(_FIT @ ratios, np.ravel(x), float(nu)).reshape(np.shape(x))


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
