"""Deciding which columns hold prices, and whose."""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations, permutations

import numpy as np

from tailcast.data.reader.dates import readings
from tailcast.data.reader.grid import Cell
from tailcast.data.reader.numbers import decimal_marks, is_missing, is_number, to_float
from tailcast.data.reader.table import SAMPLE, Table, at
from tailcast.data.reader.vocabulary import (
    DATE_WORDS,
    FIELDS,
    NEVER_PRICES,
    TICKER_WORDS,
    plain,
    price_rank,
    split_heading,
)

_OPTION = "name it with --price-column, or name the columns that are assets with --assets"


@dataclass(frozen=True)
class Column:
    position: int
    heading: str
    #: Empty if the file does not say.
    asset: str = ""
    field: str = ""


@dataclass(frozen=True)
class Layout:
    prices: list[Column]
    #: In a long file, the column that names each row's asset.
    ticker: int | None
    #: Every column of numbers, used or not.
    numeric: list[int]


def text_of(cell: Cell) -> str:
    return (
        f"{cell:g}"
        if isinstance(cell, float) and cell < 1e6
        else str(cell).removesuffix(".0" * isinstance(cell, float))
    )


def find_layout(table: Table, price_column: str | None, assets: list[str] | None) -> Layout:
    numeric, textual = _kinds(table)
    names, fields = _header_rows(table, numeric)
    header = fields or names
    _check_widths(table, header, numeric)
    ticker = _ticker_column(table, header, numeric, textual)
    numeric = [i for i in numeric if i != ticker and not _is_row_number(table, i, text_of(at(header, i)))]
    unused = [text_of(at(header, i)) for i in range(len(header)) if i not in (*numeric, ticker, table.date_column)]
    if any(unused) and not fields and ticker is None:
        table.grid.note(f"left out columns that hold no prices: {', '.join(filter(None, unused))}")
    if not numeric:
        raise table.grid.error("no column holds prices")
    columns = _columns(numeric, names, fields)
    if price_column is not None:
        chosen = [column for column in columns if plain(price_column) in (plain(column.field), plain(column.heading))]
        if not chosen:
            raise table.grid.error(
                f"--price-column: no column is headed {price_column!r}; there are {_listed(columns)}"
            )
    elif (
        assets
        and (chosen := [Column(c.position, c.heading, c.heading) for c in columns if c.heading in assets])
        and not (names and fields)
    ):
        pass
    else:
        chosen = _choose(table, columns, long=ticker is not None)
    return Layout(chosen, ticker, numeric)


