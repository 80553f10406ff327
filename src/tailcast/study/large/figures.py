"""The stored large study, as the book draws it. Gaps in score are shown times 100."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from tailcast.reporting.style import COLOURS, MUTED, panels
from tailcast.study.large import design, portfolios
from tailcast.study.tables import stored

_IN_SCORE_UNITS = ["gap", "error", "low", "high", "joint_low", "joint_high", "detectable", "median"]
_HORIZONS = {1: "One day", 10: "Ten days"}
_GROUPS = (tuple(portfolios.SIZES), tuple(portfolios.SIZE_BANDS), portfolios.SIDES)


def gaps(family: str, *views: str) -> pd.DataFrame:
    """The stored rows of a family, by comparison, group, horizon and level. The default is the main view.

    ``sign`` is -1 for a gain and 1 for a loss that the joint interval shows, and otherwise 0.
    """
    rows = stored("large_gaps")
    rows = rows[(rows["family"] == family) & rows["view"].isin(views or ["main"])].drop(columns=["family", "view"])
    rows[_IN_SCORE_UNITS] *= 100
    rows["sign"] = (rows["joint_low"] > 0).astype(int) - (rows["joint_high"] < 0)
    return rows.set_index(["comparison", "group", "horizon", "level"]).sort_index()


def intervals(rows: pd.DataFrame, labels: Mapping[str, str], axis: str) -> Figure:
    """A line for each comparison in ``labels``: thick for its own interval, and thin for the joint one."""
    with panels(1, 2, height=1.2 + 0.36 * len(labels), sharey=True) as (figure, axes):
        for ax, (horizon, title) in zip(axes, _HORIZONS.items(), strict=True):
            ax.axvline(0, color=MUTED, linewidth=0.8)
            for level, colour, shift in zip(design.LEVELS, COLOURS, (-0.16, 0.16), strict=False):
                cells = rows.xs((horizon, level), level=["horizon", "level"]).droplevel("group")
                cells, heights = cells.reindex(list(labels)), np.arange(len(labels)) + shift
                ax.hlines(heights, cells["joint_low"], cells["joint_high"], colour, linewidth=0.8)
                ax.hlines(heights, cells["low"], cells["high"], colour, linewidth=2.6)
                ax.plot(cells["gap"], heights, "o", color=colour, markerfacecolor="white", label=f"{100 * level:g}%")
            ax.set_title(title)
        axes[0].set_yticks(range(len(labels)), labels.values())
        axes[0].set_ylim(len(labels) - 0.5, -0.5)
        figure.supxlabel(axis, fontsize="medium")
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    return figure


def by_group(family: str, labels: Mapping[str, str], level: float, most: float = 8) -> Figure:
    """A cell for each comparison and group. Its colour is full at a gap of ``most``, and a star marks a ``sign``."""
    groups = [group for split in _GROUPS for group in split]
    rows = gaps(family, *design.SPLITS).xs(level, level="level")
    with panels(2, 1, height=1.5 + 0.52 * len(labels), sharex=True) as (figure, axes):
        for ax, (horizon, title) in zip(axes, _HORIZONS.items(), strict=True):
            cells = rows.xs(horizon, level="horizon")
            gap, sign = (cells[name].unstack().reindex(index=list(labels), columns=groups) for name in ("gap", "sign"))
            ax.imshow(gap, cmap="PuOr_r", vmin=-most, vmax=most, alpha=0.6, aspect="auto")
            for row, column in np.argwhere(gap.notna().to_numpy()):
                value, shown = gap.iat[row, column], bool(sign.iat[row, column])
                text = f"{value:+z.{int(abs(value) < 9.95)}f}" + "*" * shown
                ax.text(column, row, text, ha="center", va="center", size=7.5, weight="bold" if shown else "normal")
            for edge in np.cumsum([len(split) for split in _GROUPS[:-1]]):
                ax.axvline(edge - 0.5, color="black", linewidth=0.8)
            ax.set_yticks(range(len(labels)), labels.values())
            ax.set_title(title)
        axes[1].set_xticks(range(len(groups)), groups, rotation=40, ha="right")
    return figure
