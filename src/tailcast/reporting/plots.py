"""Figures of returns, dependence and backtests."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.dates import AutoDateLocator
from matplotlib.figure import Figure

from tailcast.forecasting import Run
from tailcast.reporting.style import COLOURS, HIT, MUTED, panels
from tailcast.reporting.tables import percent


def series(values: pd.DataFrame, label: str, columns: int = 2) -> Figure:
    """A small panel for each column, against time."""
    rows = math.ceil(values.shape[1] / columns)
    with panels(rows, columns, 0.4 + 1.3 * rows, sharex=True) as (figure, axes):
        for ax, (name, column) in zip(axes, values.items(), strict=False):
            ax.plot(column, linewidth=0.6)
            ax.set_title(name)
            if columns > 2 and isinstance(values.index, pd.DatetimeIndex):
                ax.xaxis.set_major_locator(AutoDateLocator(minticks=2, maxticks=4))
        for position in range(values.shape[1], len(axes)):
            axes[position].set_visible(False)
            axes[position - columns].tick_params(labelbottom=True)
        figure.supylabel(label, fontsize=9.5)
    return figure


def levels_and_returns(returns: pd.DataFrame) -> Figure:
    """Each asset's price, starting from 100, beside its daily log returns."""
    with panels(returns.shape[1], 2, 0.4 + 1.3 * returns.shape[1], sharex=True) as (figure, axes):
        for (left, right), (name, column) in zip(axes.reshape(-1, 2), returns.items(), strict=True):
            left.plot(100 * np.exp(column.cumsum()))
            left.set_title(f"{name}: level, start = 100")
            right.plot(100 * column, linewidth=0.5)
            right.set_title(f"{name}: daily log return, %")
    return figure


def lines(values: pd.DataFrame, label: str, xlabel: str = "") -> Figure:
    """Every column as a line in one panel."""
    with panels() as (figure, (ax,)):
        for name, column in values.items():
            ax.plot(column, label=name)
        ax.set(ylabel=label, xlabel=xlabel)
        if values.shape[1] > 1:
            figure.legend(loc="outside upper center", ncols=min(values.shape[1], 5))
    return figure


def scatters(values: pd.DataFrame, pairs: Sequence[tuple[str, str]], label: str) -> Figure:
    """One scatter plot for each pair of columns."""
    with panels(1, len(pairs), 3.8) as (figure, axes):
        for ax, (first, second) in zip(axes, pairs, strict=True):
            ax.scatter(values[first], values[second], s=4, alpha=0.4, linewidths=0)
            ax.set(xlabel=f"{first}, {label}", ylabel=f"{second}, {label}", box_aspect=1)
    return figure


def losses_and_var(runs: Mapping[str, Run], levels: Sequence[float] = (0.99,)) -> Figure:
    """A panel for each run: daily losses, VaR at each level, and the hits of the last level."""
    with panels(len(runs), 1, 0.7 + 2.2 * len(runs), sharex=True, sharey=True) as (figure, axes):
        for ax, (name, run) in zip(axes, runs.items(), strict=True):
            loss, hits = 100 * run.loss, run.hits(levels[-1])
            ax.plot(loss, color=MUTED, linewidth=0.4, label="loss")
            for level, colour in zip(reversed(levels), (COLOURS[0], *COLOURS[2:5]), strict=False):
                ax.plot(100 * run.var[level], color=colour, linewidth=0.8, label=f"{percent(level)} VaR")
            ax.plot(loss[hits], "x", color=HIT, markersize=4.5, label=f"hit at {percent(levels[-1])}")
            title = f"{name}: {hits.sum()} hits, {len(hits) * (1 - levels[-1]):.1f} expected"
            ax.set(title=title, ylabel="loss, % of value")
        figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure
