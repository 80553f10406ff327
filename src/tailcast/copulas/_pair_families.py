"""Densities, h-functions and their inverses for pyvinecopulib's pair copulas.

pyvinecopulib has them all, and the tests hold ours to its values. But it works a point at a time and inverts by
bisection, which is too slow for a vine that is refitted and simulated through a backtest.

Points have shape (2, n): a row for ``u`` and one for ``v``. Every family is symmetric in the two until it is rotated.
"""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import numpy as np
from scipy import special

from tailcast._numerics import Array
from tailcast._numerics.student import t_cdf, t_from_normal
from tailcast.copulas import _pair_kernels as kernels
from tailcast.copulas.elliptical import quantiles_and_offset

#: pyvinecopulib keeps probabilities this far from 0 and 1.
_TRIM = 1e-10
#: Nearer to 0 than this, a ``theta`` that is a divisor counts as this.
_TINY = 1e-10
_ELLIPTICAL = ("gaussian", "student")
#: Each maps points and parameters to the log density and the log of ``h(u | v)``.
_ARCHIMEDEAN: dict[str, Callable[..., Array]] = {
    "clayton": lambda points, theta: kernels.bb1(points, theta, 1.0),
    "gumbel": lambda points, theta: kernels.bb6(points, 1.0, theta),
    "frank": lambda points, theta: kernels.frank(points, theta if abs(theta) > _TINY else _TINY),
    "joe": lambda points, theta: kernels.bb8(points, theta, 1.0),
    "bb1": lambda points, theta, delta: kernels.bb1(points, max(theta, _TINY), delta),
    "bb6": kernels.bb6,
    "bb7": kernels.bb7,
    "bb8": kernels.bb8,
}


def turned(u: Array, v: Array, rotation: int) -> Array:
    """The points at which a family has the density that its rotation has at ``u`` and ``v``."""
    points = np.array([1 - u if rotation in (90, 180) else u, 1 - v if rotation in (180, 270) else v])
    return points.clip(_TRIM, 1 - _TRIM, out=points)


def log_density(family: str, points: Array) -> Callable[..., Array]:
    """The log density at these points, as a function of the family's parameters."""
    if family in _ARCHIMEDEAN:
        return lambda *parameters: _ARCHIMEDEAN[family](points, *parameters)[0]
    quantiles = lru_cache(2)(partial(quantiles_and_offset, special.ndtri(points)))

    def elliptical(rho: float, nu: float = math.inf) -> Array:
        (x, y), offset = quantiles(nu)
        distances = (x - rho * y) ** 2 / (1 - rho**2) + y**2
        cost = distances if nu == math.inf else (nu + 2) * np.log1p(distances / nu)
        return offset - 0.5 * (math.log(1 - rho**2) + cost)

    return elliptical


def first_given_second(copula: Any, first: Array, second: Array) -> Array:
    """pyvinecopulib's ``hfunc2``."""
    return _rotated(_h, copula, copula.rotation, first, second)


def second_given_first(copula: Any, first: Array, second: Array) -> Array:
    """pyvinecopulib's ``hfunc1``."""
    return _rotated(_h, copula, -copula.rotation % 360, second, first)


def first_from(copula: Any, probability: Array, second: Array) -> Array:
    """The inverse of :func:`first_given_second`, which is pyvinecopulib's ``hinv2``."""
    return _rotated(_inverse_h, copula, copula.rotation, probability, second)


def _rotated(function: Callable[..., Array], copula: Any, rotation: int, u: Array, v: Array) -> Array:
    family = copula.family.name
    if family == "indep":
        return u
    values = function(family, turned(u, v, rotation), *copula.parameters.ravel().tolist())
    return 1 - values if rotation in (90, 180) else values


def _h(family: str, points: Array, *parameters: float) -> Array:
    if family in _ARCHIMEDEAN:
        return np.exp(np.minimum(_ARCHIMEDEAN[family](points, *parameters)[1], 0))
    rho, scores = parameters[0], special.ndtri(points)
    if family == "gaussian":
        return special.ndtr((scores[0] - rho * scores[1]) / math.sqrt(1 - rho**2))
    nu = parameters[1]
    x, y = t_from_normal(scores, nu)
    return t_cdf((x - rho * y) / _t_spread(y, rho, nu), nu + 1)


def _inverse_h(family: str, points: Array, *parameters: float) -> Array:
    (w, v), theta = points, parameters[0]
    if family in _ELLIPTICAL:
        return _elliptical_inverse(special.ndtri(points), *parameters)
    if family == "clayton":
        return np.exp(-np.log1p(np.exp(-theta * np.log(v)) * np.expm1(-theta / (1 + theta) * np.log(w))) / theta)
    # Close to independence Frank's closed form cancels.
    if family == "frank" and abs(theta) > 1e-3:
        weight = np.exp(-theta * v) * (1 - w)
        return np.log((weight + w) / (weight + w * math.exp(-theta))) / theta
    return _solve(lambda at: _ARCHIMEDEAN[family](at, *parameters), w, v)


def _elliptical_inverse(scores: Array, rho: float, nu: float = math.inf) -> Array:
    if nu == math.inf:
        return special.ndtr(rho * scores[1] + math.sqrt(1 - rho**2) * scores[0])
    y = t_from_normal(scores[1], nu)
    return t_cdf(rho * y + _t_spread(y, rho, nu) * t_from_normal(scores[0], nu + 1), nu)


def _t_spread(y: Array, rho: float, nu: float) -> Array:
    """Given ``y``, the other coordinate is ``rho y`` plus this times a t with ``nu + 1`` degrees of freedom."""
    return np.sqrt((nu + y**2) * ((1 - rho**2) / (nu + 1)))


def _solve(terms: Callable[[Array], Array], w: Array, v: Array) -> Array:
    """The ``u`` with ``h(u | v) = w``, by Newton's method from independence."""
    search, logits, unsolved = np.empty((4, len(w))), np.empty(len(w)), np.arange(len(w))
    search[:2], search[2], search[3] = np.log(w / (1 - w)), math.log(_TRIM), -math.log(_TRIM)
    points = np.array([w, v])
    for _ in range(100):
        moving = np.flatnonzero(kernels.newton_step(terms(points), points[0], search) > 1e-5)
        # Nearly all points take the same few steps, and until then it is not worth sorting them out.
        if len(moving) < len(unsolved) / 2:
            logits[unsolved] = search[1]
            unsolved, search, points = unsolved[moving], search.take(moving, axis=1), points.take(moving, axis=1)
        if not len(unsolved):
            break
        points[0] = 1 / (1 + np.exp(-search[1]))
    logits[unsolved] = search[1]
    return 1 / (1 + np.exp(-logits))
