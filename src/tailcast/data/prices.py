"""Reading price files."""

from pathlib import Path

import pandas as pd

from tailcast.errors import InputError


def read_prices(*paths: str | Path) -> pd.DataFrame:
    """Read CSV files with ISO dates in the first column and a column of prices for each asset."""
    tables = []
    for path in paths:
        try:
            table = pd.read_csv(path, index_col=0, float_precision="round_trip").astype(float)
            table.index = pd.to_datetime(table.index, format="ISO8601").rename("date")
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: {error}") from error
        tables.append(table.sort_index())
    return pd.concat(tables, axis=1, sort=True)
