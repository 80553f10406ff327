"""The DCC recursion, with the derivatives of its likelihood.

Loops over a matrix have the days innermost, a chunk at a time, so that the processor factorises several days'
matrices at once. Only lower triangles are stored and used.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel

_CHUNK = 32


@kernel
def _advance(x: Array, targets: Array, weights: Array, state: Array, out: Array, first: int) -> None:
    """Fill ``out[0]`` with Q for a chunk of days, and ``out[1:]`` with its derivatives by a, b and g.

    ``Q - Qbar`` is ``a A + g G``, where A and G are discounted sums of surprises; ``state`` carries A, the
    derivative by b, and G. ``x`` begins with the day before the sample.
    """
    a, b, g = weights[0], weights[1], weights[2]
    days = min(_CHUNK, x.shape[1] - first)
    for i in range(len(x)):
        for j in range(i + 1):
            by_a, by_b, by_g = state[0, i, j], state[1, i, j], state[2, i, j]
            mean, negative_mean = targets[0, i, j], targets[1, i, j]
            one, other = x[i, first:], x[j, first:]
            for t in range(days):
                by_b = a * by_a + g * by_g + b * by_b
                by_a = one[t] * other[t] - mean + b * by_a
                by_g = min(one[t], 0.0) * min(other[t], 0.0) - negative_mean + b * by_g
                out[0, i, j, t] = mean + a * by_a + g * by_g
                out[1, i, j, t], out[2, i, j, t], out[3, i, j, t] = by_a, by_b, by_g
            state[0, i, j], state[1, i, j], state[2, i, j] = by_a, by_b, by_g


@kernel
def _invert_factor(q: Array, factor: Array) -> None:
    """Fill ``factor`` with the inverse of the Cholesky factor of each day's matrix."""
    dim, days = len(q), q.shape[2]
    total = np.empty(days)
    # The factor first, with the reciprocals of its diagonal.
    for i in range(dim):
        for j in range(i + 1):
            for t in range(days):
                total[t] = q[i, j, t]
            for k in range(j):
                for t in range(days):
                    total[t] -= factor[i, k, t] * factor[j, k, t]
            if i == j:
                for t in range(days):
                    factor[i, i, t] = 1 / math.sqrt(total[t])
            else:
                for t in range(days):
                    factor[i, j, t] = total[t] * factor[j, j, t]
    for i in range(dim):
        for j in range(i):
            total[:] = 0.0
            for k in range(j, i):
                for t in range(days):
                    total[t] -= factor[i, k, t] * factor[k, j, t]
            for t in range(days):
                factor[i, j, t] = total[t] * factor[i, i, t]


@kernel
def _measure(x: Array, matrices: Array, factor: Array, terms: Array) -> None:
    """Fill ``terms`` for one chunk; see :func:`likelihood_terms`."""
    dim, days = x.shape
    scaled, whitened, pulled = np.empty((dim, days)), np.zeros((dim, days)), np.zeros((dim, days))
    determinant, precision = np.ones(days), np.empty(days)
    terms[:] = 0.0
    for i in range(dim):
        for t in range(days):
            scaled[i, t] = x[i, t] * math.sqrt(matrices[0, i, i, t])
            determinant[t] /= factor[i, i, t] ** 2 * matrices[0, i, i, t]
        for j in range(i + 1):
            for t in range(days):
                whitened[i, t] += factor[i, j, t] * scaled[j, t]
        for j in range(i + 1):
            for t in range(days):
                pulled[j, t] += factor[i, j, t] * whitened[i, t]
        for t in range(days):
            terms[1, 0, t] += whitened[i, t] ** 2
    for t in range(days):
        terms[0, 0, t] = math.log(determinant[t])
    for i in range(dim):
        for j in range(i + 1):
            precision[:] = 0.0
            for k in range(i, dim):
                for t in range(days):
                    precision[t] += factor[k, i, t] * factor[k, j, t]
            for p in range(1, 4):
                if i == j:
                    for t in range(days):
                        change, inverse = matrices[p, i, i, t], 1 / matrices[0, i, i, t]
                        terms[0, p, t] += (precision[t] - inverse) * change
                        terms[1, p, t] += pulled[i, t] * (scaled[i, t] * inverse - pulled[i, t]) * change
                else:
                    for t in range(days):
                        terms[0, p, t] += 2 * precision[t] * matrices[p, i, j, t]
                        terms[1, p, t] -= 2 * pulled[i, t] * pulled[j, t] * matrices[p, i, j, t]


@kernel
def likelihood_terms(x: Array, targets: Array, weights: Array) -> Array:
    """Shape (2, 4, days): ``log det R`` and ``x' R^-1 x``, each with its derivatives by a, b and g.

    ``x`` has shape (assets, 1 + days), and ``targets`` holds Qbar and Nbar.
    """
    dim, days = len(x), x.shape[1] - 1
    state, matrices = np.zeros((3, dim, dim)), np.zeros((4, dim, dim, _CHUNK))
    factor, chunk, today = np.zeros((dim, dim, _CHUNK)), np.empty((2, 4, _CHUNK)), np.zeros((dim, _CHUNK))
    terms = np.empty((2, 4, days))
    for first in range(0, days, _CHUNK):
        size = min(_CHUNK, days - first)
        _advance(x, targets, weights, state, matrices, first)
        _invert_factor(matrices[0], factor)
        for i in range(dim):
            for t in range(size):
                today[i, t] = x[i, first + 1 + t]
        _measure(today, matrices, factor, chunk)
        for row in range(8):
            for t in range(size):
                terms[row // 4, row % 4, first + t] = chunk[row // 4, row % 4, t]
    return terms


@kernel
def q_path(x: Array, targets: Array, weights: Array, keep: int) -> Array:
    """The last ``keep`` matrices Q, of which the very last is for the day after the sample."""
    dim, days = x.shape
    state, matrices = np.zeros((3, dim, dim)), np.zeros((4, dim, dim, _CHUNK))
    path = np.empty((keep, dim, dim))
    for first in range(0, days, _CHUNK):
        _advance(x, targets, weights, state, matrices, first)
        for day in range(max(first, days - keep), min(first + _CHUNK, days)):
            for i in range(dim):
                for j in range(i + 1):
                    path[day - days + keep, i, j] = path[day - days + keep, j, i] = matrices[0, i, j, day - first]
    return path


@kernel
def simulate_paths(draws: Array, start: Array, targets: Array, weights: Array) -> Array:
    """Correlate unit-variance draws of shape (assets, days, paths), each path moving its own Q."""
    a, b, g = weights[0], weights[1], weights[2]
    dim, days, paths = draws.shape
    x, q, factor = np.empty_like(draws), np.empty((dim, dim)), np.zeros((dim, dim))
    for path in range(paths):
        for i in range(dim):
            for j in range(i + 1):
                q[i, j] = start[i, j]
        for day in range(days):
            for i in range(dim):
                value = 0.0
                for j in range(i + 1):
                    total = q[i, j]
                    for k in range(j):
                        total -= factor[i, k] * factor[j, k]
                    factor[i, j] = math.sqrt(total) if i == j else total / factor[j, j]
                    value += factor[i, j] * draws[j, day, path]
                x[i, day, path] = value / math.sqrt(q[i, i])
                for j in range(i + 1):
                    one, other = x[i, day, path], x[j, day, path]
                    q[i, j] = (1 - a - b) * targets[0, i, j] + a * one * other + b * q[i, j]
                    q[i, j] += g * (min(one, 0.0) * min(other, 0.0) - targets[1, i, j])
    return x
