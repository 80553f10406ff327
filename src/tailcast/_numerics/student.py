"""Student t and chi-squared transforms, from short Chebyshev series.

SciPy's exact functions take most of a daily simulation's time. With ``x`` a t quantile and ``s`` the normal
score of the same probability, ``y = sqrt(nu log(1 + x^2 / nu))`` is nearly ``s``, so ``y / s`` is a very
smooth function, both of ``s`` and of ``nu``. It is interpolated from SciPy's values on a grid. For ``nu >= 2`` the
relative error is below 1e-9 over the clipped unit interval.
"""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from tailcast._numerics import Array, kernel
from tailcast._numerics.arrays import flat
from tailcast._numerics.elementary import exp, expm1, log, log1p

#: The largest normal score served: a little beyond that of the clip.
_REACH = 7.5
#: Its square is still finite.
_HUGE = 1e150
_TERMS = 28
_DEGREES = np.arange(float(_TERMS))


def _powers_of_chebyshev() -> Array:
    columns = np.eye(_TERMS)
    for k in range(2, _TERMS):
        columns[:, k] = 2 * np.roll(columns[:, k - 1], 1) - columns[:, k - 2]
    return columns


_ANGLES = np.pi * (_DEGREES + 0.5) / _TERMS
#: Chebyshev nodes on (0, 1), and the matrix that turns values there into coefficients.
_NODES = (1 + np.cos(_ANGLES)) / 2
_FIT = np.cos(np.outer(_DEGREES, _ANGLES)) * np.where(_DEGREES == 0, 1, 2)[:, None] / _TERMS
#: Turns those coefficients into the ones of plain powers, which take half the work. Their decay keeps this accurate.
_TO_POWERS = _powers_of_chebyshev()
_SCORES = _REACH * _NODES
_TAILS = special.ndtr(-_SCORES)


class _Series:
    """The coefficients, for any ``nu``, of a function whose ``values`` at ``_SCORES`` SciPy can give.

    A search asks for a new ``nu`` at every step, so the coefficients are themselves a series in ``sqrt(2 / nu)``.
    """

    def __init__(self, values: Callable[[Any], Array]) -> None:
        self._values = values

    def __call__(self, nu: float) -> Array:
        if nu < 2:
            return _TO_POWERS @ (_FIT @ self._values(nu))
        return np.cos(_DEGREES * math.acos(2 * math.sqrt(2 / nu) - 1)).dot(self._table)

    @cached_property
    def _table(self) -> Array:
        return (_FIT @ self._values(2 / _NODES[:, None] ** 2) @ _FIT.T) @ _TO_POWERS.T


def _t_tails(nu: Any) -> Array:
    """The t tail probabilities where ``y`` takes the values of ``_SCORES``."""
    return special.stdtr(nu, -np.sqrt(nu * np.expm1(_SCORES**2 / nu)))


_y_over_score = _Series(lambda nu: np.sqrt(nu * np.log1p(special.stdtrit(nu, _TAILS) ** 2 / nu)) / _SCORES)
_log_tail_over_bell = _Series(lambda nu: np.log(_t_tails(nu)) + _SCORES**2 / 2)
#: A tail probability ``p`` has the depth ``-2 log(2 p)``, and this is a series in the root of that.
_SCORE_OVER_DEPTH = _TO_POWERS @ (_FIT @ (-special.ndtri(np.exp(-(_SCORES**2) / 2) / 2) / _SCORES**2))
_log_low_chi2 = _Series(lambda nu: np.log(2 * special.gammaincinv(nu / 2, _TAILS) / nu))
_log_high_chi2 = _Series(lambda nu: np.log(2 * special.gammainccinv(nu / 2, _TAILS) / nu))


