"""From the tables that people have in Python to the one that tailcast uses: a row a date, a column an asset."""

import os
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from tailcast._checks import day_name
from tailcast.data._frame_dates import TIME_WORDS, dated
from tailcast.data.reader.notes import listed
from tailcast.data.reader.vocabulary import NEVER_PRICES, TICKER_WORDS, plain, price_rank, split_heading
from tailcast.errors import InputError

Kind: TypeAlias = Literal["prices", "returns"]

_RETURN_WORDS = frozenset({"return", "returns", "ret", "logreturn", "logreturns", "logret"})


def asset_table(data: Any, kind: Kind) -> pd.DataFrame:
    """Floats, oldest first, with any dates in the index. Missing values stay, for the caller to judge."""
    given = _frame(data, kind)
    if _was_read(given):
        return _oldest_first(given, kind)
    table = _oldest_first(_asset_columns(given, kind) if _holds_only_values(given) else _untangled(given, kind), kind)
    table.attrs = given.attrs
    return table


def _holds_only_values(table: pd.DataFrame) -> bool:
    """Whether no column can be a date, a row number or a ticker. It is quick, and it is so of most tables."""
    index, columns = table.index, table.columns
    if not isinstance(index, pd.RangeIndex | pd.DatetimeIndex) or index.hasnans or columns.nlevels > 1:
        return False
    if any(dtype != np.float64 for dtype in table.dtypes.tolist()) or plain(index.name) in TICKER_WORDS:
        return False
    if any(isinstance(label, tuple) or plain(label) in TIME_WORDS | TICKER_WORDS for label in columns.tolist()):
        return False
    values = table.to_numpy()
    return bool((values != values.round()).any(axis=0).all())


def _untangled(given: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    table = dated(given, kind)
    if isinstance(table.columns, pd.MultiIndex):
        table = _one_level(table, kind)
    ticker = _ticker_column(table)
    return _floats(_asset_columns(table, kind), kind) if ticker is None else _widened(table, ticker, kind)


def _was_read(table: pd.DataFrame) -> bool:
    """Whether our reader has settled that these columns are assets, whatever they are called."""
    summary = table.attrs.get("summary")
    known = {asset.get("asset") for asset in summary.get("assets", ())} if isinstance(summary, dict) else set()
    return (
        isinstance(table.index, pd.DatetimeIndex) and set(table.columns) <= known and (table.dtypes == "float64").all()
    )


def _frame(data: Any, kind: Kind) -> pd.DataFrame:
    if isinstance(data, str | os.PathLike):
        raise InputError(f"expected a table of {kind}, not the name {str(data)!r}; tailcast.read_{kind} reads a file")
    try:
        if isinstance(data, set | frozenset):
            raise TypeError("it has no order")
        if isinstance(data, list | tuple):
            np.shape(data)  # Fails on rows of unequal length, which pandas would pad.
        # Polars and Arrow tables lose their headings in pd.DataFrame.
        table = pd.DataFrame(data.to_pandas() if hasattr(type(data), "to_pandas") else data)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"expected {kind} with a row for each date and a column for each asset, "
            f"but this {type(data).__name__} is no such table: {error}"
        ) from error
    if table.empty:
        raise InputError(f"there are no {kind}")
    if isinstance(data, pd.DataFrame | pd.Series):
        table.attrs = data.attrs
    if isinstance(table.columns, pd.DatetimeIndex) and not isinstance(table.index, pd.DatetimeIndex):
        raise InputError(f"the {kind} have a column for each date, but need a row for each; pass {kind}.T")
    return table


def _are_fields(headings: Iterable[Any]) -> bool:
    """Whether these describe one asset, as Open and Close do. LOW and OPEN alone are tickers."""
    words = set(map(plain, headings))
    telling = any(price_rank(word) in (0, 1) for word in words) or "volume" in words
    known = [word for word in words if not split_heading(word)[0] and word]
    quotes = len(words & {"open", "high", "low", "bid", "ask"}) > 2 or words >= {"high", "ask"}
    return quotes or (telling and len(known) > 1)


def _best_field(headings: list[Any], kind: Kind) -> int:
    """The position of the adjusted close, or else of the close; among returns, of one that says so."""
    ranks = [-1 if kind == "returns" and plain(h) in _RETURN_WORDS else price_rank(str(h)) for h in headings]
    lowest = min((rank for rank in ranks if rank is not None), default=None)
    if lowest is None or ranks.count(lowest) > 1:
        raise InputError(
            f"cannot tell which of {listed(map(str, headings))} holds the {kind}; select it, and drop the others"
        )
    return ranks.index(lowest)


