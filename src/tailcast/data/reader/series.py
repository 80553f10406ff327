"""One dated series for each asset in a file."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from tailcast.data.reader.columns import Column, Layout, find_layout, text_of
from tailcast.data.reader.grid import read_grid
from tailcast.data.reader.numbers import decimal_marks, depends_on_mark, is_number, to_float
from tailcast.data.reader.table import SAMPLE, Table, find_table
from tailcast.data.reader.vocabulary import price_rank

MAX_ASSETS = 500


@dataclass(frozen=True)
class Options:
    """See :func:`~tailcast.read_prices`."""

    assets: list[str] | None = None
    price_column: str | None = None
    date_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    duplicates: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    #: The values are returns, so they may be negative or carry a percent sign.
    returns: bool = False


@dataclass(frozen=True)
class Found:
    """An asset's values, oldest first. ``name`` is empty if only the file's name can tell."""

    name: str
    path: Path
    column: str
    values: pd.Series
    #: Dated rows whose value is missing.
    blanks: int


def read_file(path: Path, options: Options) -> tuple[list[Found], list[str]]:
    """The file's series, and notes on what was assumed or left out."""
    table = find_table(read_grid(path, options.encoding, options.sheet), options.date_order, options.date_column)
    layout = find_layout(table, options.price_column, options.assets)
    table.grid.limit("assets", len(layout.prices), 20 * MAX_ASSETS if options.assets else MAX_ASSETS)
    rows_of = _rows_by_ticker(table, layout)
    decimal, found = options.decimal or _decimal_mark(table, layout), []
    for column in layout.prices:
        for ticker, rows in rows_of.items():
            name = ticker or column.asset
            if name and options.assets and name not in options.assets:
                found.append(Found(name, path, column.heading, pd.Series(dtype=float), 0))
                continue
            values = _values(table, column, rows, decimal, options)
            series = _dated(table, rows, values, name or column.heading, column, options)
            found.append(Found(name, path, column.heading, series, int(np.isnan(values).sum())))
    return found, list(dict.fromkeys(table.grid.notes))


def _rows_by_ticker(table: Table, layout: Layout) -> dict[str, list[int]]:
    if layout.ticker is None:
        return {"": list(range(len(table.rows)))}
    rows = defaultdict(list)
    for number, cell in enumerate(table.column(layout.ticker)):
        if cell == "":
            raise table.grid.error("this row names no asset", table.lines[number])
        rows[text_of(cell)].append(number)
    table.grid.limit("assets", len(rows), 20 * MAX_ASSETS)
    return rows


def _decimal_mark(table: Table, layout: Layout) -> str:
    used = [column.position for column in layout.prices]
    if (example := depends_on_mark(cell for position in used for cell in table.column(position))) is None:
        return "."
    for position in [*used, *layout.numeric]:
        marks = [
            decimal_marks(cell)
            for cell in table.column(position)[: 20 * SAMPLE]
            if isinstance(cell, str) and is_number(cell)
        ]
        if marks.count(".") != marks.count(","):
            return max(".,", key=marks.count)
    # Every value is like 1.234 or 1,234. Only the custom of the separator is left to go by.
    mark, separator = "." if "." in example else ",", table.grid.separator
    customary = {(".", ","): ".", (".", "\t"): ".", (".", ""): ".", (",", ";"): ",", (",", ","): "."}.get(
        (mark, separator)
    )
    if customary:
        values = np.array([[to_float(cell, customary) for cell in table.column(i)] for i in used], dtype=float)
        with np.errstate(divide="ignore", invalid="ignore"):
            if layout.ticker is not None or not (np.abs(np.diff(np.log10(values))) > 2).any():
                return customary
    raise table.grid.error(f"the mark in {example!r} may be for decimals or thousands; give --decimal . or --decimal ,")


def _values(table: Table, column: Column, rows: list[int], decimal: str, options: Options) -> np.ndarray:
    values = np.empty(len(rows))
    for number, row in enumerate(rows):
        cells = table.rows[row]
        cell = cells[column.position] if column.position < len(cells) else ""
        value, percent = to_float(cell, decimal), isinstance(cell, str) and cell.endswith("%")
        place = (
            f"{text_of(cell)!r} under {column.heading or f'column {column.position + 1}'}"
            if value is None or value <= 0 or percent
            else ""
        )
        if value is None:
            raise table.grid.error(
                f"{place} is not a finite number with the decimal mark {decimal!r}", table.lines[row]
            )
        if place and not options.returns:
            raise table.grid.error(
                f"{place} is not a positive price; if the file holds returns, give --returns", table.lines[row]
            )
        values[number] = value
    return values


def _dated(table: Table, rows: list[int], values: np.ndarray, name: str, column: Column, options: Options) -> pd.Series:
    frame = pd.DataFrame({"value": values, "line": np.take(table.lines, rows)})
    frame["date"] = np.array([table.dates[row] for row in rows], dtype="datetime64[D]").astype("datetime64[us]")
    frame, grid = frame.dropna(), table.grid
    distinct = frame.drop_duplicates(["date", "value"], keep="last" if options.duplicates == "last" else "first")
    if len(distinct) < len(frame):
        grid.note(f"dropped {len(frame) - len(distinct)} exact repeat(s) of {name}")
    clashes = distinct[distinct.duplicated("date", keep=False)]
    if len(clashes) and options.duplicates:
        grid.note(f"kept the {options.duplicates} of several values of {name} on {clashes['date'].nunique()} date(s)")
    elif list(clashes["line"]) == table.lines[-2:] and price_rank(column.field) == 0:
        # Yahoo Finance appends the quote of the moment of the download under the last day's date.
        grid.note(f"left out line {table.lines[-1]}, a live quote with the same date as the last close")
    elif len(clashes):
        day = clashes[clashes["date"] == clashes["date"].iloc[0]]
        (first, line), (second, other) = day[["value", "line"]].to_numpy()[:2]
        raise grid.error(
            f"two prices of {name} for {day['date'].iloc[0]:%Y-%m-%d}: "
            f"{first:g} here and {second:g} on line {other:.0f}; give --duplicates first or --duplicates last",
            int(line),
        )
    series = distinct.drop_duplicates("date", keep=options.duplicates or "first").set_index("date")["value"]
    if not (series.index.is_monotonic_increasing or series.index.is_monotonic_decreasing):
        grid.note("the rows are not in order of date, and were sorted; check that no date is mistyped")
    return series.sort_index()
