"""Finding the table among a file's rows: its date column, its dates, and the rows above it."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

import numpy as np

from tailcast.data.reader.dates import ORDERS, readings, serial_readings
from tailcast.data.reader.grid import Cell, Grid
from tailcast.data.reader.numbers import is_missing, is_number
from tailcast.data.reader.vocabulary import DATE_WORDS, plain

Reader = Callable[[Cell], dict[str, date]]
#: Layout is judged on this many rows from each end.
SAMPLE = 300


@dataclass
class Table:
    grid: Grid
    date_column: int
    #: The undated rows above the data: titles and headers.
    above: list[list[Cell]]
    lines: list[int]
    rows: list[list[Cell]]
    dates: list[date]

    def column(self, position: int) -> list[Cell]:
        return [at(row, position) for row in self.rows]


def at(row: list[Cell], position: int) -> Cell:
    return row[position] if position < len(row) else ""


def find_table(grid: Grid, date_order: str | None, date_column: str | None) -> Table:
    position, read = _date_column(grid, date_column)

    def has_values(row: list[Cell]) -> bool:
        return any(is_number(cell) for i, cell in enumerate(row) if i != position)

    dated = [number for number, (_, row) in enumerate(grid.rows) if read(at(row, position))]
    first = next((number for number in dated if has_values(grid.rows[number][1])), None)
    if first is None:
        raise grid.error("no row has both a date and a number")
    # Rows such as "1999-01-01;." come before the first price, but belong to the data.
    while first and read(at(grid.rows[first - 1][1], position)):
        first -= 1
    above = [row for _, row in grid.rows[:first]]
    lines, rows = [], []
    for number, (line, row) in enumerate(grid.rows):
        cell = at(row, position)
        if number >= first and read(cell):
            lines.append(line)
            rows.append(row)
        elif has_values(row) and (first <= number <= dated[-1] or re.fullmatch(r"\d[\d\-/. ]{5,}", str(cell))):
            if row not in above:
                raise grid.error(f"{cell!r} in column {position + 1} is not a date", line)
        elif (number > first and row not in above) or (
            number == first - 1 and cell == "" and len(above) > 1 and all(is_number(c) or is_missing(c) for c in row)
        ):
            grid.note(f"left out line {line}, which has no date")
    dates = _dates(grid, [at(row, position) for row in rows], lines, read, date_order)
    return Table(grid, position, above, lines, rows, dates)


def _date_column(grid: Grid, wanted: str | None) -> tuple[int, Reader]:
    head = [row for _, row in grid.rows[:SAMPLE]]
    names = DATE_WORDS if wanted is None else {plain(wanted)}
    headed = [i for row in head[:50] for i, cell in enumerate(row) if plain(cell) in names]
    if wanted is not None and not headed:
        raise grid.error(f"--date-column: no column is headed {wanted!r}")
    counts = Counter(
        i for row in head for i, cell in enumerate(row) if (wanted is None or i in headed) and readings(cell)
    )
    # A volume can look like 20200102 now and then, but not row after row.
    filled = Counter(i for row in head for i, cell in enumerate(row) if i in counts and not is_missing(cell))
    found = [i for i in sorted(counts) if counts[i] >= 0.5 * max(counts.values()) and counts[i] > 0.05 * filled[i]]
    serials = [
        i for i in headed if sum(bool(serial_readings(at(row, i))) for row in head) > max(counts.values(), default=0)
    ]
    if serials:
        grid.note("read the dates as serial numbers")
        return serials[0], serial_readings
    if not found:
        raise grid.error(
            "found no rows of data with a date such as 2024-01-31; serial numbers count as dates under the heading Date"
        )
    varying = [i for i in found if len({at(row, i) for row in head if readings(at(row, i))}) > 1] or found
    varying = [i for i in varying if i in headed or not all(is_number(at(row, i)) for row in head[-3:])] or varying
    for other in varying[1:]:
        pairs = ((readings(at(row, varying[0])), readings(at(row, other))) for _, row in grid.rows)
        if any(one and two and one != two for one, two in pairs):
            raise grid.error(
                f"columns {varying[0] + 1} and {other + 1} hold different dates; choose one with --date-column"
            )
    return varying[0], readings


def _dates(grid: Grid, cells: list[Cell], lines: list[int], read: Reader, wanted: str | None) -> list[date]:
    options = [read(cell) for cell in cells]
    orders = set(ORDERS if wanted is None else [wanted])
    for cell, line, found in zip(cells, lines, options, strict=True):
        if not orders & set(found):
            cause = f"--date-order {wanted}" if wanted else "the order of day and month in the dates above it"
            raise grid.error(f"{cell!r} does not fit {cause}", line)
        orders &= set(found)
    candidates = {order: [found[order] for found in options] for order in ORDERS if order in orders}
    # With two-digit years, taking the day for the year turns consecutive days into consecutive years.
    daily = {order: days for order, days in candidates.items() if _typical_step(days) < 300}
    candidates = daily or candidates
    if "dmy" in candidates and all("." in str(cell)[:3] for cell in cells):
        return candidates["dmy"]
    first, *others = candidates.values()
    for days in others:
        for cell, line, one, other in zip(cells, lines, first, days, strict=True):
            if one != other:
                choices = " or ".join(f"--date-order {order}" for order in candidates)
                raise grid.error(
                    f"{cell!r} may be {one} or {other}, and no date settles if day or month is first; give {choices}",
                    line,
                )
    return first


def _typical_step(days: list[date]) -> float:
    steps = np.abs(np.diff([day.toordinal() for day in days]))
    return float(np.median(steps[steps > 0])) if steps.any() else 0.0
