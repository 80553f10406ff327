"""Figures that show whether a sampler worked, and what it found."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats
from statsmodels.tsa.stattools import acf

from tailcast.margins import Posterior
from tailcast.reporting.style import panels


def traces(posterior: Posterior, names: Sequence[str] | None = None) -> Figure:
    """Each chain's draws in order. Chains that have mixed overlap, and show no trend."""
    return _by_chain(posterior, names, "draw", lambda ax, draws: ax.plot(draws, linewidth=0.4, alpha=0.8))


def autocorrelations(posterior: Posterior, names: Sequence[str] | None = None, lags: int = 30) -> Figure:
    """Each chain's autocorrelation."""
    return _by_chain(posterior, names, "lag", lambda ax, draws: ax.plot(acf(draws, nlags=lags), marker="."))


def densities(posterior: Posterior, names: Sequence[str] | None = None) -> Figure:
    """Each chain's kernel density."""

    def draw(ax: Axes, draws: np.ndarray) -> None:
        grid = np.linspace(draws.min(), draws.max(), 200)
        ax.plot(grid, stats.gaussian_kde(draws)(grid))
        ax.set_yticks([])

    return _by_chain(posterior, names, "value", draw)


def _by_chain(
    posterior: Posterior, names: Sequence[str] | None, xlabel: str, draw: Callable[[Axes, np.ndarray], object]
) -> Figure:
    chosen: pd.DataFrame = posterior.draws[list(names or posterior.draws)]
    rows = math.ceil(chosen.shape[1] / 2)
    with panels(rows, 2, 0.6 + 1.6 * rows) as (figure, axes):
        for ax, (name, column) in zip(axes, chosen.items(), strict=False):
            for _, chain in column.groupby(level="chain"):
                draw(ax, chain.to_numpy())
            ax.set_title(name)
        for ax in axes[chosen.shape[1] :]:
            ax.set_visible(False)
        labels = [f"chain {number}" for number in posterior.acceptance.index]
        figure.legend(axes[0].lines, labels, loc="outside upper center", ncols=4)
        figure.supxlabel(xlabel, fontsize=9.5)
    return figure
