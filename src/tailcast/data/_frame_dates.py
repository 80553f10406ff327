"""Finding the dates of a table in Python: in its index or in a column, as objects, text or numbers."""

import re
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from tailcast.data.reader.dates import ORDERS, readings, serial_readings
from tailcast.data.reader.notes import listed
from tailcast.data.reader.vocabulary import DATE_WORDS, TICKER_WORDS, plain
from tailcast.errors import InputError

#: What pandas calls a column that was once an index.
_ROW_NUMBER = re.compile(r"(|index|level\d|unnamed\d+(level\d)?|id|row)")
_ZONE = re.compile(r"(?<=:\d\d)(\.\d+)? ?(Z|[+-]\d\d:?\d\d)$")
#: Fewer whole numbers than this, under no heading such as Date, may rise steadily by chance.
_ENOUGH_ROWS = 20
_CALENDAR_WORDS = frozenset({"year", "month", "week", "weekday"})
#: Every heading under which a column of numbers may be taken to tell the time.
TIME_WORDS = _CALENDAR_WORDS | DATE_WORDS


def _words(label: Any) -> set[str]:
    return set(map(plain, label)) if isinstance(label, tuple) else {plain(label)}


def dated(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """With the dates in the index, and with no column that only dates or numbers the rows."""
    if isinstance(table.index, pd.MultiIndex) or plain(table.index.name) in TICKER_WORDS:
        table = table.reset_index(allow_duplicates=True)
    in_columns, counters = {}, []
    for position, (label, column) in enumerate(table.items()):
        if (dates := _dates(pd.Index(column, dtype=column.dtype), label, kind)) is not None:
            in_columns[position] = dates
        elif all(map(_ROW_NUMBER.fullmatch, _words(label))) and _counts_rows(column):
            counters.append(position)
        elif _tells_time(label, column):
            raise InputError(
                f"the column {label} seems to tell the time, but holds no dates such as 2024-01-31; "
                f"convert it with pandas.to_datetime, or leave it out with {kind}.drop(columns={label!r})"
            )
    in_index = None if isinstance(table.index, pd.RangeIndex) else _dates(table.index, table.index.name, kind)
    found = [*([] if in_index is None else [in_index]), *in_columns.values()]
    if any(not np.array_equal(other, found[0]) for other in found[1:]):
        raise InputError(
            f"the {kind} have several sets of dates ({listed(str(dates.name or 'the index') for dates in found)}); "
            f"keep one, or let tailcast.read_{kind} align a file in which each asset has its own"
        )
    table = table.iloc[:, [i for i in range(table.shape[1]) if i not in in_columns and i not in counters]]
    if table.empty:
        raise InputError(f"there are dates, but no {kind}")
    if found and found[0].hasnans:
        raise InputError(f"row {found[0].isna().argmax()} of the {kind} has no date; drop it with {kind}.dropna()")
    return table.set_axis(found[0]) if found else table


def _counts_rows(column: pd.Series) -> bool:
    if column.dtype.kind not in "iu" or column.hasnans or not column.is_unique:
        return False
    return _in_order(pd.Index(column)) or column.max() - column.min() < 2 * len(column)


def _tells_time(label: Any, column: pd.Series) -> bool:
    """DAY and TIME are tickers too, but their prices go both up and down."""
    words = _words(label)
    if "date" in words or column.dtype.kind not in "iuf":
        return "date" in words
    ordered = len(column) >= _ENOUGH_ROWS and _in_order(pd.Index(column))
    return bool(words & _CALENDAR_WORDS) or (ordered and bool(words & DATE_WORDS))


def _dates(values: pd.Index, label: Any, kind: str) -> pd.Index | None:
    """The values as dates, if that is what they are."""
    name = next(filter(None, label), None) if isinstance(label, tuple) else label
    if isinstance(values, pd.DatetimeIndex | pd.PeriodIndex):
        return values.rename(name)
    if values.dtype.kind in "iuf":
        days = _numbered_days(values, headed=bool(_words(label) & DATE_WORDS))
    else:
        days = _written_days(values, kind)
    return None if days is None else pd.DatetimeIndex(days, name=name).as_unit("us")


def _numbered_days(values: pd.Index, *, headed: bool) -> Any:
    """From 20240131, a spreadsheet's day numbers, or time since 1970."""
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    if not (np.isfinite(numbers).all() and (numbers == numbers.round()).all()):
        return None
    steps = np.diff(numbers)
    if not headed and (len(numbers) < _ENOUGH_ROWS or not ((steps > 0).all() or (steps < 0).all())):
        return None
    for read in (readings, serial_readings):
        days = [read(float(number)).get("ymd") for number in numbers]
        # Row numbers can lie in the range of a spreadsheet's days, but they skip no weekend.
        if all(days) and (headed or read is readings or numbers[0] > 1e8 or set(np.abs(steps)) >= {1, 3}):
            return days
    return None


def _written_days(values: pd.Index, kind: str) -> Any:
    """From text or date objects. A zone is ignored: the date is the one written."""
    cells = [cell.isoformat() if isinstance(cell, date) else str(cell).strip() for cell in values.astype(object)]
    missing = values.isna()
    options = [dict.fromkeys(ORDERS) if gap else readings(cell) for cell, gap in zip(cells, missing, strict=True)]
    if 2 * sum(map(bool, options)) <= len(cells) + missing.sum():
        return None
    if not all(options):
        raise InputError(
            f"{cells[options.index({})]!r} stands among the dates of the {kind}, but is no date; drop that row, "
            f"or read the file with tailcast.read_{kind}, which knows titles and several header rows"
        )
    if all(re.match(r"\d{4}-\d\d-\d\d", cell) for cell in cells):
        stamps = pd.to_datetime([_ZONE.sub("", cell) for cell in cells], format="ISO8601", errors="coerce")
        if not stamps.hasnans:
            return stamps
    orders = [order for order in ORDERS if all(order in found for found in options)]
    candidates = {tuple(found[order] for found in options) for order in orders}
    if len(candidates) > 1:
        candidates = {days for days in candidates if _in_order(pd.DatetimeIndex(days))}
    if len(candidates) != 1:
        raise InputError(
            f"dates such as {cells[0]!r} do not settle the order of day, month and year; "
            "convert them with pandas.to_datetime(dates, format=...)"
        )
    return list(candidates.pop())


def _in_order(index: pd.Index) -> bool:
    return index.is_monotonic_increasing or index.is_monotonic_decreasing
