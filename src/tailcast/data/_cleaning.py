"""The rule that cleans one market's share prices. It reads the prices and the market's index, and no model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

#: A share's usual move is its median absolute move over so many days around a day.
AROUND = 21
#: A jump departs from the market's return by more than this log return, and by more than so many usual moves.
JUMP, JUMP_IN_USUAL_MOVES = 0.07, 6
#: A misprint is a jump that a second jump takes back within so many days.
MISPRINT_DAYS = 3
#: How far the price may then be from where it was, as a share of the smaller jump.
MISPRINT_REMAINDER = 0.25
#: If more than this share of a market's prices are misprinted on a day, none of that day's is trusted.
SPOILT_DAY = 0.05
#: A log return beyond the first, with a median absolute move below the second in the next days, is no crash.
SPLIT_SIZE, CALM, CALM_DAYS = 0.4, 0.025, 10
MOST_MISPRINTS, LONGEST_STANDSTILL = 1, 10


@dataclass(frozen=True)
class Cleaned:
    #: Of every share that was quoted from the first day, each starting at its first price.
    prices: pd.DataFrame
    #: For every share: the ``misprints`` and ``splits`` that were mended, and why it is ``left_out``, if it is.
    record: pd.DataFrame


def clean(quotes: pd.DataFrame, index: pd.Series) -> Cleaned:
    """``index`` holds the market's closes on its own trading days, which are the days that are judged."""
    carried = quotes.ffill().reindex(index.index, method="ffill")
    prices = carried.loc[:, carried.iloc[0].notna()]
    market = _moves(index)
    misprinted = _misprints(_moves(prices), market)
    spoilt = misprinted.mean(axis=1) > SPOILT_DAY
    misprints, standstill = misprinted[~spoilt].sum(), _longest_standstill(prices)
    misprinted.loc[spoilt] = True
    returns = _moves(prices.mask(misprinted).ffill())
    splits = _splits(returns.sub(market, axis=0))
    left_out = pd.Series("", quotes.columns)
    left_out[misprints.index[misprints > MOST_MISPRINTS]] = "misprinted"
    left_out[standstill.index[standstill > LONGEST_STANDSTILL]] = "stale"
    left_out[quotes.columns.difference(prices.columns)] = "starts late"
    counts = pd.DataFrame({"misprints": misprints, "splits": splits.sum()}).reindex(quotes.columns, fill_value=0)
    mended = prices.iloc[0] * np.exp(returns.mask(splits, market, axis=0).cumsum())
    return Cleaned(mended, counts.assign(left_out=left_out))


def _moves(prices: Any) -> Any:
    return np.log(prices).diff().fillna(0.0)


def _misprints(returns: pd.DataFrame, market: pd.Series) -> pd.DataFrame:
    """Which prices lie between a jump and its reversal.

    The yardstick is local, so that a fall and a rebound in a panic, when every day is wild, are kept.
    """
    size = returns.sub(market, axis=0).abs()
    usual = size.rolling(AROUND, center=True, min_periods=1).median()
    jumps = returns.abs().where((size > JUMP) & (size > JUMP_IN_USUAL_MOVES * usual))
    found = pd.DataFrame(False, returns.index, returns.columns)
    for days in range(1, MISPRINT_DAYS + 1):
        left = returns.rolling(days + 1).sum().shift(-days).abs()
        begins = left < MISPRINT_REMAINDER * np.minimum(jumps, jumps.shift(-days))
        # The end of one misprint is not the beginning of another.
        begins &= ~found.shift(1, fill_value=False)
        for day in range(days):
            found |= begins.shift(day, fill_value=False)
    return found


def _splits(own: pd.DataFrame) -> pd.DataFrame:
    """A crash leaves a share turbulent for weeks. A split, or a like change that the source missed, does not."""
    size = own.abs()
    after = size[::-1].rolling(CALM_DAYS, min_periods=1).median()[::-1].shift(-1)
    return (size > SPLIT_SIZE) & (after < CALM)


def _longest_standstill(prices: pd.DataFrame) -> pd.Series:
    return prices.apply(lambda column: column.diff().ne(0).cumsum().value_counts().max() - 1)
