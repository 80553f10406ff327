"""The t copula's climb of :func:`~tailcast.copulas._correlation.most_likely`, compiled for refits of a few assets.

On such small matrices NumPy's calls cost far more than their arithmetic. A single fit does not repay the compiling.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import log

#: With more assets than this, BLAS is the quicker.
MOST_ASSETS = 20


@kernel
def climb(x: Array, nu: float, matrix: Array, tolerance: float) -> tuple[float, float]:
    """Improve ``matrix`` in place. Returns its log-likelihood, and the rise that one more step promises."""
    dim = len(x)
    trial, step, next_step = np.zeros((dim, dim)), np.zeros((dim, dim)), np.zeros((dim, dim))
    loglik, promise, length = -math.inf, 0.0, 1.0
    for _ in range(1000):
        for i in range(dim):
            for j in range(dim):
                trial[i, j] = matrix[i, j] + length * step[i, j]
        value, next_promise = _assess(x, nu, trial, next_step)
        if value - loglik >= 0.25 * promise * length:
            loglik, promise, length = value, next_promise, 1.0
            for i in range(dim):
                for j in range(dim):
                    matrix[i, j], step[i, j] = trial[i, j], next_step[i, j]
        else:
            length /= 2
        if not promise >= tolerance or length < 1e-9:
            break
    return loglik, promise


@kernel
def _assess(x: Array, nu: float, matrix: Array, step: Array) -> tuple[float, float]:
    """The log-likelihood, or NaN outside the positive definite matrices; and the promise of ``step``, filled here."""
    dim, rows = x.shape
    root, hadamard_root = np.zeros((dim, dim)), np.zeros((dim, dim))
    for i in range(dim):
        for j in range(i + 1):
            root[i, j], hadamard_root[i, j] = matrix[i, j], matrix[i, j] * matrix[i, j]
    _factorise(root)
    _factorise(hadamard_root)
    white, spread, loglik = np.zeros((dim, rows)), np.zeros((1, rows))[0], 0.0
    for i in range(dim):
        for t in range(rows):
            white[i, t] = x[i, t] / root[i, i]
        for j in range(i):
            weight = root[i, j] / root[i, i]
            for t in range(rows):
                white[i, t] -= weight * white[j, t]
        for t in range(rows):
            spread[t] += white[i, t] * white[i, t] / nu
        loglik -= rows * math.log(root[i, i])
    for t in range(rows):
        loglik -= (nu + dim) / 2 * log(1 + spread[t])
        spread[t] = (1 + dim / nu) / rows / (1 + spread[t])
    surplus, trace, size = np.zeros((dim, dim)), 0.0, 0.0
    for i in range(dim):
        for j in range(i + 1):
            total = 0.0
            for t in range(rows):
                total += spread[t] * white[i, t] * white[j, t]
            surplus[i, j] = surplus[j, i] = total - (i == j)
            size += (1 if i == j else 2) * surplus[i, j] * surplus[i, j]
        trace += surplus[i, i]
    # From here ``step`` holds the surplus in the assets' own coordinates.
    half, solved = np.zeros((dim, dim)), np.zeros((2, dim))
    _multiply_transposed(root, surplus, half)
    _multiply_transposed(half, root, step)
    for i in range(dim):
        solved[0, i], solved[1, i] = step[i, i], 1.0
    _solve(hadamard_root, solved)
    for_surplus = for_rescaling = 0.0
    for i in range(dim):
        for_surplus += solved[0, i]
        for_rescaling += solved[1, i]
    rescaling, length = (trace - for_surplus) / (nu + for_rescaling), 1 + 2 / (nu + dim)
    size += rescaling * trace
    for k in range(dim):
        solved[0, k] += rescaling * solved[1, k]
        size -= solved[0, k] * step[k, k]
    for i in range(dim):
        for j in range(i):
            move = step[i, j] + rescaling * matrix[i, j]
            for k in range(dim):
                move -= matrix[i, k] * solved[0, k] * matrix[k, j]
            step[i, j] = step[j, i] = length * move
        step[i, i] = 0.0
    return loglik, rows / 4 * length * size


@kernel
def _factorise(lower: Array) -> None:
    """Replace the lower triangle of a symmetric matrix by its Cholesky factor."""
    for i in range(len(lower)):
        for j in range(i + 1):
            rest = lower[i, j]
            for k in range(j):
                rest -= lower[i, k] * lower[j, k]
            lower[i, j] = math.sqrt(rest) if i == j else rest / lower[j, j]


@kernel
def _solve(root: Array, sides: Array) -> None:
    """Replace each row of ``sides`` by the solution of the system that has this Cholesky factor."""
    dim = len(root)
    for row in range(len(sides)):
        for i in range(dim):
            for k in range(i):
                sides[row, i] -= root[i, k] * sides[row, k]
            sides[row, i] /= root[i, i]
        for i in range(dim - 1, -1, -1):
            for k in range(i + 1, dim):
                sides[row, i] -= root[k, i] * sides[row, k]
            sides[row, i] /= root[i, i]


@kernel
def _multiply_transposed(left: Array, right: Array, product: Array) -> None:
    for i in range(len(left)):
        for j in range(len(right)):
            total = 0.0
            for k in range(len(left)):
                total += left[i, k] * right[j, k]
            product[i, j] = total