def _kinds(table: Table) -> tuple[list[int], list[int]]:
    numeric: list[int] = []
    textual: list[int] = []
    for position in range(max(map(len, table.rows))):
        cells = [cell for cell in table.column(position) if not is_missing(cell)]
        cells = cells[:: max(len(cells) // SAMPLE, 1)]
        if position != table.date_column and cells and not all(map(readings, cells)):
            (numeric if 2 * sum(map(is_number, cells)) >= len(cells) else textual).append(position)
    return numeric, textual


def _header_rows(table: Table, numeric: list[int]) -> tuple[list[Cell], list[Cell]]:
    """The row of names and the row of fields, such as Close; either may be empty."""

    def label(row: list[Cell]) -> str:
        return plain(at(row, table.date_column))

    def words(row: list[Cell]) -> list[str]:
        """The row's entries over the columns of numbers."""
        cells = [at(row, i) for i in numeric if at(row, i) != ""]
        return [
            text_of(cell)
            for cell in cells
            if label(row) in DATE_WORDS | TICKER_WORDS or not all(map(is_number, cells)) or row is table.above[0]
        ]

    rows = [row for row in table.above[-50:] if words(row)]
    most = max((len(words(row)) for row in rows), default=0)
    fields = next(
        (row for row in rows[::-1] if len(words(row)) == most and all(plain(w) in FIELDS for w in words(row))), []
    )
    others = [row for row in rows if row is not fields]
    if fields:
        named = [row for row in others if label(row) in TICKER_WORDS and len(words(row)) == most]
        repeats = len({plain(word) for word in words(fields)}) < most
        return (named or (others[-1:] if repeats else []) or [[]])[0], fields
    full = [row for row in others if len(words(row)) >= most - 1]
    full = [row for row in full if len(set(words(row))) == most] or full
    # The best sign of the row of names is "Date" over the dates; the next best is nothing there.
    ranked = sorted(full, key=lambda row: (label(row) not in DATE_WORDS, label(row) != "", len(words(row)) < most))
    return ranked[0] if ranked and label(ranked[0]) in DATE_WORDS | {""} else (full or [[]])[-1], []


def _check_widths(table: Table, header: list[Cell], numeric: list[int]) -> None:
    """A row with a cell too many or too few would put values under the wrong headings."""
    if not table.grid.separator:
        return
    usual = Counter(map(len, table.rows)).most_common(1)[0][0]
    width = len(header) or usual
    needed = min(width, usual, max(numeric, default=0) + 1)
    for line, row in zip(table.lines, table.rows, strict=True):
        if any(cell != "" for cell in row[width:]):
            cause = "; a decimal or thousands comma needs quotation marks" * (table.grid.separator == ",")
            raise table.grid.error(f"{len(row)} cells, but {width} columns{cause}", line)
        if len(row) < needed and any(map(is_number, row[: table.date_column] + row[table.date_column + 1 :])):
            raise table.grid.error(f"{len(row)} cells, but {width} columns; is the line cut short?", line)


def _ticker_column(table: Table, header: list[Cell], numeric: list[int], textual: list[int]) -> int | None:
    headed = [i for i in sorted(numeric + textual) if plain(at(header, i)) in TICKER_WORDS]
    if headed:
        return headed[0]
    # Without such a heading, a long file shows itself by dates that repeat until a column of names tells them apart.
    dates = len(set(table.dates))
    distinct = {i: len(set(zip(table.dates, table.column(i), strict=True))) for i in textual}
    telling = [i for i in textual if distinct[i] > 1.3 * dates and len(set(table.column(i))) < distinct[i]]
    return max(telling, key=distinct.__getitem__, default=None)


def _is_row_number(table: Table, position: int, heading: str) -> bool:
    if plain(heading) not in ("", "index", "unnamed0", "id", "no", "n", "row"):
        return False
    values = np.array([to_float(cell, ".") for cell in table.column(position)], dtype=float)
    return len(values) > 2 and bool((np.abs(np.diff(values)) == 1).mean() > 0.9)


def _columns(numeric: list[int], names: list[Cell], fields: list[Cell]) -> list[Column]:
    if fields:
        # A name in merged cells stands only over the first of its columns.
        owners = [text_of(at(names, i)) for i in numeric]
        for place in range(1, len(owners)):
            owners[place] = owners[place] or owners[place - 1]
        return [
            Column(i, text_of(at(fields, i)), owner, text_of(at(fields, i)))
            for i, owner in zip(numeric, owners, strict=True)
        ]
    headings = {i: text_of(at(names, i)) for i in numeric}
    return [Column(i, heading, *split_heading(heading)) for i, heading in headings.items()]


def _choose(table: Table, columns: list[Column], *, long: bool) -> list[Column]:
    fields = Counter(column.asset for column in columns if column.field)
    ranks = [price_rank(column.field) for column in columns if not column.asset]
    one_asset = (
        long or len(ranks) == len(columns) or {0, 1} & set(ranks) or (len(ranks) > 1 and 2 in ranks) or len(ranks) > 2
    )
    if len(columns) == 1 and plain(columns[0].field) not in NEVER_PRICES:
        return [
            Column(
                columns[0].position,
                columns[0].heading,
                columns[0].heading if columns[0].asset == columns[0].heading else columns[0].asset,
            )
        ]
    if one_asset:
        return [_best(table, [column for column in columns if not column.asset] or columns, columns)]
    if all(column.heading == column.field for column in columns) or (
        max(fields.values(), default=0) > 1 and "" not in fields
    ):
        if stray := [c for c in columns if not c.field and not c.heading.startswith(tuple(fields))]:
            table.grid.note(f"left out columns that name no field such as Close: {_listed(stray)}")
        groups = [[column for column in columns if column.asset == asset and column.field] for asset in fields]
        return [_best(table, group, group) for group in groups]
    return _wide(table, columns, ambiguous=2 in ranks)


def _best(table: Table, candidates: list[Column], among: list[Column]) -> Column:
    ranks = {column: rank for column in candidates if (rank := price_rank(column.field)) is not None}
    best = [column for column, rank in ranks.items() if rank == min(ranks.values())]
    if not best or any(table.column(column.position) != table.column(best[0].position) for column in best[1:]):
        raise table.grid.error(f"cannot tell which of {_listed(best or among)} is the price; {_OPTION}")
    return best[0]


def _wide(table: Table, columns: list[Column], *, ambiguous: bool) -> list[Column]:
    if volumes := [column for column in columns if plain(column.field) in NEVER_PRICES and not column.asset]:
        table.grid.note(f"left out columns that hold no prices: {_listed(volumes)}")
    columns = [column for column in columns if column not in volumes]
    if ambiguous or not all(column.heading for column in columns) or _look_like_bars(table, columns):
        raise table.grid.error(
            f"cannot tell if {_listed(columns)} are several assets, or which is the price; {_OPTION}"
        )
    return [Column(column.position, column.heading, column.heading) for column in columns]


def _look_like_bars(table: Table, columns: list[Column]) -> bool:
    """Whether four columns are the open, high, low and close of one asset, under headings that we do not know."""
    if not 4 <= len(columns) <= 8 or len(table.rows) < 10:
        return False
    cells = [table.column(column.position)[:SAMPLE] for column in columns]
    mark = "," if any(isinstance(cell, str) and decimal_marks(cell) == "," for cell in cells[0]) else "."
    values = np.array([[to_float(cell, mark) for cell in column] for column in cells], dtype=float)
    values = values[:, np.isfinite(values).all(axis=0)]
    for high, low in permutations(values, 2):
        inside = [row for row in values if ((low <= row) & (row <= high)).mean() > 0.97] if high.size else []
        crossing = any(
            0.15 < (one > other).mean() < 0.85 and np.abs(np.diff(one > other)).mean() > 0.25
            for one, other in combinations(inside, 2)
        )
        if len(inside) >= 4 and crossing and np.median(high - low) < 0.15 * np.median(low):
            return True
    return False


def _listed(columns: list[Column]) -> str:
    return ", ".join(column.heading or f"column {column.position + 1}" for column in columns[:12]) + ", …" * (
        len(columns) > 12
    )
