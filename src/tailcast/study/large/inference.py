"""Intervals for mean scores, by resampling blocks of dates.

The portfolios share their days, so they are not independent trials. A series here is therefore already a mean over
portfolios, and every series is resampled on the same dates.
"""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tailcast._numerics import Array

#: Long enough to hold a spell of turbulence, and the life of one estimate.
BLOCK_DAYS = 50
SAMPLES, SEED = 10_000, 1
#: A gain is detectable if its interval would leave out zero with this probability.
POWER = 0.8


def resampled_means(series: Any, horizon: int = 1, samples: int = SAMPLES, seed: int = SEED) -> Array:
    """Shape (samples, columns): the means of circular blocks of rows. Each row covers ``horizon`` days."""
    values, length = np.asarray(series, dtype=float).reshape(len(series), -1), BLOCK_DAYS // horizon
    rows, (whole, rest) = len(values), divmod(len(values), length)
    starts = np.random.default_rng(seed).integers(rows, size=(samples, whole + 1))
    sums = np.cumsum(np.concatenate([np.zeros_like(values[:1]), values, values[:length]]), axis=0)
    # How often each sample draws the whole block that begins on each row. A last, shorter block fills it up.
    cells = (rows * np.arange(samples)[:, None] + starts[:, :whole]).ravel()
    counts, last = np.bincount(cells, minlength=samples * rows).reshape(samples, rows), starts[:, whole]
    return (counts @ (sums[length:-1] - sums[:rows]) + sums[last + rest] - sums[last]) / rows


def estimate(series: Any, horizon: int = 1, confidence: float = 0.95, samples: int = SAMPLES) -> pd.DataFrame:
    """A row for each column of ``series``.

    ``gap`` is its mean, ``error`` the standard error, and ``low`` and ``high`` the ends of its interval. Those of
    ``joint_low`` and ``joint_high`` cover the true means of all the columns at once. ``detectable`` is the least true
    gap that its own interval would show four times in five.
    """
    table = pd.DataFrame(series)
    blocks = len(table) * horizon / BLOCK_DAYS
    if blocks < 2 or not np.isfinite(table).all(axis=None):
        raise ValueError(f"an interval needs finite scores on at least {2 * BLOCK_DAYS} days")
    gap = table.mean().to_numpy()
    deviations = resampled_means(table, horizon, samples) - gap
    spread = deviations.std(axis=0)
    # With few blocks the bootstrap's variance is too small, and uncertain, just as that of a small sample is.
    error = spread * math.sqrt(blocks / (blocks - 1))
    alone = special.stdtrit(blocks - 1, (1 + confidence) / 2)
    largest = np.quantile(np.abs(deviations / np.where(spread > 0, spread, 1)).max(axis=1), confidence)
    joint = max(special.stdtrit(blocks - 1, special.ndtr(largest)), alone)
    columns = {"gap": gap, "error": error, "low": gap - alone * error, "high": gap + alone * error}
    columns |= {"joint_low": gap - joint * error, "joint_high": gap + joint * error}
    return pd.DataFrame(columns | {"detectable": (alone + special.ndtri(POWER)) * error}, table.columns)