def _one_level(table: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """From a header of fields and tickers, in either order."""
    columns = table.columns
    levels = [list(columns.unique(level)) for level in range(columns.nlevels)]
    named = [level for level, name in enumerate(columns.names) if plain(name) in TICKER_WORDS]
    fields = [level for level, headings in enumerate(levels) if level not in named and _are_fields(headings)]
    fields += [level for level, headings in enumerate(levels) if level not in named and len(headings) == 1]
    if len(fields) > 1 and len(levels[fields[0]]) == 1:
        # One field of one asset: the field is the one that sounds like it.
        fields.sort(key=lambda level: (price_rank(str(levels[level][0])) not in (0, 1), _is_asset(levels[level][0])))
    if fields:
        headings = levels[fields[0]]
        alone = len(headings) == 1 and not _is_no_price(headings[0])
        table = table.xs(headings[0 if alone else _best_field(headings, kind)], axis=1, level=fields[0])
        return _one_level(table, kind) if isinstance(table.columns, pd.MultiIndex) else table
    if len(levels[-1]) == len(columns):
        return table.set_axis(columns.get_level_values(-1), axis=1)
    level = next((level for level in range(columns.nlevels) if level not in named), 0)
    raise InputError(
        f"the {kind} have {columns.nlevels} header levels, and it is not clear which columns to use; "
        f"select them, as in {kind}.xs({levels[level][0]!r}, axis=1, level={level})"
    )


def _is_asset(heading: Any) -> bool:
    return bool(split_heading(str(heading))[0])


def _is_no_price(heading: Any) -> bool:
    # VOL may be a ticker.
    return plain(heading) in NEVER_PRICES and heading not in ("VOL", "vol", "Vol")


def _asset_columns(table: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    """One column for each asset, out of Open, Close and Volume, or AAA.Close and AAA.Volume."""
    headings = list(table.columns)
    if _are_fields(headings):
        return table.iloc[:, [_best_field(headings, kind)]]
    groups: dict[str, dict[int, str]] = defaultdict(dict)
    for position, heading in enumerate(headings):
        asset, field = split_heading(str(heading))
        groups[asset][position] = field or str(heading)
    if any(_are_fields(fields.values()) for fields in groups.values()):
        best = [
            list(fields)[_best_field(list(fields.values()), kind) if len(fields) > 1 else 0]
            for fields in groups.values()
        ]
        table = table.iloc[:, best].set_axis(
            [asset or headings[i] for asset, i in zip(groups, best, strict=True)], axis=1
        )
        headings = [headings[position] for position in best]
    for heading in headings:
        if _is_no_price(heading) or plain(split_heading(str(heading))[1]) == "volume":
            raise InputError(
                f"the column {heading} holds no asset's {kind}; leave it out with {kind}.drop(columns={heading!r}), "
                "or rename it if it does"
            )
    return table


def _ticker_column(table: pd.DataFrame) -> int | None:
    """In a long table, the position of the column that names each row's asset."""
    repeated = not table.index.is_unique
    headed, telling = [], []
    for position, (label, column) in enumerate(table.items()):
        text = column.dtype.kind not in "iuf" and pd.to_numeric(column.astype(str), errors="coerce").isna().all()
        codes = column.dtype.kind in "iu" and max(column.nunique(), table.index.nunique()) < 0.6 * len(table)
        if plain(label) in TICKER_WORDS and (text or repeated or column.nunique() == 1):
            headed.append(position)
        elif (text or codes) and repeated and pd.MultiIndex.from_arrays([table.index, column.astype(str)]).is_unique:
            telling.append(position)
    return next(iter(headed + telling), None) if table.shape[1] > 1 else None


def _widened(table: pd.DataFrame, ticker: int, kind: Kind) -> pd.DataFrame:
    names = table.iloc[:, ticker]
    if names.hasnans:
        raise InputError(f"a row of the {kind} has no {names.name}; drop it with {kind}.dropna()")
    if names.nunique() > 1 and not isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex):
        raise InputError(f"the {kind} have a row for each {names.name}, but no dates; add a column of dates")
    others = [i for i, label in enumerate(table.columns) if i != ticker and plain(label) not in TICKER_WORDS]
    headings = list(table.columns[others])
    alone = len(headings) == 1 and not _is_no_price(headings[0])
    values = _floats(table.iloc[:, [others[0 if alone else _best_field(headings, kind)]]], kind).iloc[:, 0]
    assets = {str(name): values[(names == name).to_numpy()] for name in names.unique()}
    for name, series in assets.items():
        _refuse_repeats(series.index, f"{kind} of {name}", kind)
    return pd.concat(assets, axis=1, sort=True).sort_index()


def _floats(table: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    values = np.empty(table.shape)
    for position, (label, column) in enumerate(table.items()):
        numbers = column if column.dtype.kind in "iuf" else pd.to_numeric(column.astype(str), errors="coerce")
        if (wrong := (numbers.isna() & column.notna()).to_numpy()).any():
            row = int(wrong.argmax())
            raise InputError(
                f"the column {label} holds {str(column.iloc[row])!r} at {day_name(table.index[row])}, which is no "
                f"number; leave the column out with {kind}.drop(columns={label!r}), or read the file with "
                f"tailcast.read_{kind}, which knows thousands marks, currency signs and marks for missing values"
            )
        values[:, position] = numbers.to_numpy(dtype=float, na_value=np.nan)
    return pd.DataFrame(values, table.index, table.columns)


def _refuse_repeats(index: pd.Index, what: str, kind: Kind) -> None:
    if not index.is_unique:
        raise InputError(
            f"the {what} must have one row for each date, but {day_name(index[index.duplicated()][0])} has several; "
            f"keep one of each, as {kind}.groupby(dates).last() does"
        )


def _oldest_first(table: pd.DataFrame, kind: Kind) -> pd.DataFrame:
    _refuse_repeats(table.index, kind, kind)
    if table.index.is_monotonic_increasing:
        return table
    start = f"{kind} must have one row for each date, oldest first"
    if not isinstance(table.index, pd.DatetimeIndex | pd.PeriodIndex):
        raise InputError(
            f"{start}, but their index is not in order and holds no dates; "
            f"if the rows are oldest first, pass {kind}.reset_index(drop=True)"
        )
    if not table.index.is_monotonic_decreasing:
        row = int(np.argmax(table.index[1:] < table.index[:-1]))
        raise InputError(
            f"{start}, but {day_name(table.index[row + 1])} follows {day_name(table.index[row])}; check that day and "
            "month were not confused, and then sort the rows by date"
        )
    if kind == "returns":
        # Differences of prices that ran backwards have the wrong sign, and nothing in them shows it.
        raise InputError(
            f"{start}, but these run backwards; if they were computed in this order, their signs are wrong, "
            "so pass tailcast.log_returns(prices), and otherwise pass returns.iloc[::-1]"
        )
    return table.iloc[::-1]
