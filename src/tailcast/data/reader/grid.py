"""A file's cells, whatever its container, encoding and separator."""

import codecs
import csv
import io
import unicodedata
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any

from tailcast.data.reader.dates import could_be_date
from tailcast.data.reader.numbers import is_number
from tailcast.errors import InputError

MAX_BYTES = 100_000_000
MAX_ROWS = 1_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 20_000_000

#: A number that the file itself stores as one, or text.
Cell = float | str
_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig")]
_MARKS += [(codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]


@dataclass
class Grid:
    """The rows that are not blank, each with its line number. ``separator`` is empty unless the file is text."""

    label: str
    rows: list[tuple[int, list[Cell]]] = field(default_factory=list)
    separator: str = ""
    notes: list[str] = field(default_factory=list)

    def error(self, cause: str, line: int | None = None) -> InputError:
        place = f", {'line' if self.separator else 'row'} {line}" if line else ""
        return InputError(f"{self.label}{place}: {cause}")

    def note(self, text: str) -> None:
        self.notes.append(f"{self.label}: {text}")

    def limit(self, what: str, count: int, most: int) -> None:
        if count > most:
            raise self.error(f"more than {most:,} {what}, which is the limit")

    def fill(self, rows: Iterable[tuple[int, Iterable[Any]]]) -> None:
        cells = 0
        for line, values in rows:
            row = [_cell(value) for value in values]
            cells += len(row)
            self.limit("rows", line, MAX_ROWS)
            self.limit("columns", len(row), MAX_COLUMNS)
            self.limit("cells", cells, MAX_CELLS)
            if any(cell != "" for cell in row):
                self.rows.append((line, row))


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return (value if value.isascii() else unicodedata.normalize("NFKC", value).replace("\ufeff", "")).strip()
    if value is None or value != value:
        return ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) else str(value)


def read_grid(path: Path, encoding: str | None, sheet: str | None) -> Grid:
    grid = Grid(str(path))
    try:
        with path.open("rb") as file:
            grid.limit("bytes", path.stat().st_size, MAX_BYTES)
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise grid.error(f"cannot be read: {error.strerror}") from error
    grid.limit("bytes", len(content), MAX_BYTES)
    if content.startswith(b"PK\x03\x04"):
        _read_zip(grid, content, encoding, sheet)
    elif content.startswith(b"PAR1"):
        _read_parquet(grid, content)
    elif content.startswith(b"\xd0\xcf\x11\xe0"):
        raise grid.error("this is an old-style .xls file, or a protected workbook; save it as .xlsx or CSV")
    else:
        _read_text(grid, content, encoding)
    if not grid.rows:
        raise grid.error("the file is empty")
    return grid


def _read_zip(grid: Grid, content: bytes, encoding: str | None, sheet: str | None) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Reading never goes past the size that the archive declares.
            grid.limit("bytes when unzipped", sum(member.file_size for member in archive.infolist()), MAX_BYTES)
            if "xl/workbook.xml" in archive.namelist():
                return _read_workbook(grid, content, sheet)
            names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
            tables = [name for name in names if name.lower().endswith((".csv", ".tsv"))] or names
            if len(tables) != 1:
                raise grid.error(f"the archive must hold one CSV file, not {len(tables)}; unzip it and name the files")
            with archive.open(tables[0]) as member:
                return _read_text(grid, member.read(MAX_BYTES), encoding)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise grid.error(f"the archive cannot be read: {error}") from error


def _read_workbook(grid: Grid, content: bytes, sheet: str | None) -> None:
    import warnings

    import openpyxl

    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions, none of which we read.
            warnings.simplefilter("ignore", UserWarning)
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            for page in book.worksheets:
                page.reset_dimensions()
            dated = [page for page in book.worksheets if page.title == sheet or (not sheet and _has_prices(page))]
            chosen = dated or (book.worksheets[:1] if not sheet else [])
            if len(chosen) != 1:
                raise grid.error(f"its sheets are {', '.join(book.sheetnames)}; choose one with --sheet")
            grid.fill(enumerate(chosen[0].iter_rows(values_only=True), 1))
    except InputError:
        raise
    except (KeyError, ValueError, TypeError, SyntaxError, OSError) as error:
        raise grid.error(f"the workbook is damaged: {error}") from error


def _has_prices(page: Any) -> bool:
    return (
        sum(_looks_dated([_cell(value) for value in row]) for row in islice(page.iter_rows(values_only=True), 60)) > 1
    )


def _read_parquet(grid: Grid, content: bytes) -> None:
    import pyarrow
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(io.BytesIO(content))
        grid.limit("rows", file.metadata.num_rows, MAX_ROWS)
        grid.limit("cells", file.metadata.num_rows * file.metadata.num_columns, MAX_CELLS)
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        grid.limit("bytes when unpacked", sum(group.total_byte_size for group in groups), 2 * MAX_BYTES)
        table = file.read().to_pandas()
    except (pyarrow.ArrowException, OSError) as error:
        raise grid.error(f"the Parquet file is damaged: {error}") from error
    table = table.reset_index(drop=table.index.dtype.kind == "i" and table.index.name is None, allow_duplicates=True)
    headers = [[str(name) for name in table.columns.get_level_values(level)] for level in range(table.columns.nlevels)]
    body = table.astype(object).where(table.notna(), None).itertuples(index=False, name=None)
    grid.fill([*((0, header) for header in headers), *enumerate(body, 1)])


def _decode(grid: Grid, content: bytes, encoding: str | None) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), encoding)
    head = content[:400]
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except LookupError as error:
        raise grid.error(f"--encoding: {error}") from error
    except UnicodeDecodeError as error:
        if encoding:
            raise grid.error(f"not valid {encoding} at byte {error.start}; give the right --encoding") from error
    grid.note("not UTF-8, so read as Windows-1252; if the names look wrong, give --encoding")
    return content.decode("cp1252", errors="replace")


def _read_text(grid: Grid, content: bytes, encoding: str | None) -> None:
    text = _decode(grid, content, encoding).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a\x00")
    if "\x00" in text:
        raise grid.error("this is not a CSV, TSV, xlsx, Parquet or zip file")
    grid.limit("rows", text.count("\n"), MAX_ROWS)
    lines = ["" if line.startswith(("```", "sep=", '"sep=')) else line for line in text.split("\n")]
    sample = [line[:20_000] for line in islice(filter(str.strip, lines), 200)]

    def split(some: list[str], separator: str) -> Any:
        return csv.reader(some, delimiter=separator, skipinitialspace=True)

    def evidence(separator: str) -> int:
        return sum(_looks_dated([_cell(value) for value in next(split([line], separator))]) for line in sample)

    # A comma may be a decimal mark, and a space part of a date, so they lose ties.
    grid.separator = max(
        "\t;|, ", key=lambda mark: (evidence(mark), mark != " " and any(mark in line for line in sample[-1:]))
    )
    grid.limit("cells", text.count(grid.separator), MAX_CELLS)
    reader = split(lines, grid.separator)
    try:
        grid.fill((reader.line_num, row) for row in reader)
    except csv.Error as error:
        raise grid.error(
            f"cannot be split into cells: {error}; is a quotation mark unclosed?", reader.line_num
        ) from error


def _looks_dated(row: list[Cell]) -> bool:
    """Whether a row has something like a date, and a number in another cell."""
    dated = next((position for position, cell in enumerate(row) if could_be_date(cell)), None)
    return dated is not None and any(is_number(cell) for position, cell in enumerate(row) if position != dated)
