"""Correlation matrices: checking, repairing and estimating them."""

import math
from typing import Any

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import log
from tailcast._numerics.student import t_log_constant
from tailcast.errors import FitError, InputError

_SMALLEST_EIGENVALUE = 1e-6


def as_matrix(correlation: Any, dim: int | None) -> Array:
    """A valid correlation matrix, from a matrix or from one number for every pair."""
    matrix = np.array(correlation, dtype=float)
    if matrix.ndim == 0:
        matrix = np.where(np.eye(dim or 2, dtype=bool), 1.0, matrix)
    square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1]
    if not (square and np.allclose(matrix, matrix.T) and np.allclose(matrix.diagonal(), 1)):
        raise InputError("a correlation matrix is square and symmetric, with ones on its diagonal")
    if np.linalg.eigvalsh(matrix)[0] <= 0:
        raise InputError("the correlation matrix is not positive definite")
    return matrix


def unit_diagonal(matrix: Array) -> Array:
    """Rescale a covariance matrix, or a stack of them, to correlations."""
    sizes = np.sqrt(np.diagonal(matrix, axis1=-2, axis2=-1))
    return matrix / sizes[..., None, :] / sizes[..., :, None]


def repaired(matrix: Array) -> tuple[Array, tuple[str, ...]]:
    """The matrix with eigenvalues raised to be positive, and a note if any was."""
    values, vectors = np.linalg.eigh(matrix)
    if values[0] >= _SMALLEST_EIGENVALUE:
        return matrix, ()
    raised = (vectors * np.maximum(values, _SMALLEST_EIGENVALUE)) @ vectors.T
    return unit_diagonal(raised), ("correlation matrix repaired",)


def joint_constant(nu: float, dim: int) -> float:
    """The log constant of a t copula's density, apart from the determinant."""
    return t_log_constant(nu, dim) - dim * t_log_constant(nu)


def most_likely(x: Array, nu: float, start: Array) -> tuple[Array, float]:
    """The correlation matrix that maximises the normal (``nu`` infinite) or t likelihood of quantiles ``x``.

    Also the maximum, without the density's constant. Each round weights the observations as the EM
    algorithm does, then takes a Fisher-scoring step that keeps the diagonal at 1.
    """
    try:
        matrix, loglik = _climb(x, nu, start)
    except np.linalg.LinAlgError as error:
        raise FitError("the assets are collinear, so their correlation matrix is singular") from error
    if not math.isfinite(loglik):
        raise FitError("the copula likelihood is not finite")
    return matrix, loglik


@kernel
def _weighted_scatter(x: Array, nu: float, matrix: Array) -> tuple[float, Array]:
    dim, rows = x.shape
    values, vectors = np.linalg.eigh(matrix)
    if values[0] <= 0:
        return -math.inf, matrix
    whitened = np.dot(np.ascontiguousarray((vectors / np.sqrt(values)).T), x)
    distances, weights = np.zeros(rows), np.ones(rows)
    for i in range(dim):
        for t in range(rows):
            distances[t] += whitened[i, t] ** 2
    loglik = -0.5 * rows * np.log(values).sum()
    if nu == math.inf:
        loglik -= 0.5 * distances.sum()
    else:
        for t in range(rows):
            loglik -= (nu + dim) / 2 * log(1 + distances[t] / nu)
            weights[t] = (nu + dim) / (nu + distances[t])
    for i in range(dim):
        for t in range(rows):
            whitened[i, t] = x[i, t] * weights[t] / rows
    return loglik, np.dot(whitened, x.T)


@kernel
def _climb(x: Array, nu: float, matrix: Array) -> tuple[Array, float]:
    loglik, scatter = _weighted_scatter(x, nu, matrix)
    for _ in range(500):
        multipliers = np.linalg.solve(matrix * matrix, 1 - np.diag(scatter))
        step = scatter + np.dot(matrix * multipliers, matrix) - matrix
        step = (step + step.T) / 2
        rise = 0.0
        for _ in range(30):
            value, new_scatter = _weighted_scatter(x, nu, matrix + step)
            if value >= loglik - 1e-9:
                matrix, rise, loglik, scatter = matrix + step, value - loglik, value, new_scatter
                break
            step /= 2
        if rise < 1e-6:
            break
    return matrix, loglik
