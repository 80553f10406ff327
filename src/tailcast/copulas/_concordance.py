"""Kendall's tau of every pair of columns. A C-vine needs it afresh for each tree."""

import numpy as np
from numpy.typing import NDArray

from tailcast._numerics import Array, kernel

Integers = NDArray[np.int64]


def tau_matrix(columns: Array) -> Array:
    """Tau-b between the rows of ``columns``. A row that is constant, or holds a NaN, has NaN."""
    orders = np.ascontiguousarray(np.argsort(columns, axis=1))
    ordered = np.take_along_axis(columns, orders, axis=1)
    ranks, dense = np.empty_like(orders), np.ones_like(orders)
    dense[:, 1:] += np.cumsum(ordered[:, 1:] != ordered[:, :-1], axis=1)
    np.put_along_axis(ranks, orders, dense, axis=1)
    surplus = np.empty((len(columns), len(columns)))
    _fill_surplus(orders, ranks, surplus)
    # A column's surplus with itself is its number of pairs that are not tied.
    untied = np.where(np.isnan(columns).any(axis=1) | (surplus.diagonal() == 0), np.nan, surplus.diagonal())
    tau = surplus / np.sqrt(np.outer(untied, untied))
    np.fill_diagonal(tau, 1)
    return tau


@kernel
def _fill_surplus(orders: Integers, ranks: Integers, surplus: Array) -> None:
    """Concordant less discordant pairs. Rows enter in one column's order, and a Fenwick tree counts the other's."""
    dim, rows = ranks.shape
    for i in range(dim):
        for j in range(i + 1):
            tree, equal = np.zeros(rows + 1, np.int64), np.zeros(rows + 1, np.int64)
            total = entered = 0
            for place in range(rows):
                # A row enters only once its ties in the first column have all been counted.
                while ranks[i, orders[i, entered]] < ranks[i, orders[i, place]]:
                    node = ranks[j, orders[i, entered]]
                    equal[node] += 1
                    while node <= rows:
                        tree[node] += 1
                        node += node & -node
                    entered += 1
                rank = ranks[j, orders[i, place]]
                below, node = 0, rank - 1
                while node > 0:
                    below += tree[node]
                    node -= node & -node
                total += below - (entered - below - equal[rank])
            surplus[i, j] = surplus[j, i] = total
