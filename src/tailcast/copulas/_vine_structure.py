"""Choosing the order of a C-vine or a D-vine, and walking the edges of any vine."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from tailcast._numerics import Array
from tailcast.copulas import _pyvinecopulib as pv
from tailcast.copulas._pair_families import first_from, first_given_second, second_given_first
from tailcast.copulas.ranks import kendall_tau

#: Up to this many assets the best path is found exactly; the work doubles with each one.
_EXACT_PATH = 12
#: An asset, and those that its distribution function is conditional on.
_Conditional = tuple[int, frozenset[int]]


@dataclass(frozen=True)
class Edge:
    """A pair copula of ``first`` and ``second`` given the others, all numbered from 0, and the data it sees."""

    tree: int
    first: int
    second: int
    given: tuple[int, ...]
    copula: Any
    data: Array


def _layout(structure: Any) -> list[list[tuple[int, int, frozenset[int]]]]:
    """For each tree, and each position in it: the first asset, the second, and those given."""
    matrix, dim = (structure.matrix.astype(int) - 1).T.tolist(), structure.dim
    return [
        [
            (column[dim - 1 - at], column[tree], frozenset(column[:tree]))
            for at, column in enumerate(matrix[: -1 - tree])
        ]
        for tree in range(structure.trunc_lvl)
    ]


def edges(structure: Any, u: Array, pair_for: Callable[[int, int, Array], Any]) -> Iterator[Edge]:
    """Tree by tree. ``u`` has a row for each asset; ``pair_for(tree, position, data)`` gives an edge's copula."""
    # Each tree's inputs are made when it asks for them: a C-vine never asks for half.
    inputs: dict[_Conditional, Callable[[], Array]] = {(i, frozenset()): row.view for i, row in enumerate(u)}
    for tree, members in enumerate(_layout(structure)):
        outputs: dict[_Conditional, Callable[[], Array]] = {}
        for position, (first, second, given) in enumerate(members):
            pair = np.array([inputs[first, given](), inputs[second, given]()])
            copula = pair_for(tree, position, pair.T)
            yield Edge(tree, first, second, tuple(sorted(given)), copula, pair.T)
            outputs[first, given | {second}] = cache(partial(first_given_second, copula, *pair))
            outputs[second, given | {first}] = cache(partial(second_given_first, copula, *pair))
        inputs = outputs


def inverse_rosenblatt(vine: Any, independent: Array) -> Array:
    """Draws from the vine, of shape (assets, days, paths), from independent uniforms of that shape."""
    layout, copulas, u = _layout(vine.structure), vine.pair_copulas, independent.copy()
    wanted = {(second, given) for members in layout for _, second, given in members}
    for day in u.swapaxes(0, 1):
        known: dict[_Conditional, Array] = {(layout[0][-1][1], frozenset()): day[layout[0][-1][1]]}
        # An asset's uniform is its probability given all those before it. Each edge takes one condition away.
        for position in reversed(range(len(u) - 1)):
            asset = layout[0][position][0]
            values = day[asset].copy()
            for tree in reversed(range(min(len(layout), len(u) - 1 - position))):
                (_, second, given), copula = layout[tree][position], copulas[tree][position]
                if (key := (asset, given | {second})) in wanted:
                    known[key] = values
                values = first_from(copula, values, known[second, given])
                if (key := (second, given | {asset})) in wanted:
                    known[key] = second_given_first(copula, values, known[second, given])
            known[asset, frozenset()] = day[asset] = values
    return u


def vine_on(structure: Any, u: Array, pair_for: Callable[[int, int, Array], Any]) -> Any:
    """The vine with this structure and the pair copulas that :func:`edges` finds."""
    trees: list[list[Any]] = [[] for _ in range(structure.trunc_lvl)]
    for edge in edges(structure, u, pair_for):
        trees[edge.tree].append(edge.copula)
    return pv.Vinecop.from_structure(structure, pair_copulas=trees)


def canonical_vine(u: Array, roots: Sequence[int] | None, select: Callable[[Array], Any], trees: int) -> Any:
    """Fit a C-vine. With no ``roots``, each tree's is the asset with the largest sum of absolute taus."""
    remaining, order, fitted = dict(enumerate(u)), [], []
    for tree in range(trees):
        if roots is None:
            strength = np.abs(kendall_tau(np.array(list(remaining.values())).T)).sum(axis=0)
            order.append(list(remaining)[int(strength.argmax())])
        else:
            order.append(roots[tree])
        root, pairs = remaining.pop(order[-1]), {}
        for asset, column in remaining.items():
            pairs[asset] = select(np.array([column, root]).T)
            remaining[asset] = first_given_second(pairs[asset], column, root)
        fitted.append(pairs)
    # pyvinecopulib numbers from 1, and lists the first root last.
    backwards = [*remaining, *reversed(order)]
    structure = pv.CVineStructure([asset + 1 for asset in backwards], trees)
    copulas = [[pairs[asset] for asset in backwards[: len(pairs)]] for pairs in fitted]
    return pv.Vinecop.from_structure(structure, pair_copulas=copulas)


def strongest_path(weights: Array) -> list[int]:
    """The path through all assets with the largest sum of weights between neighbours."""
    dim = len(weights)
    if dim > _EXACT_PATH:
        paths = [_greedy_path(weights, start) for start in range(dim)]
        return max(paths, key=lambda path: weights[path[:-1], path[1:]].sum())
    # Held and Karp: the best path through each set of assets that ends at each of them.
    best = {(frozenset([end]), end): (0.0, [end]) for end in range(dim)}
    for _ in range(dim - 1):
        longer: dict[tuple[frozenset[int], int], tuple[float, list[int]]] = {}
        for (visited, end), (total, path) in best.items():
            for step in sorted(set(range(dim)) - visited):
                key, candidate = (visited | {step}, step), (total + weights[end, step], [*path, step])
                longer[key] = max(longer.get(key, candidate), candidate)
        best = longer
    path = max(best.values())[1]
    return min(path, path[::-1])


def _greedy_path(weights: Array, start: int) -> list[int]:
    path = [start]
    while len(path) < len(weights):
        path.append(max((i for i in range(len(weights)) if i not in path), key=lambda i: weights[path[-1], i]))
    return path
