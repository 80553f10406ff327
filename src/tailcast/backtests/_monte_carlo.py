"""The exceptions of a correct model, simulated, and the p-values that follow from them."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from numbers import Integral
from typing import Any

import numpy as np
import scipy

from tailcast._numerics import Array

#: With the observed sample these make 5,000.
HISTORIES = 4999
#: Simulations go in batches of about so many numbers, so that memory does not grow with the sample.
_BATCH = 250_000
#: Histories that hold more numbers than this in all are drawn again at each call, and not kept.
_MOST_KEPT = 2_000_000


def tie_margin(statistic: float) -> float:
    """Statistics this close are equal but for rounding. A tie counts as extreme, and so against rejection."""
    return 1e-8 * max(abs(statistic), 1)


def monte_carlo_pvalue(observed: float, simulated: Array) -> float:
    """Dufour's p-value: the observed statistic counts as one more draw, so the test is never oversized."""
    return float((1 + np.sum(simulated >= observed - tie_margin(observed))) / (1 + len(simulated)))


def whole_seed(seed: Any) -> int:
    """A seed by which simulations can be cached, from anything that NumPy takes for one."""
    return int(seed if isinstance(seed, Integral) else np.random.default_rng(seed).integers(2**32))


def batch_sizes(draws: int, width: float) -> list[int]:
    """How to split ``draws`` simulations of ``width`` numbers each."""
    most = max(int(_BATCH / max(width, 1)), 1)
    return [min(most, draws - done) for done in range(0, draws, most)]


@dataclass(frozen=True, eq=False)
class Histories:
    """Simulated backtests of a correct VaR."""

    #: A row for each history and a column for each day, with a 1 for each exception.
    hits: "scipy.sparse.csr_array"
    seed: tuple[int, ...]
    _products: dict[int, Array] = field(default_factory=dict)

    @cached_property
    def excesses(self) -> "scipy.sparse.csr_array":
        """For each exception, how far the loss went beyond the VaR: generalised Pareto, with shape 0.2 and mean 1."""
        amounts = 4 * np.random.default_rng(self.seed).pareto(5, self.hits.nnz)
        return scipy.sparse.csr_array((amounts, self.hits.indices, self.hits.indptr), self.hits.shape)

    def lagged_products(self, lags: int) -> Array:
        """Entry ``[i, j, history]`` counts the days, from ``lags`` on, with exceptions ``i`` and ``j`` days before."""
        if lags not in self._products:
            self._products.clear()
            self._products[lags] = self._count_pairs(lags)
        return self._products[lags]

    def _count_pairs(self, lags: int) -> Array:
        (rows, days), day = self.hits.shape, self.hits.indices
        row = np.arange(rows).repeat(np.diff(self.hits.indptr))
        # A margin between the histories keeps a pair from spanning two of them.
        place = row * (days + lags) + day
        later, distances = [np.arange(len(place))], [np.zeros(len(place), int)]
        for back in range(1, lags + 1):
            near = np.flatnonzero(place[back:] - place[:-back] <= lags) + back
            later.append(near)
            distances.append(place[near] - place[near - back])
        second, distance = np.concatenate(later), np.concatenate(distances)
        products = np.empty((lags + 1, lags + 1, rows))
        for apart in range(lags + 1):
            pairs = second[distance == apart]
            pair_rows, pair_days = row[pairs], day[pairs]
            for lag in range(lags + 1 - apart):
                inside = (pair_days >= lags - lag) & (pair_days < days - lag)
                products[lag, lag + apart] = products[lag + apart, lag] = np.bincount(pair_rows[inside], minlength=rows)
        return products


def correct_histories(days: int, level: float, seed: int, lags: int = 0) -> Iterable[Histories]:
    """:data:`HISTORIES` sequences of independent exceptions, in batches that leave room for products of ``lags``."""
    width = max(days * (1 - level), (lags + 1) ** 2)
    draw = _kept if HISTORIES * width <= _MOST_KEPT else _draw
    return draw(days, level, whole_seed(seed), tuple(batch_sizes(HISTORIES, width)))


def _draw(days: int, level: float, seed: int, batches: tuple[int, ...]) -> Iterator[Histories]:
    rng, tail = np.random.default_rng([seed, days]), 1 - level
    for batch, rows in enumerate(batches):
        # The histories are laid end to end. Drawing the waits costs a number for each exception, not for each day.
        cells, places = rows * days, np.array([-1])
        while places[-1] < cells:
            waits = np.minimum(rng.geometric(tail, int(1.02 * cells * tail) + 100), cells + 1)
            places = np.append(places, places[-1] + waits.cumsum())
        places = places[1 : np.searchsorted(places, cells)]
        starts = np.searchsorted(places, days * np.arange(rows + 1))
        hits = (np.ones(len(places)), (places % days).astype(np.int32), starts.astype(np.int32))
        yield Histories(scipy.sparse.csr_array(hits, (rows, days)), (seed, days, batch + 1))


@lru_cache(maxsize=4)
def _kept(days: int, level: float, seed: int, batches: tuple[int, ...]) -> tuple[Histories, ...]:
    return tuple(_draw(days, level, seed, batches))
