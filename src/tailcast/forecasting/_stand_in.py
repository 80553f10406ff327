"""What forecasts a series that its own model cannot describe: the larger of EWMA and historical simulation."""

import math
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy import special

from tailcast._numerics import Array
from tailcast.margins import Ewma, Normal

_DECAY = Ewma().decay
#: Returns closer together than this differ only by rounding.
ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class StandIn:
    """Each quantile of a day's return is EWMA's or the window's own, whichever is farther from the window's median.

    EWMA answers to a jump, which the window's quantiles do not. They in turn remember the moves of a price that has
    stood still, which EWMA forgets. Later days repeat the first, so there is no recursion to explode.
    """

    values: Array = field(repr=False)
    #: Breaks ties among the innovations. Each asset has its own, or they would all break theirs alike.
    seed: int = 0
    index: pd.Index | None = field(default=None, repr=False)
    converged: ClassVar[bool] = False
    law: ClassVar[Normal] = Normal()
    ordered: Array = field(init=False, repr=False)
    median: float = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "ordered", np.sort(self.values))
        object.__setattr__(self, "median", self.ordered.item(len(self.values) // 2))

    @property
    def riskless(self) -> bool:
        return self.ordered.item(-1) - self.ordered.item(0) < ROUNDING

    @property
    def unchanged_share(self) -> float:
        """The share of days with the median return, which is zero for a price that seldom moves."""
        low, high = self.ordered.searchsorted(self.median - ROUNDING), self.ordered.searchsorted(self.median + ROUNDING)
        return int(high - low) / len(self.values)

    @cached_property
    def next_volatility(self) -> float:
        """EWMA's, about the median. Every day's checks need it, and a weighted sum is quicker than a filter."""
        return math.sqrt(_weights(len(self.values)).dot(np.square(self.values - self.median)))

    @property
    def volatility(self) -> pd.Series:
        return pd.Series(self._scales, self.index)

    @property
    def residuals(self) -> pd.Series:
        return pd.Series(self.innovations, self.index)

    @cached_property
    def innovations(self) -> Array:
        """Normal scores of the ranks of the standardised returns, which serve only to fit a copula."""
        shuffled = np.random.default_rng(self.seed).permutation(len(self.values))
        order = shuffled[np.argsort(((self.values - self.median) / self._scales)[shuffled], kind="stable")]
        return special.ndtri((np.argsort(order) + 1) / (len(order) + 1))

    def refilter(self, series: Any) -> Self:
        return type(self)(np.asarray(series), self.seed, series.index if isinstance(series, pd.Series) else None)

    def simulate(self, innovations: Array) -> Array:
        # Counted from the nearer end, and nudged so that rounding cannot pass over historical simulation's own day.
        depth = (special.ndtr(-np.abs(innovations)) * len(self.ordered) + 1e-7).astype(int)
        past = self.ordered[np.where(innovations < 0, depth, -1 - depth)]
        recent = self.median + self.next_volatility * innovations
        return np.where(innovations < 0, np.minimum(past, recent), np.maximum(past, recent))

    @property
    def _scales(self) -> Array:
        """Each day's EWMA volatility, from the days before it."""
        squares = (self.values - self.median) ** 2
        first = squares.mean()
        variances = pd.Series(np.append(first, squares[:-1])).ewm(alpha=1 - _DECAY, adjust=False).mean().to_numpy()
        # After a long standstill EWMA's variance is all but zero, and the smallest move would rank as the largest.
        return np.sqrt(np.maximum(variances, max(0.01 * first, ROUNDING**2)))


@lru_cache(maxsize=1)
def _weights(days: int) -> Array:
    """Of each day's square in an EWMA that starts from their mean."""
    return (1 - _DECAY) * _DECAY ** np.arange(days - 1, -1, -1) + _DECAY**days / days
