"""Figures for choosing a threshold."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tailcast import tails
from tailcast.reporting.style import COLOURS, HIT, panels


def band(ax: Axes, table: pd.DataFrame) -> None:
    """An estimate with its 95% band."""
    reach = 1.96 * table["std_error"]
    ax.plot(table["estimate"], color=COLOURS[0])
    ax.fill_between(table.index, table["estimate"] - reach, table["estimate"] + reach, alpha=0.2, linewidth=0)


def threshold_plots(losses: Any, threshold: float | None = None) -> Figure:
    """The mean-excess, Hill and threshold-stability plots, with a chosen threshold marked."""
    with panels(1, 3) as (figure, (excess, hill, stability)):
        band(excess, tails.mean_excess(losses))
        excess.set(title="Mean excess", xlabel="threshold")
        band(hill, tails.hill(losses))
        hill.set(title="Hill's shape", xlabel="exceedances")
        band(stability, tails.threshold_stability(losses))
        stability.set(title="GPD shape", xlabel="threshold")
        if threshold is not None:
            for ax, position in ((excess, threshold), (hill, (losses > threshold).sum()), (stability, threshold)):
                ax.axvline(position, color=HIT, linestyle="--")
    return figure


def mean_excess_plot(losses: Any, marks: Mapping[str, float] | None = None, lines: Sequence[str] = ()) -> Figure:
    """The mean excess of the positive losses, with named thresholds and the hybrid method's ``lines``."""
    with panels() as (figure, (ax,)):
        band(ax, tails.mean_excess(losses))
        for line, colour in zip(lines, COLOURS[1:], strict=False):
            points = tails.Hybrid(line).points(losses)
            ax.plot(points["line"], color=colour, label=f"{line} line")
            if line == lines[-1]:
                ax.plot(points.loc[points["touches"], "estimate"], "k.", markersize=2, label="points that touch it")
        for (name, threshold), style in zip((marks or {}).items(), ("--", ":", "-."), strict=False):
            ax.axvline(threshold, color=HIT, linestyle=style, label=f"{name}: {threshold:.2f}")
        ax.set(xlabel="threshold", ylabel="mean excess")
        if marks or lines:
            figure.legend(loc="outside upper center", ncols=4)
    return figure


def stability_plot(losses: Any, threshold: float) -> Figure:
    """The GPD's shape and modified scale at thresholds around a chosen one."""
    table = tails.threshold_stability(losses)
    with panels(1, 2) as (figure, (shape, scale)):
        band(shape, table)
        scale.plot(table["modified_scale"])
        for ax, title in ((shape, "Shape"), (scale, "Scale less shape times threshold")):
            ax.axvline(threshold, color=HIT, linestyle="--")
            ax.set(title=title, xlabel="threshold")
    return figure
