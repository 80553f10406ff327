"""Estimating and selecting the pair copulas of a vine.

Densities and scores are pyvinecopulib's. Its own search for two parameters takes nine tenths of a vine's time and
cannot start warm, so those families go through our optimisers.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

from tailcast._numerics import Array, clip_unit
from tailcast._numerics.inference import standard_errors
from tailcast._numerics.optimise import Region, maximise
from tailcast.copulas import _pyvinecopulib as pv
from tailcast.copulas.elliptical import Student

_SYMMETRIC = ("indep", "gaussian", "student", "frank")
#: The most degrees of freedom that pyvinecopulib takes.
_MAX_NU = 50.0
#: The searches stop short of a bound, by up to about this share of its size.
_AT_BOUND = 1e-4


def select_pair(data: Array, families: Sequence[str], rotations: bool, criterion: str) -> Any:
    """The pair copula with the lowest AIC or BIC."""
    tau = float(stats.kendalltau(*data.T).statistic)
    turns = (0,) if not rotations else (0, 180) if tau >= 0 else (90, 270)
    fits = [
        fit_pair(data, family, rotation, start_for(family, abs(tau)))
        for family in families
        for rotation in ((0,) if family in _SYMMETRIC else turns)
    ]
    charge = 1 if criterion == "aic" else np.log(len(data)) / 2
    return max(fits, key=lambda fit: fit.loglik(data) - charge * fit.npars)


def fit_pair(data: Array, family: str, rotation: int, start: Array | None) -> Any:
    """One family by maximum likelihood. The BB families need a ``start``."""
    copula = pv.Bicop(family=getattr(pv.families, family), rotation=rotation)
    if family == "student":
        copula.parameters = _student(data, start)[:, None]
    elif family.startswith("bb") and start is not None:
        _climb(copula, data, start)
    else:
        copula.fit(data)
    return copula


def pair_errors(copula: Any, data: Array) -> Array:
    """Standard errors, with NaN on a bound: the curvature there is mostly rounding error, and is no guide to spread."""
    bounds = np.hstack([copula.parameters_lower_bounds, copula.parameters_upper_bounds])
    free = ~np.isclose(copula.parameters, bounds, rtol=_AT_BOUND, atol=_AT_BOUND).any(axis=1)
    errors = np.full(len(free), np.nan)
    errors[free] = standard_errors(-len(data) * copula.hessian(data)[np.ix_(free, free)])
    return errors


def start_for(family: str, tau: float) -> Array | None:
    """A point with about this tau, which shares the dependence between the two parameters."""
    half = 1 / np.sqrt(1 - min(tau, 0.9)) - 1 + 0.005
    starts = {"bb1": (2 * half, 1 + half), "bb6": (1 + half, 1 + half), "bb7": (1 + 2 * half, 2 * half)}
    starts["bb8"] = (1 + 8 * half, 0.75)
    return np.array(starts[family]) if family in starts else None


def _student(data: Array, start: Array | None) -> Array:
    u = np.ascontiguousarray(clip_unit(data).T)
    law = Student()._maximise(u, None if start is None else Student.at(*start), _MAX_NU).distribution
    return np.clip(law._vector(), [-0.9999, 2.0001], [0.9999, _MAX_NU])


def _climb(copula: Any, data: Array, start: Array) -> None:
    # The scores are not finite on some of the bounds themselves.
    low, high = copula.parameters_lower_bounds.ravel() + 1e-7, copula.parameters_upper_bounds.ravel() - 1e-7

    def objective(point: Array) -> tuple[float, Array]:
        copula.parameters = point[:, None]
        return copula.loglik(data), copula.scores(data).T

    optimum = maximise(objective, np.clip(start, low, high), Region.box(low, high), tolerance=1e-5)
    copula.parameters = optimum.point[:, None]
    if not optimum.converged:
        copula.fit(data)
