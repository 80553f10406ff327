"""One printed table, and a verdict for each of its numbers."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import pandas as pd

from tailcast.papers import tolerances
from tailcast.papers.exhibit import Layout, like, render
from tailcast.papers.tolerances import DIGITS, LABEL, Kind, half_unit, rounds_to
from tailcast.reporting.tables import Shown

#: Panel, row and column.
Cell = tuple[str, str, str]

UNEXPLAINED = "unexplained"
_FEW_DIGITS = "shown: ours rounds to the printed value, which has too few digits to meet the tolerance"


def shown(cause: str) -> str:
    """A cause of a difference that the chapter demonstrates."""
    return f"shown: {cause}"


def suspected(cause: str) -> str:
    """A cause of a difference that we believe but cannot demonstrate."""
    return f"suspected: {cause}"


@dataclass(frozen=True)
class Entry:
    ours: Any
    kind: str
    #: ``data`` (reproduced from market data), ``arithmetic`` (from other printed numbers) or ``input``.
    basis: str
    verdict: str
    note: str = ""


class Sheet:
    """One printed table, and our verdict on each of its numbers."""

    def __init__(
        self, name: str, printed: dict[Cell, str], *, scored: bool, damaged: Collection[Cell] = (), title: str = ""
    ) -> None:
        self.name, self.printed, self.scored, self.title = name, printed, scored, title
        #: Cells of which our copy of the paper has lost a digit or a decimal point.
        self.damaged = damaged
        self.entries: dict[Cell, Entry] = {}

    def number(self, cell: Cell) -> float:
        return float(self.printed[cell])

    def rows(self) -> list[tuple[str, str]]:
        """Each (panel, row), in printed order."""
        return list(dict.fromkeys(cell[:2] for cell in self.printed))

    def compare(self, cell: Cell, ours: Any, kind: Kind, cause: str = UNEXPLAINED, basis: str = "data") -> None:
        """Set our value beside a printed one. ``cause`` is noted only if they differ. A blank cell is skipped."""
        if cell not in self.printed:
            return
        printed = self.printed[cell]
        if cell in self.damaged:
            self.incomparable(cell, "our copy of the paper has lost a character of this number", ours)
        elif kind.agrees(printed, ours):
            self.entries[cell] = Entry(ours, kind.name, basis, "matched")
        else:
            coarse = kind is tolerances.STANDARD_ERROR and rounds_to(printed, ours)
            self.entries[cell] = Entry(ours, kind.name, basis, "differs", _FEW_DIGITS if coarse else cause)

    def setting(self, cell: Cell, ours: Any, cause: str = UNEXPLAINED) -> None:
        """A printed setting that we take as an input; ``ours`` is what the chapter really used."""
        self.compare(cell, ours, LABEL if isinstance(ours, str) else DIGITS, cause, "input")

    def incomparable(self, cell: Cell, reason: str, ours: Any = None) -> None:
        """A number that rests on a series that we lack, or on the authors' random draws."""
        if cell in self.printed:
            self.entries[cell] = Entry(ours, "", "data", "not comparable", reason)

    def erratum(self, cell: Cell, reason: str, ours: Any = None) -> None:
        """A number that the paper's own numbers show to be wrong. Our value from the data stays, if there is one."""
        before = self.entries.get(cell)
        if before is not None and before.ours is not None and (ours is None or before.verdict != "not comparable"):
            self.entries[cell] = replace(before, verdict="erratum", note=reason)
        else:
            self.entries[cell] = Entry(ours, DIGITS.name, "arithmetic", "erratum", reason)

    def derive(
        self, cell: Cell, formula: Callable[..., Any], inputs: Sequence[str], source: str, *, truncated: bool = False
    ) -> None:
        """Check a number against other printed numbers, given as text; ``source`` names them for the note.

        The inputs were rounded too, so the formula is tried at every corner of their rounding intervals.
        If the check holds, a verdict already reached on the data stands. ``truncated`` is for a paper
        that cuts digits off, where others round.
        """
        if cell not in self.printed:
            return
        printed, value = self.printed[cell], formula(*map(float, inputs))
        if isinstance(value, str):
            holds = printed == value
        else:
            ranges = [
                (float(text) - half_unit(text), float(text) + (1 + truncated) * half_unit(text)) for text in inputs
            ]
            reach = [value, *(formula(*corner) for corner in product(*ranges))]
            nearest = min(max(float(printed), min(reach)), max(reach))
            holds = rounds_to(printed, nearest) or (truncated and rounds_to(printed, nearest - half_unit(printed)))
        if not holds:
            ours_is_from_data = cell in self.entries and self.entries[cell].verdict != "not comparable"
            self.erratum(
                cell, f"recomputed from {source}" + f", it is {like(printed, value)}" * ours_is_from_data, value
            )
        elif cell not in self.entries or self.entries[cell].verdict == "not comparable":
            kind = LABEL if isinstance(value, str) else DIGITS
            self.entries[cell] = Entry(value, kind.name, "arithmetic", "matched")

    def recompute(self, cell: Cell, value: Any, source: str) -> None:
        """:meth:`derive` for a value that follows from exact inputs, such as counts."""
        self.derive(cell, lambda: value, (), source)

    def show(self, layout: Layout | None = None) -> Shown:
        return render(self.frame(), layout or Layout(), self.name, self.title)

    def frame(self) -> pd.DataFrame:
        """A row for each printed number."""
        if missing := [cell for cell in self.printed if cell not in self.entries]:
            raise LookupError(f"table {self.name} has no verdict for {len(missing)} numbers, such as {missing[0]}")
        rows = []
        for cell, printed in self.printed.items():
            entry = self.entries[cell]
            absent = entry.ours is None or (isinstance(entry.ours, float) and math.isnan(entry.ours))
            verdict, note = (entry.verdict, entry.note) if self.scored else ("not scored", "")
            ours = "" if absent else like(printed, entry.ours)
            rows.append((self.name, *cell, printed, ours, entry.kind, entry.basis, verdict, note))
        columns = ["table", "panel", "row", "column", "printed", "ours", "kind", "basis", "verdict", "note"]
        return pd.DataFrame(rows, columns=columns)
