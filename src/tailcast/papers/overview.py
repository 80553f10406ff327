"""All five papers at once, from the stored scorecard."""

from html import escape

import pandas as pd
from matplotlib.figure import Figure

from tailcast._resources import TABLES
from tailcast.papers.exhibit import VERDICTS, anchor
from tailcast.papers.scorecard import count_verdicts, exhibits
from tailcast.reporting.style import COLOURS, panels
from tailcast.reporting.tables import Shown, grid

TITLES = {
    "evt_copula_kes": "Kenyan shilling",
    "dcc_europe": "European banks",
    "cvine_mena": "MENA indices",
    "bayes_vine_uk": "UK banks, vines",
    "ms_gjr_uk": "UK banks, regimes",
}
_SHADES = {"matched": COLOURS[0], "differs": COLOURS[1], "erratum": COLOURS[3], "not comparable": "#c8c8c8"}


def stored() -> pd.DataFrame:
    """A row for each printed number and each figure."""
    return pd.read_csv(TABLES / "scorecard.csv", dtype=str, keep_default_na=False)


def counts(basis: str) -> pd.DataFrame:
    """Each paper's verdicts on one basis, and their sum."""
    card = stored()
    table = count_verdicts(card[card["basis"] == basis], ["paper"]).loc[list(TITLES)].rename(TITLES)
    table.loc["all five"] = table.sum()
    return table.rename_axis(None)


def chart() -> Figure:
    """Bars of the verdicts, on data and by arithmetic."""
    bases = {"data": "Reproduced from market data", "arithmetic": "Checked against other printed numbers"}
    with panels(1, 2, 2.7, sharex=True, sharey=True) as (figure, axes):
        for ax, (basis, title) in zip(axes, bases.items(), strict=True):
            rows = counts(basis).drop("all five")[list(_SHADES)][::-1]
            for verdict, left in (rows.cumsum(axis=1) - rows).items():
                ax.barh(rows.index, rows[verdict], left=left, color=_SHADES[verdict], label=verdict, height=0.65)
            ax.set(title=title, xlabel="printed numbers")
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def exhibit_list(key: str) -> Shown:
    """One paper's tables and figures, each with a link to its place in the book and its counts."""
    card, rows = stored().query("paper == @key"), []
    tallies = count_verdicts(card, ["table"])
    listed = exhibits().query("paper == @key")[["kind", "number", "description"]].to_numpy().tolist()
    for kind, number, description in [*listed, ["table", "text", "Numbers in the prose"]]:
        name = "Text" if number == "text" else f"{kind.title()} {number.upper()}"
        link = f'<a href="../papers/{key}.html#{anchor(kind, number)}">{name}</a>: {escape(description)}'
        marks = {mark: tallies.loc[number, v] if kind == "table" else 0 for v, mark in VERDICTS.items() if mark}
        rows.append({"exhibit": f'<div class="prose">{link}</div>'} | {m: str(n or "") for m, n in marks.items()})
    html = grid(pd.DataFrame(rows, [""] * len(rows)))
    return Shown(f"<details><summary>Show the {len(listed)} exhibits</summary>{html}</details>", tallies.to_string())
