"""From prices to returns."""

from typing import TypeVar

import numpy as np
import pandas as pd

from tailcast._checks import day_name
from tailcast.errors import InputError

_Prices = TypeVar("_Prices", pd.DataFrame, pd.Series)


def log_returns(prices: _Prices) -> _Prices:
    """Daily log returns, as fractions, each dated by its later price.

    A missing or non-positive price is an error, so that no return silently spans or skips a day.
    """
    table = pd.DataFrame(prices)
    if not (table.index.is_monotonic_increasing and table.index.is_unique):
        raise InputError("prices must have one row for each date, oldest first")
    values = table.to_numpy(dtype=float)
    bad = np.argwhere(~(np.isfinite(values) & (values > 0)))
    if len(bad):
        row, column = bad[0]
        raise InputError(
            f"the price of {table.columns[column]} at {day_name(table.index[row])} is {values[row, column]:g}; "
            "prices must be positive numbers"
        )
    return prices.astype(float).apply(np.log).diff().iloc[1:]
