"""A paper's sheets, figures and claims, and the count of their verdicts."""

from html import escape
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from tailcast._resources import TABLES
from tailcast.papers.exhibit import VERDICTS, anchor
from tailcast.papers.sheet import Sheet
from tailcast.reporting.tables import Shown, grid, table

_NO_IMAGE = "redrawn from its caption on our data; our copy of the paper has no images to compare with"


class Paper:
    """A paper's printed numbers, table by table. ``paper[2]`` is the sheet of its table 2.

    On a simulated twin the tables are shown, but nothing is scored.
    """

    def __init__(self, key: str, *, simulated: bool = False) -> None:
        self.key, self.simulated = key, simulated
        self._figures: dict[str, str] = {}
        printed = pd.read_csv(TABLES / "published" / f"{key}.csv", dtype=str, keep_default_na=False)
        listed = exhibits().query("paper == @key and kind == 'table'")
        titles = dict(zip(listed["number"], listed["description"] + ".", strict=True))
        self._sheets = {}
        for name, rows in printed.set_index(["panel", "row", "column"]).groupby("table", sort=False):
            damaged = rows.index[rows["note"].str.contains("do not use as printed|digit unreadable")]
            self._sheets[name] = Sheet(
                name, rows["value"].to_dict(), scored=not simulated, damaged=set(damaged), title=titles.get(name, "")
            )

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
