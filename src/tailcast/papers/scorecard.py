"""A verdict for every printed number."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from html import escape
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tailcast._resources import TABLES
from tailcast.papers import tolerances
from tailcast.papers.exhibit import VERDICTS, Layout, anchor, like, render
from tailcast.papers.tolerances import DIGITS, LABEL, Kind, half_unit, rounds_to
from tailcast.reporting.tables import Shown, grid, table

#: Panel, row and column.
Cell = tuple[str, str, str]

UNEXPLAINED = "unexplained"
_NO_IMAGE = "redrawn from its caption on our data; our copy of the paper has no images to compare with"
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

    def __init__(self, name: str, printed: dict[Cell, str], *, scored: bool, damaged: Collection[Cell] = ()) -> None:
        self.name, self.printed, self.scored = name, printed, scored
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
        return render(self.frame(), layout or Layout(), anchor("table", self.name))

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
        self._figures: dict[str, str] = {}
        printed = pd.read_csv(TABLES / "published" / f"{key}.csv", dtype=str, keep_default_na=False)
        self._sheets = {}
        for name, rows in printed.set_index(["panel", "row", "column"]).groupby("table", sort=False):
            damaged = rows.index[rows["note"].str.contains("do not use as printed|digit unreadable")]
            self._sheets[name] = Sheet(name, rows["value"].to_dict(), scored=not simulated, damaged=set(damaged))

    def __getitem__(self, name: int | str) -> Sheet:
        return self._sheets[str(name)]

    def figure(self, number: int | str, figure: Figure, caption: str) -> None:
        """Show our version of one of the paper's figures, under its own number."""
        from tailcast.reporting.notebook import show

        self._figures[str(number)] = caption
        label = "SIMULATED twin. " * self.simulated + f"Figure {str(number).upper()}."
        show(figure, f"{label} {caption}", anchor("figure", str(number)))

    def scorecard(self) -> pd.DataFrame:
        """A row for each printed number and each figure. It is an error if any lacks a verdict."""
        parts = [sheet.frame() for sheet in self._sheets.values()]
        verdict, figures = "not scored" if self.simulated else "not comparable", []
        for number in exhibits().query("paper == @self.key and kind == 'figure'")["number"]:
            if number not in self._figures:
                raise LookupError(f"figure {number} of {self.key} has not been redrawn")
            figures.append(
                (f"figure {number}", "all", "all", "all", "", "redrawn", "figure", "figure", verdict, _NO_IMAGE)
            )
        rows = pd.concat([*parts, pd.DataFrame(figures, columns=parts[0].columns)], ignore_index=True)
        rows.insert(0, "paper", self.key)
        return rows

    def summary(self) -> Shown:
        """Counts of the verdicts, with reproduction on data apart from arithmetic and inputs."""
        return table(count_verdicts(self.scorecard(), ["basis"]))

    def verdict(self) -> Shown:
        """The paper's main claims, and whether they hold."""
        return claims_table(self.key)

    def confirm(self, **statements: Any) -> None:
        """Fail if the real data contradict a statement of the chapter's prose. Twins prove nothing either way."""
        if not self.simulated and (failed := [name for name, holds in statements.items() if not holds]):
            raise AssertionError(f"the prose claims what the numbers no longer show: {', '.join(failed)}")


def exhibits() -> pd.DataFrame:
    """Every table and figure of the five papers."""
    return pd.read_csv(TABLES / "published" / "exhibits.csv", dtype=str)


def count_verdicts(rows: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    bases = {"data": "reproduced on data", "arithmetic": "checked by arithmetic", "input": "taken as input"}
    rows = rows[rows["basis"] != "figure"]
    named = rows.assign(basis=pd.Categorical(rows["basis"].map(bases), list(bases.values())))
    counts = named.groupby([*by, "verdict"], observed=True).size().unstack(fill_value=0)
    counts = counts.reindex(columns=[name for name in VERDICTS if name in counts or name != "not scored"], fill_value=0)
    return counts.assign(total=counts.sum(axis=1)).rename_axis(columns=None)


def claims() -> pd.DataFrame:
    """Each paper's main claims, with our verdict and its evidence."""
    return pd.read_csv(TABLES / "claims.csv")


def claims_table(key: str) -> Shown:
    rows = claims().query("paper == @key").set_index("claim")[["verdict", "evidence"]].rename_axis("the paper's claim")
    return Shown(grid(rows.map(lambda text: f'<div class="prose">{escape(text)}</div>')), rows.to_string())
