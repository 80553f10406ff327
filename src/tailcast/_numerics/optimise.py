"""Likelihood maximisation under linear constraints, built for warm starts.

SciPy's SLSQP solves the same problem, but forgets the curvature between calls and costs more per step
than our likelihoods do. Here yesterday's optimum and curvature start today's fit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from tailcast._numerics import Array, kernel

#: Maps parameters to the log-likelihood and its scores, of shape (parameters, observations).
Objective = Callable[[Array], tuple[float, Array]]

#: The search stops when the next step promises less log-likelihood than this.
TOLERANCE = 1e-7
MAX_STEPS = 300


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
    fresh = curvature is None
    if curvature is None:
        curvature = _outer_product(scores)
    for _ in range(MAX_STEPS):
        step, gain = _constrained_step(curvature, gradient, region.rows, region.limits, point)
        if abs(gain) < tolerance:
            return Optimum(point, loglik, curvature, True)
        found = _line_search(objective, point, loglik, step, gain)
        if found is None:
            if fresh:
                break
            curvature, fresh = _outer_product(scores), True
            continue
        moved, loglik, scores = found
        new_gradient = scores.sum(axis=1)
        curvature = _bfgs(curvature, moved - point, gradient - new_gradient)
        point, gradient, fresh = moved, new_gradient, False
    return Optimum(point, loglik, curvature, False)


def best_of(optima: list[Optimum]) -> Optimum:
    """The highest optimum, preferring those that converged."""
    return max(optima, key=lambda optimum: (optimum.converged, optimum.loglik))


def _outer_product(scores: Array) -> Array:
    product = scores @ scores.T
    return product + np.diag(1e-6 * np.diag(product) + 1e-6)


def _line_search(
    objective: Objective, point: Array, loglik: float, step: Array, gain: float
) -> tuple[Array, float, Array] | None:
    if not gain > 0:
        return None
    length = 1.0
    for _ in range(25):
        trial = point + length * step
        value, scores = objective(trial)
        rise = value - loglik
        if rise >= 1e-4 * length * gain:
            return trial, value, scores
        vertex = 0.5 * gain * length / (gain * length - rise) if np.isfinite(rise) else 0.0
        length *= max(vertex, 0.1)
    return None


@kernel
def _bfgs(curvature: Array, move: Array, fall: Array) -> Array:
    """Powell's damping keeps the matrix positive definite where the likelihood is not concave."""
    size = len(move)
    pushed = np.zeros(size)
    expected = seen = 0.0
    for i in range(size):
        for j in range(size):
            pushed[i] += curvature[i, j] * move[j]
        expected += pushed[i] * move[i]
        seen += fall[i] * move[i]
    share = 1.0 if seen >= 0.2 * expected else 0.8 * expected / (expected - seen)
    seen = share * seen + (1 - share) * expected
    damped = share * fall + (1 - share) * pushed
    updated = curvature.copy()
    for i in range(size):
        for j in range(size):
            updated[i, j] += damped[i] * damped[j] / seen - pushed[i] * pushed[j] / expected
    return updated


@kernel
def _solve(system: Array) -> Array:
    """Gaussian elimination on an augmented matrix. A singular system gives NaN where LAPACK would raise."""
    size = len(system)
    for i in range(size):
        pivot = i
        for row in range(i + 1, size):
            if abs(system[row, i]) > abs(system[pivot, i]):
                pivot = row
        for column in range(size + 1):
            system[i, column], system[pivot, column] = system[pivot, column], system[i, column]
        for row in range(size):
            if row != i:
                factor = system[row, i] / system[i, i]
                for column in range(i, size + 1):
                    system[row, column] -= factor * system[i, column]
    solution = np.empty(size)
    for i in range(size):
        solution[i] = system[i, size] / system[i, i]
    return solution


@kernel
def _constrained_step(
    curvature: Array, gradient: Array, rows: Array, limits: Array, point: Array
) -> tuple[Array, float]:
    """The top of the quadratic model inside the region (a primal active-set method), and its slope."""
    size = len(point)
    step = np.zeros(size)
    active = np.zeros(size, np.int64)
    held = 0
    for _ in range(10 * size):
        system = np.zeros((size + held, size + held + 1))
        for i in range(size):
            system[i, -1] = gradient[i]
            for j in range(size):
                system[i, j] = curvature[i, j]
                system[i, -1] -= curvature[i, j] * step[j]
            for k in range(held):
                system[i, size + k] = system[size + k, i] = rows[active[k], i]
        solution = _solve(system)
        length, blocking = 1.0, -1
        for row in range(len(rows)):
            approach, slack = 0.0, limits[row]
            for i in range(size):
                approach += rows[row, i] * solution[i]
                slack -= rows[row, i] * (point[i] + step[i])
            if approach > 1e-12 and max(slack, 0.0) < length * approach:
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
    return step, (gradient * step).sum()
