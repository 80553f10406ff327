"""Correlation matrices: checking, repairing and estimating them."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import lapack

from tailcast._numerics import Array
from tailcast._numerics.student import t_log_constant
from tailcast.copulas._few_correlations import MOST_ASSETS, climb
from tailcast.errors import FitError, InputError

_SMALLEST_EIGENVALUE = 1e-6
#: An estimation stops when its next step promises less log-likelihood than this.
TOLERANCE = 1e-6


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


def cholesky(matrix: Array) -> Array | None:
    """The lower factor, or ``None`` unless the matrix is positive definite. NumPy's checks outlast a small one."""
    factor, failed = lapack.dpotrf(matrix, lower=True)
    return None if failed else factor


def repaired(matrix: Array) -> tuple[Array, tuple[str, ...]]:
    """The matrix with eigenvalues raised to be positive, and a note if any was."""
    if cholesky(matrix - _SMALLEST_EIGENVALUE * np.eye(len(matrix))) is not None:
        return matrix, ()
    values, vectors = np.linalg.eigh(matrix)
    raised = (vectors * np.maximum(values, _SMALLEST_EIGENVALUE)) @ vectors.T
    return unit_diagonal(raised), ("correlation matrix repaired",)


def joint_constant(nu: float, dim: int) -> float:
    """The log constant of a t copula's density, apart from the determinant."""
    return t_log_constant(nu, dim) - dim * t_log_constant(nu)


class Climbed(NamedTuple):
    matrix: Array
    #: Without the density's constant.
    loglik: float
    #: The rise that one more step should bring.
    promise: float


class _Candidate:
    """A correlation matrix, with the normal (``nu`` infinite) or t likelihood of quantiles ``x`` under it.

    ``loglik`` lacks the density's constant, and is minus infinity if the matrix is not positive definite.
    """

    def __init__(self, x: Array, nu: float, matrix: Array) -> None:
        self.matrix, self.loglik, self.promise = matrix, -math.inf, 0.0
        if (factor := cholesky(matrix)) is None:
            return
        dim, rows = x.shape
        white = lapack.dtrtri(factor, lower=True)[0].dot(x)
        distances = np.einsum("it,it->t", white, white)
        if nu == math.inf:
            cost, weighted = distances.sum(), white
        else:
            spread = 1 + distances / nu
            cost, weighted = (nu + dim) * np.log(spread).sum(), white * ((1 + dim / nu) / spread)
        self.loglik = float(-cost / 2 - rows * sum(map(math.log, factor.diagonal().tolist())))
        self._score(factor, weighted.dot(white.T) / rows, nu, rows)

    def _score(self, factor: Array, surplus: Array, nu: float, rows: int) -> None:
        """Prepare a Fisher-scoring step, and ``promise``, the rise that it should bring.

        Where the matrix is the identity, the gradient is the surplus of the weighted scatter over it. Lagrange
        multipliers keep the diagonal at 1. A t sample says little about a common rescaling, so that part of the step
        is lengthened; without this, hundreds of assets take hundreds of steps.
        """
        dim = len(factor)
        surplus.flat[:: dim + 1] -= 1
        targets = np.ones((2, dim))
        targets[0] = (factor.dot(surplus) * factor).sum(axis=1)
        *_, solved, failed = lapack.dgesv(self.matrix * self.matrix, targets.T)
        if failed:
            raise FitError("the assets are collinear, so their correlation matrix is singular")
        trace, (for_surplus, for_rescaling) = float(surplus.trace()), targets[1].dot(solved).tolist()
        rescaling = (trace - for_surplus) / (nu + for_rescaling)
        multipliers, length = solved.dot((1, rescaling)), 1 + 2 / (nu + dim)
        self.promise = rows / 4 * length * (np.vdot(surplus, surplus) + rescaling * trace - multipliers.dot(targets[0]))
        self._parts = factor, surplus, rescaling, multipliers, length

    def step(self) -> Array:
        factor, surplus, rescaling, multipliers, length = self._parts
        step = (
            factor.dot(surplus).dot(factor.T) + rescaling * self.matrix - (self.matrix * multipliers).dot(self.matrix)
        )
        step.flat[:: len(step) + 1] = 0
        return (step + step.T) * (length / 2)


def most_likely(x: Array, nu: float, start: Array, tolerance: float = TOLERANCE) -> Climbed:
    """Climb from ``start`` to the correlation matrix of the highest likelihood."""
    best = _Candidate(x, nu, start)
    if not math.isfinite(best.loglik):
        raise FitError("the copula likelihood is not finite")
    for _ in range(500):
        if not best.promise >= tolerance:
            break
        step = best.step()
        for halvings in range(30):
            trial = _Candidate(x, nu, best.matrix + step * 0.5**halvings)
            if trial.loglik - best.loglik >= 0.25 * best.promise * 0.5**halvings:
                break
        else:
            break
        best = trial
    return Climbed(best.matrix, best.loglik, best.promise)


def refitted(x: Array, nu: float, start: Array, tolerance: float) -> Climbed:
    """As :func:`most_likely` for a finite ``nu``, and quicker where it is called day after day."""
    if len(x) <= MOST_ASSETS:
        matrix = start.copy()
        loglik, promise = climb(x, nu, matrix, tolerance)
        if math.isfinite(loglik + promise):
            return Climbed(matrix, loglik, promise)
    return most_likely(x, nu, start, tolerance)
