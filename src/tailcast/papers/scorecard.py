"""A verdict for every printed number."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import pandas as pd

from tailcast._resources import TABLES
from tailcast.papers import tolerances
from tailcast.papers.exhibit import VERDICTS, Layout, like, render
from tailcast.papers.tolerances import DIGITS, LABEL, Kind, half_unit, rounds_to
from tailcast.reporting.tables import Shown, table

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

    def __init__(self, name: str, printed: dict[Cell, str], *, scored: bool) -> None:
        self.name, self.printed, self.scored = name, printed, scored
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
        if kind.agrees(printed, ours):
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
        if before is not None and before.ours is not None:
            self.entries[cell] = replace(before, verdict="erratum", note=reason)
        else:
            self.entries[cell] = Entry(ours, DIGITS.name, "arithmetic", "erratum", reason)

    def derive(self, cell: Cell, formula: Callable[..., Any], inputs: Sequence[str], source: str) -> None:
        """Check a number against other printed numbers, given as text; ``source`` names them for the note.

        The inputs were rounded too, so the formula is tried at every corner of their rounding intervals.
        If the check holds, a verdict already reached on the data stands.
        """
        if cell not in self.printed:
            return
        printed, value = self.printed[cell], formula(*map(float, inputs))
        if isinstance(value, str):
            holds = printed == value
        else:
            ranges = [(float(text) - half_unit(text), float(text) + half_unit(text)) for text in inputs]
            reach = [value, *(formula(*corner) for corner in product(*ranges))]
            holds = rounds_to(printed, min(max(float(printed), min(reach)), max(reach)))
        if not holds:
            self.erratum(cell, f"{source} gives {like(printed, value)}", value)
        elif cell not in self.entries or self.entries[cell].verdict == "not comparable":
            kind = LABEL if isinstance(value, str) else DIGITS
            self.entries[cell] = Entry(value, kind.name, "arithmetic", "matched")

    def recompute(self, cell: Cell, value: Any, source: str) -> None:
        """:meth:`derive` for a value that follows from exact inputs, such as counts."""
        self.derive(cell, lambda: value, (), source)

    def show(self, layout: Layout | None = None) -> Shown:
        return render(self.frame(), layout or Layout())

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


class Paper:
    """A paper's printed numbers, table by table. ``paper[2]`` is the sheet of its table 2.

    On a simulated twin the tables are shown, but nothing is scored.
    """

    def __init__(self, key: str, *, simulated: bool = False) -> None:
        self.key, self.simulated = key, simulated
        printed = pd.read_csv(TABLES / "published" / f"{key}.csv", dtype=str, keep_default_na=False)
        self._sheets = {
            str(name): Sheet(
                str(name), rows.set_index(["panel", "row", "column"])["value"].to_dict(), scored=not simulated
            )
            for name, rows in printed.groupby("table", sort=False)
        }

    def __getitem__(self, name: int | str) -> Sheet:
        return self._sheets[str(name)]

    def scorecard(self) -> pd.DataFrame:
        """A row for each printed number. It is an error if any lacks a verdict."""
        rows = pd.concat([sheet.frame() for sheet in self._sheets.values()], ignore_index=True)
        rows.insert(0, "paper", self.key)
        return rows

    def summary(self) -> Shown:
        """Counts of the verdicts, with reproduction on data apart from arithmetic and inputs."""
        return table(count_verdicts(self.scorecard(), ["basis"]))

    def confirm(self, **claims: Any) -> None:
        """Fail if the real data contradict a statement of the chapter's prose. Twins prove nothing either way."""
        if not self.simulated and (failed := [name for name, holds in claims.items() if not holds]):
            raise AssertionError(f"the prose claims what the numbers no longer show: {', '.join(failed)}")


def count_verdicts(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    bases = {"data": "reproduced on data", "arithmetic": "checked by arithmetic", "input": "taken as input"}
    named = rows.assign(basis=pd.Categorical(rows["basis"].map(bases), list(bases.values())))
    counts = named.groupby([*by, "verdict"], observed=True).size().unstack(fill_value=0)
    counts = counts.reindex(columns=[name for name in VERDICTS if name in counts or name != "not scored"], fill_value=0)
    return counts.assign(total=counts.sum(axis=1)).rename_axis(columns=None)