@kernel
def _series_at(coefficients: Array, score: float) -> float:
    """Horner's rule, in four strands that do not wait for each other. The loop unrolls, so its callers vectorise."""
    x = score * (2 / _REACH) - 1
    fourth = (x * x) * (x * x)
    a = b = c = d = 0.0
    for k in range(_TERMS - 4, -1, -4):
        a, b = a * fourth + coefficients[k], b * fourth + coefficients[k + 1]
        c, d = c * fourth + coefficients[k + 2], d * fourth + coefficients[k + 3]
    return a + x * (b + x * (c + x * d))


@kernel
def _fill_t_values(coefficients: Array, scores: Array, nu: float, x: Array, log_kernel: Array) -> None:
    for i in range(len(scores)):
        size = _REACH if abs(scores[i]) > _REACH else abs(scores[i])
        y = size * _series_at(coefficients, size)
        log_kernel[i] = y * y / nu
    for i in range(len(scores)):
        x[i] = math.copysign(math.sqrt(nu * expm1(log_kernel[i])), scores[i])


@kernel
def _y_at(x: float, nu: float) -> float:
    y = math.sqrt(nu * log1p(x * x / nu))
    return _REACH if y > _REACH or abs(x) > _HUGE else y


@kernel
def _fill_t_cdf(coefficients: Array, x: Array, nu: float, u: Array) -> None:
    # Three short loops overlap their iterations better than one long one.
    for i in range(len(x)):
        u[i] = _y_at(x[i], nu)
    for i in range(len(x)):
        u[i] = _series_at(coefficients, u[i]) - u[i] * u[i] / 2
    for i in range(len(x)):
        tail = exp(u[i])
        u[i] = tail if x[i] < 0 else 1 - tail


@kernel
def _fill_chi2(low: Array, high: Array, scores: Array, nu: float, chi2: Array) -> None:
    for i in range(len(scores)):
        below, above = _series_at(low, abs(scores[i])), _series_at(high, abs(scores[i]))
        chi2[i] = nu * exp(below if scores[i] < 0 else above)


@kernel
def _fill_normal_scores(coefficients: Array, u: Array, scores: Array) -> None:
    for i in range(len(u)):
        scores[i] = abs(2 * log(2 * (u[i] if u[i] < 0.5 else 1 - u[i])))
    for i in range(len(u)):
        scores[i] = math.copysign(scores[i] * _series_at(coefficients, math.sqrt(scores[i])), u[i] - 0.5)


def normal_scores(u: Array) -> Array:
    """SciPy's ``ndtri`` for clipped probabilities, several times quicker, with a relative error below 2e-8."""
    scores = np.empty(np.shape(u))
    _fill_normal_scores(_SCORE_OVER_DEPTH, flat(u), scores.ravel())
    return scores


def t_with_log_kernel(scores: Array, nu: float) -> tuple[Array, Array]:
    """The t quantiles ``x`` at these normal scores, and ``log(1 + x^2 / nu)``, which densities need."""
    x, log_kernel = np.empty(np.shape(scores)), np.empty(np.shape(scores))
    _fill_t_values(_y_over_score(nu), flat(scores), float(nu), x.ravel(), log_kernel.ravel())
    return x, log_kernel


def t_from_normal(scores: Array, nu: float) -> Array:
    """The t quantiles at these normal scores."""
    return t_with_log_kernel(scores, nu)[0]


def t_cdf(x: Array, nu: float) -> Array:
    """The t distribution function."""
    u = np.empty(np.shape(x))
    _fill_t_cdf(_log_tail_over_bell(nu), flat(x), float(nu), u.ravel())
    return u


def chi2_from_normal(scores: Array, nu: float) -> Array:
    """The chi-squared quantiles at a vector of normal scores."""
    chi2 = np.empty(len(scores))
    _fill_chi2(_log_low_chi2(nu), _log_high_chi2(nu), flat(scores), float(nu), chi2)
    return chi2


def t_log_constant(nu: float, dim: int = 1) -> float:
    """The log of the constant in the density of a ``dim``-variate t with an identity scale matrix."""
    return math.lgamma((nu + dim) / 2) - math.lgamma(nu / 2) - dim / 2 * math.log(nu * math.pi)
