"""Likelihood maximisation under linear constraints, built for warm starts.

SciPy's SLSQP solves the same problem, but forgets the curvature between calls and costs more per step
than our likelihoods do. Here yesterday's optimum and curvature start today's fit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeVar

import numpy as np

from tailcast._numerics import Array, kernel

#: Maps parameters to the log-likelihood and its scores, of shape (parameters, observations).
Objective = Callable[[Array], tuple[float, Array]]

#: The search stops when the next step promises less log-likelihood than this.
TOLERANCE = 1e-7
MAX_STEPS = 300
#: A step is taken if it gains this share of what it promised. Otherwise it is shortened, up to ``MAX_TRIALS`` times.
SUFFICIENT_RISE = 1e-4
MAX_TRIALS = 25


@dataclass(frozen=True)
class Region:
    """The points ``x`` with ``rows @ x <= limits``."""

    rows: Array
    limits: Array

    @classmethod
    def box(cls, low: Array, high: Array) -> Self:
        identity = np.eye(len(low))
        return cls(np.vstack([-identity, identity]), np.concatenate([-low, high]))

    def cut(self, row: Array, limit: float) -> Self:
        return type(self)(np.vstack([self.rows, row]), np.append(self.limits, limit))


@dataclass(frozen=True)
class Optimum:
    point: Array
    loglik: float
    curvature: Array
    converged: bool


def maximise(
    objective: Objective, start: Array, region: Region, curvature: Array | None = None, tolerance: float = TOLERANCE
) -> Optimum:
    """Sequential quadratic steps with damped BFGS curvature, from a start inside the region."""
    point = start
    loglik, scores = objective(point)
    gradient = scores.sum(axis=1)
    if not np.isfinite(loglik + gradient.sum()):
        return Optimum(point, -np.inf, np.eye(len(point)), False)
    fresh, step = curvature is None, np.empty(len(point))
    curvature = outer_product(scores) if curvature is None else curvature.copy()
    for _ in range(MAX_STEPS):
        gain = constrained_step(curvature, gradient, region.rows, region.limits, point, step)
        if abs(gain) < tolerance:
            return Optimum(point, loglik, curvature, True)
        found = _line_search(objective, point, loglik, step, gain)
        if found is None:
            if fresh:
                break
            curvature, fresh = outer_product(scores), True
            continue
        moved, loglik, scores = found
        new_gradient = scores.sum(axis=1)
        update_curvature(curvature, moved - point, gradient - new_gradient)
        point, gradient, fresh = moved, new_gradient, False
    return Optimum(point, loglik, curvature, False)


_Optimum = TypeVar("_Optimum", bound=Optimum)


def best_of(optima: list[_Optimum]) -> _Optimum:
    """The highest optimum, preferring those that converged."""
    return max(optima, key=lambda optimum: (optimum.converged, optimum.loglik))


def outer_product(scores: Array) -> Array:
    """A curvature to start from."""
    product = scores @ scores.T
    np.fill_diagonal(product, (1 + 1e-6) * product.diagonal() + 1e-6)
    return product


def _line_search(
    objective: Objective, point: Array, loglik: float, step: Array, gain: float
) -> tuple[Array, float, Array] | None:
    if not gain > 0:
        return None
    length = 1.0
    for _ in range(MAX_TRIALS):
        trial = point + length * step
        value, scores = objective(trial)
        rise = value - loglik
        if rise >= SUFFICIENT_RISE * length * gain:
            return trial, value, scores
        vertex = 0.5 * gain * length / (gain * length - rise) if np.isfinite(rise) else 0.0
        length *= max(vertex, 0.1)
    return None


@kernel
def update_curvature(curvature: Array, move: Array, fall: Array) -> None:
    """BFGS, in place. Powell's damping keeps the matrix positive definite where the likelihood is not concave."""
    size = len(move)
    pushed = np.empty(size)
    expected = seen = 0.0
    for i in range(size):
        total = 0.0
        for j in range(size):
            total += curvature[i, j] * move[j]
        pushed[i] = total
        expected += total * move[i]
        seen += fall[i] * move[i]
    share = 1.0 if seen >= 0.2 * expected else 0.8 * expected / (expected - seen)
    seen = share * seen + (1 - share) * expected
    for i in range(size):
        damped = share * fall[i] + (1 - share) * pushed[i]
        for j in range(size):
            gained = damped * (share * fall[j] + (1 - share) * pushed[j])
            curvature[i, j] += gained / seen - pushed[i] * pushed[j] / expected


@kernel
def _solve(system: Array, size: int, solution: Array) -> None:
    """Gaussian elimination on the first ``size`` rows of an augmented matrix, whose column ``size`` is the right side.

    A singular system gives NaN where LAPACK would raise.
    """
    for i in range(size):
        pivot = i
        for row in range(i + 1, size):
            if abs(system[row, i]) > abs(system[pivot, i]):
                pivot = row
        if pivot != i:
            for column in range(i, size + 1):
                system[i, column], system[pivot, column] = system[pivot, column], system[i, column]
        for row in range(i + 1, size):
            system[row, i] /= system[i, i]
        for column in range(i + 1, size + 1):
            above = system[i, column]
            for row in range(i + 1, size):
                system[row, column] -= system[row, i] * above
    for i in range(size - 1, -1, -1):
        rest = system[i, size]
        for column in range(i + 1, size):
            rest -= system[i, column] * solution[column]
        solution[i] = rest / system[i, i]


@kernel
def constrained_step(curvature: Array, gradient: Array, rows: Array, limits: Array, point: Array, step: Array) -> float:
    """Fill ``step`` with the way to the top of the quadratic model inside the region, and return its slope.

    This is a primal active-set method.
    """
    size = len(point)
    system, solution, active = np.empty((2 * size, 2 * size + 1)), np.empty(2 * size), np.empty(size, np.int64)
    held = 0
    for i in range(size):
        step[i] = 0.0
    for _ in range(10 * size):
        unknowns = size + held
        for i in range(size):
            slope = gradient[i]
            for j in range(size):
                system[i, j] = curvature[i, j]
                slope -= curvature[i, j] * step[j]
            system[i, unknowns] = slope
        for k in range(held):
            for i in range(unknowns + 1):
                system[size + k, i] = 0.0
            for i in range(size):
                system[i, size + k] = system[size + k, i] = rows[active[k], i]
        _solve(system, unknowns, solution)
        length, blocking = 1.0, -1
        for row in range(len(rows)):
            approach, slack = 0.0, limits[row]
            for i in range(size):
                approach += rows[row, i] * solution[i]
                slack -= rows[row, i] * (point[i] + step[i])
            if approach > 1e-12 and max(slack, 0.0) < length * approach:
                # After a long step, rounding can seem to approach a constraint that is already held. To hold it twice
                # would make the system singular.
                for k in range(held):
                    if active[k] == row:
                        break
                else:
                    length, blocking = max(slack, 0.0) / approach, row
        for i in range(size):
            step[i] += length * solution[i]
        if blocking >= 0 and held < size:
            active[held] = blocking
            held += 1
            continue
        # A negative multiplier marks a constraint that the optimum pulls away from.
        released, lowest = -1, 0.0
        for k in range(held):
            if solution[size + k] < lowest:
                released, lowest = k, solution[size + k]
        if released < 0:
            break
        held -= 1
        active[released] = active[held]
    gain = 0.0
    for i in range(size):
        gain += gradient[i] * step[i]
    return gain
