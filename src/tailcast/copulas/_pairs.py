"""Estimating and selecting the pair copulas of a vine.

The families, their bounds and the fitted objects are pyvinecopulib's. Its own search cannot start warm, and takes
many times as long as ours.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from tailcast._numerics import Array
from tailcast._numerics.inference import standard_errors
from tailcast._numerics.optimise import Region, maximise
from tailcast.copulas import _pyvinecopulib as pv
from tailcast.copulas._concordance import tau_matrix
from tailcast.copulas._pair_families import log_density, turned

_SYMMETRIC = ("indep", "gaussian", "student", "frank")
#: The searches stop short of a bound, by up to about this share of its size.
_AT_BOUND = 1e-4
#: Of the forward differences that give the scores.
_STEP = 1e-7


@dataclass(frozen=True)
class _Candidate:
    family: str
    rotation: int
    parameters: Array
    loglik: float

    def as_copula(self) -> Any:
        copula = _blank(self.family, self.rotation)
        if len(self.parameters):
            copula.parameters = self.parameters[:, None]
        return copula


def select_pair(data: Array, families: Sequence[str], rotations: bool, criterion: str) -> Any:
    """The pair copula with the lowest AIC or BIC."""
    tau = float(np.nan_to_num(tau_matrix(data.T)[0, 1]))
    turns = (0,) if not rotations else (0, 180) if tau >= 0 else (90, 270)
    fits = [
        _estimate(data, family, rotation, start_for(family, tau))
        for family in families
        for rotation in ((0,) if family in _SYMMETRIC else turns)
    ]
    charge = 1 if criterion == "aic" else np.log(len(data)) / 2
    return max(fits, key=lambda fit: fit.loglik - charge * len(fit.parameters)).as_copula()


def fit_pair(data: Array, family: str, rotation: int, start: Array) -> Any:
    """One family by maximum likelihood."""
    return _estimate(data, family, rotation, start).as_copula()


def pair_errors(copula: Any, data: Array) -> Array:
    """Standard errors, with NaN on a bound: the curvature there is mostly rounding error, and is no guide to spread."""
    bounds = np.hstack([copula.parameters_lower_bounds, copula.parameters_upper_bounds])
    free = ~np.isclose(copula.parameters, bounds, rtol=_AT_BOUND, atol=_AT_BOUND).any(axis=1)
    errors = np.full(len(free), np.nan)
    errors[free] = standard_errors(-len(data) * copula.hessian(data)[np.ix_(free, free)])
    return errors


def start_for(family: str, tau: float) -> Array:
    """Parameters with about this tau. Two parameters share the dependence between them."""
    size = min(abs(tau), 0.9)
    odds, half, rho = size / (1 - size) + 0.005, 1 / math.sqrt(1 - size) - 1 + 0.005, math.sin(math.pi / 2 * tau)
    starts = {"indep": (), "gaussian": (rho,), "student": (rho, 12.0), "frank": (9 * tau / (1 - size**2),)}
    starts |= {"clayton": (1.5 * odds,), "gumbel": (1 + odds,), "joe": (1 + 1.3 * odds,)}
    starts |= {"bb1": (2 * half, 1 + half), "bb6": (1 + half, 1 + half), "bb7": (1 + 2 * half, 2 * half)}
    starts["bb8"] = (1 + 8 * half, 0.75)
    return np.array(starts[family])


def _blank(family: str, rotation: int = 0) -> Any:
    return pv.Bicop(family=getattr(pv.families, family), rotation=rotation)


def _chart(family: str, values: Array) -> Array:
    """Between parameters and the search's coordinates, either way.

    The t's likelihood is nearly quadratic in ``1 / nu``, and BB8's has a ridge that is straight in ``1 / theta``.
    """
    if family == "student":
        return np.array([values[0], 1 / values[1]])
    return np.array([1 / values[0], values[1]]) if family == "bb8" else values


@cache
def _limits(family: str) -> tuple[Array, Array, Region]:
    blank = _blank(family)
    ends = (_chart(family, end.ravel()) for end in (blank.parameters_lower_bounds, blank.parameters_upper_bounds))
    low, high = np.sort(np.array(list(ends)), axis=0)
    # The density is not finite on some of the bounds themselves, and the differences need room.
    low, high = low + _STEP, high - 2 * _STEP
    return low, high, Region.box(low, high)


def _estimate(data: Array, family: str, rotation: int, start: Array) -> _Candidate:
    if family == "indep":
        return _Candidate(family, rotation, start, 0.0)
    density = log_density(family, turned(data[:, 0], data[:, 1], rotation))
    low, high, region = _limits(family)
    objective = _with_scores(lambda point: density(*_chart(family, point)), len(start))
    optimum = maximise(objective, _chart(family, start).clip(low, high), region, tolerance=1e-6)
    found = _Candidate(family, rotation, _chart(family, optimum.point.clip(low, high)), optimum.loglik)
    if optimum.converged:
        return found
    copula = _blank(family, rotation)
    copula.fit(data)
    theirs = _Candidate(family, rotation, copula.parameters.ravel(), copula.loglik(data))
    return theirs if theirs.loglik > found.loglik else found


def _with_scores(density: Callable[[Array], Array], size: int) -> Callable[[Array], tuple[float, Array]]:
    moves = _STEP * np.eye(size)

    def objective(point: Array) -> tuple[float, Array]:
        logs = density(point)
        scores = np.array([density(point + move) for move in moves])
        scores -= logs
        scores /= _STEP
        return logs.sum(), scores

    return objective
