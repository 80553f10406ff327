"""Figures for choosing a threshold."""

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
