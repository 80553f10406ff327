"""The DCC recursion, with the derivatives of its likelihood, and its simulation.

A small matrix is too short a loop to vectorise. So the last axis of every matrix holds *lanes*, which are consecutive
days or paths, and the processor factorises several at once. Only triangles are stored and used.

``news`` has shape (kinds, assets, days): the shocks, and in the asymmetric model their negative parts too. Each kind
has a target and a weight, ``a`` or ``g``. Then ``Q - Qbar`` is the weighted total of the kinds' discounted sums of
surprises.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import log, multiply_add

#: A day's vectors: Q's diagonal; the shocks on Q's scale; those divided by Q's factor; divided by Q; and then times
#: the weight that the t law gives the day. The last is room for a running total.
DIAGONAL, SCALED, WHITENED, PULLED, WEIGHTED, TOTAL = range(6)


def _lanes(dim: int) -> int:
    """As many as leave the matrices in the processor's cache."""
    return 32 if dim > 20 else 64 if dim > 10 else 128


def _aligned(*shape: int) -> Array:
    """Room that begins on a cache line. NumPy's need not, and then every vector that is loaded straddles two."""
    room = np.empty(math.prod(shape) + 8)
    return room[-room.ctypes.data % 64 // 8 :][: math.prod(shape)].reshape(shape)


def likelihood_terms(
    news: Array, targets: Array, weights: Array, b: float, inverse_nu: float, *, slopes: bool
) -> tuple[Array, Array, Array]:
    """Each day's ``log det R`` and ``x' R^-1 x``. ``news`` begins with the day before the sample.

    With ``slopes``, also the derivatives of the day's log density, of shape (kinds, 2, days): by each kind's weight,
    and by ``b`` for a unit of that weight.
    """
    kinds, dim, days = *news.shape[:2], news.shape[2] - 1
    lanes = _lanes(dim)
    chunks = -(-days // lanes)
    padded = np.zeros((kinds, dim, chunks * lanes + 1))
    padded[:, :, : days + 1] = news
    terms, carried = np.zeros((chunks, 2 + 2 * kinds, lanes)), np.zeros((2 * kinds, dim, dim))
    room = _aligned(2 * kinds, dim, dim, lanes), _aligned(2, dim, dim, lanes), _aligned(6, dim, lanes)
    _fill_terms(padded, targets, weights, b, inverse_nu, slopes, carried, *room, terms)
    rows = terms.swapaxes(0, 1).reshape(2 + 2 * kinds, -1)[:, :days]
    return rows[0], rows[1], rows[2:].reshape(kinds, 2, days)


def simulate_paths(draws: Array, start: Array, constant: Array, a: float, b: float, g: float) -> Array:
    """Correlate unit-variance draws of shape (assets, days, paths), each path moving its own Q from ``start``."""
    x, dim = np.array(draws, order="C"), len(draws)
    _correlate(x, start, constant, a, b, g, _aligned(2, dim, dim, _lanes(dim)), _aligned(3, dim, _lanes(dim)))
    return x


@kernel
def _subtract_products(total: Array, left: Array, i: int, right: Array, j: int, first: int, last: int) -> None:
    """Take from each lane the inner product of ``left[i, first:last]`` and ``right[j, first:last]``."""
    # Four terms to a pass, since the loads and stores of the total would otherwise be most of the work.
    rest = last - (last - first) % 4
    for k in range(first, rest, 4):
        for t in range(len(total)):
            one = left[i, k, t] * right[j, k, t] + left[i, k + 1, t] * right[j, k + 1, t]
            total[t] -= one + left[i, k + 2, t] * right[j, k + 2, t] + left[i, k + 3, t] * right[j, k + 3, t]
    for k in range(rest, last):
        for t in range(len(total)):
            total[t] -= left[i, k, t] * right[j, k, t]


@kernel
def _factorise(q: Array, factor: Array, total: Array) -> None:
    """Cholesky's factor, with the reciprocals of its diagonal."""
    for i in range(len(q)):
        for j in range(i + 1):
            for t in range(len(total)):
                total[t] = q[i, j, t]
            _subtract_products(total, factor, i, factor, j, 0, j)
            if i == j:
                for t in range(len(total)):
                    factor[i, i, t] = 1 / math.sqrt(total[t])
            else:
                for t in range(len(total)):
                    factor[i, j, t] = total[t] * factor[j, j, t]


@kernel
def _advance(news: Array, targets: Array, b: float, first: int, carried: Array, sums: Array) -> None:
    """For a chunk of days, each kind's discounted sum of surprises, and then its derivative by ``b``."""
    for kind in range(len(news)):
        for i in range(news.shape[1]):
            for j in range(i + 1):
                total, by_b, target = carried[2 * kind, i, j], carried[2 * kind + 1, i, j], targets[kind, i, j]
                one, other = news[kind, i, first:], news[kind, j, first:]
                for t in range(sums.shape[3]):
                    by_b = sums[2 * kind + 1, i, j, t] = multiply_add(b, by_b, total)
                    total = sums[2 * kind, i, j, t] = multiply_add(b, total, one[t] * other[t] - target)
                carried[2 * kind, i, j], carried[2 * kind + 1, i, j] = total, by_b


@kernel
def _invert(factor: Array, inverse: Array, total: Array) -> None:
    """The transpose of the factor's inverse, which is an upper triangle."""
    for i in range(len(factor)):
        for t in range(len(total)):
            inverse[i, i, t] = factor[i, i, t]
        for j in range(i):
            for t in range(len(total)):
                total[t] = 0.0
            _subtract_products(total, factor, i, inverse, j, j, i)
            for t in range(len(total)):
                inverse[j, i, t] = total[t] * factor[i, i, t]


@kernel
def _add_slopes(inverse: Array, vectors: Array, inverse_nu: float, sums: Array, total: Array, terms: Array) -> None:
    """The log density's derivative by each entry of Q, times that entry in each of ``sums``."""
    dim, lanes = len(inverse), len(total)
    diagonal, scaled, pulled, weighted = vectors[DIAGONAL], vectors[SCALED], vectors[PULLED], vectors[WEIGHTED]
    for i in range(dim):
        for t in range(lanes):
            total[t] = 0.0
        _subtract_products(total, inverse, i, vectors, WHITENED, i, dim)
        for t in range(lanes):
            pulled[i, t] = -total[t]
            weighted[i, t] = -total[t] * (1 + dim * inverse_nu) / (1 + (terms[1, t] - 2) * inverse_nu)
        for j in range(i + 1):
            for t in range(lanes):
                total[t] = weighted[i, t] * pulled[j, t]
            _subtract_products(total, inverse, i, inverse, j, i, dim)
            if i == j:
                for t in range(lanes):
                    total[t] = (total[t] + (1 - weighted[i, t] * scaled[i, t]) / diagonal[i, t]) / 2
            for row in range(len(sums)):
                for t in range(lanes):
                    terms[2 + row, t] += total[t] * sums[row, i, j, t]


@kernel
def _fill_terms(
    news: Array,
    targets: Array,
    weights: Array,
    b: float,
    inverse_nu: float,
    slopes: bool,
    carried: Array,
    sums: Array,
    matrices: Array,
    vectors: Array,
    terms: Array,
) -> None:
    q, factor, dim, lanes = matrices[0], matrices[1], news.shape[1], terms.shape[2]
    total = vectors[TOTAL, 0]
    for chunk in range(len(terms)):
        _advance(news, targets, b, chunk * lanes, carried, sums)
        for i in range(dim):
            for j in range(i + 1):
                for t in range(lanes):
                    q[i, j, t] = targets[0, i, j] + weights[0] * sums[0, i, j, t]
                if len(news) > 1:
                    for t in range(lanes):
                        q[i, j, t] += weights[1] * sums[2, i, j, t]
        _factorise(q, factor, total)
        for i in range(dim):
            today = news[0, i, chunk * lanes + 1 :]
            for t in range(lanes):
                vectors[DIAGONAL, i, t] = q[i, i, t]
                vectors[SCALED, i, t] = total[t] = today[t] * math.sqrt(q[i, i, t])
            _subtract_products(total, factor, i, vectors, WHITENED, 0, i)
            for t in range(lanes):
                vectors[WHITENED, i, t] = total[t] = total[t] * factor[i, i, t]
            for t in range(lanes):
                terms[chunk, 0, t] -= log(factor[i, i, t] * factor[i, i, t] * q[i, i, t])
                terms[chunk, 1, t] += total[t] * total[t]
        if slopes:
            _invert(factor, q, total)
            _add_slopes(q, vectors, inverse_nu, sums, total, terms[chunk])


@kernel
def _correlate(
    x: Array, start: Array, constant: Array, a: float, b: float, g: float, matrices: Array, vectors: Array
) -> None:
    dim, days, paths = x.shape
    q, factor = matrices[0], matrices[1]
    for first in range(0, paths, q.shape[2]):
        lanes = min(q.shape[2], paths - first)
        draws, shocks, total = vectors[0], vectors[1], vectors[2, 0, :lanes]
        for i in range(dim):
            for j in range(i + 1):
                for t in range(lanes):
                    q[i, j, t] = start[i, j]
        for day in range(days):
            _factorise(q, factor, total)
            for i in range(dim):
                row = x[i, day, first:]
                for t in range(lanes):
                    draws[i, t], total[t] = row[t], -row[t] / factor[i, i, t]
                _subtract_products(total, factor, i, vectors, 0, 0, i)
                for t in range(lanes):
                    shocks[i, t] = row[t] = -total[t] / math.sqrt(q[i, i, t])
                for j in range(i + 1):
                    for t in range(lanes):
                        one, other = shocks[i, t], shocks[j, t]
                        news = a * one * other + g * min(one, 0.0) * min(other, 0.0)
                        q[i, j, t] = constant[i, j] + news + b * q[i, j, t]
