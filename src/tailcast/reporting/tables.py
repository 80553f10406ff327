"""Tables that read well in a notebook, in the book and in a report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from html import escape
from numbers import Integral, Real
from typing import Any

import pandas as pd

Format = str | Callable[[Any], str]


@dataclass(frozen=True)
class Shown:
    """Something with an HTML face and a plain one."""

    html: str
    text: str

    def _repr_html_(self) -> str:
        return self.html

    def __repr__(self) -> str:
        return self.text


def percent(level: float) -> str:
    return f"{100 * level:g}%"


def p_value(value: float) -> str:
    return "n/a" if pd.isna(value) else "<0.001" if value < 0.001 else f"{value:.3f}"


def cell_text(value: Any, style: Format = ",.3f") -> str:
    if callable(style):
        return style(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    if pd.isna(value):
        return ""
    if isinstance(value, Integral):
        return f"{int(value):,}"
    return format(value, style) if isinstance(value, Real) else str(value)


def grid(cells: pd.DataFrame) -> str:
    """HTML for a table whose cells are HTML already. Labels are escaped; a wide table scrolls."""
    names = [escape(str(name or "")) for name in cells.index.names]
    head = "".join(f'<th class="label">{name}</th>' for name in names)
    head += "".join(f"<th>{escape(_joined(column))}</th>" for column in cells.columns)
    rows, above = [], ()
    for key, *values in cells.itertuples(name=None):
        parts = key if isinstance(key, tuple) else (key,)
        # A label that repeats the one above it is left out, as in a printed table.
        labels = ["" if parts[: i + 1] == above[: i + 1] else part for i, part in enumerate(parts[:-1])]
        starts = ' class="group"' if labels and labels[0] != "" else ""
        row = "".join(_row_label(_joined(label)) for label in [*labels, parts[-1]])
        rows.append(f"<tr{starts}>{row}{''.join(f'<td>{value}</td>' for value in values)}</tr>")
        above = parts
    body = f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"
    return f'<div class="tailcast-scroll" style="overflow-x:auto"><table class="tailcast">{body}</table></div>'


def table(data: pd.DataFrame | pd.Series, style: Format = ",.3f", columns: Mapping[Any, Format] | None = None) -> Shown:
    """A table with its numbers rounded by ``style``, or by the entry of ``columns`` for their column."""
    frame, styles = pd.DataFrame(data), columns or {}
    texts = pd.DataFrame(
        {
            name: [cell_text(value, styles.get(name, style)) for value in values.tolist()]
            for name, values in frame.items()
        },
        frame.index,
    )
    return Shown(grid(texts.map(escape)), texts.to_string())


def _row_label(text: str) -> str:
    # A browser would break a model's name at each hyphen, and a vine's edge, "5 6 | 1 2 3 4", at each space.
    unbroken = "" if " " in text and any(map(str.isalpha, text)) else ' style="white-space:nowrap"'
    return f'<th class="label"{unbroken}>{escape(text)}</th>'


def _joined(label: Any) -> str:
    return ", ".join(map(_joined, label)) if isinstance(label, tuple) else cell_text(label, "g")
