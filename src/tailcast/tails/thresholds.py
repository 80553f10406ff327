"""Tools for choosing where a tail begins."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import finite_vector
from tailcast._numerics import Array
from tailcast.errors import FitError, InputError
from tailcast.tails.gpd import MIN_EXCEEDANCES, fit_gpd


def mean_excess_curve(losses: Any, share: float) -> tuple[Array, Array, Array, Array]:
    """Thresholds from high to low, with the count, mean and standard error of the excesses over each."""
    descending = -np.sort(-finite_vector(losses))
    top = descending[: max(int(share * len(descending)), MIN_EXCEEDANCES) + 1]
    counts = np.arange(1.0, len(top))
    mean = np.cumsum(top[:-1]) / counts
    variance = np.maximum(np.cumsum(top[:-1] ** 2) / counts - mean**2, 0)
    # Among tied values only the first is a threshold with exactly this many losses above it.
    kept = (counts >= MIN_EXCEEDANCES) & (top[1:] < top[:-1])
    return top[1:][kept], counts[kept], (mean - top[1:])[kept], np.sqrt(variance / counts)[kept]


def mean_excess(losses: Any, share: float = 0.5) -> pd.DataFrame:
    """The mean excess over each of the largest ``share`` of the losses. Above a GPD's threshold it is a line."""
    thresholds, counts, means, errors = mean_excess_curve(losses, share)
    table = {"exceedances": counts.astype(int), "estimate": means, "std_error": errors}
    return pd.DataFrame(table, pd.Index(thresholds, name="threshold"))[::-1]


def hill(losses: Any, share: float = 0.2) -> pd.DataFrame:
    """Hill's estimate of a positive shape, by the number of largest losses that it uses."""
    values = finite_vector(losses)
    logs = -np.sort(-np.log(values[values > 0]))[: int(share * len(values)) + 1]
    counts = np.arange(1, len(logs))
    shape = np.cumsum(logs[:-1]) / counts - logs[1:]
    table = {"threshold": np.exp(logs[1:]), "estimate": shape, "std_error": shape / np.sqrt(counts)}
    return pd.DataFrame(table, pd.Index(counts, name="exceedances")).loc[MIN_EXCEEDANCES:]


def threshold_stability(losses: Any, thresholds: Any = None) -> pd.DataFrame:
    """GPD fits over a range of thresholds; by default from the 75% to the 98% quantile.

    Above a good threshold both the shape (``estimate``) and ``scale - shape * threshold`` stay level.
    """
    values = finite_vector(losses)
    if thresholds is None:
        thresholds = np.quantile(values, np.linspace(0.75, min(0.98, 1 - 2 * MIN_EXCEEDANCES / len(values)), 30))
    rows = [
        (fit.threshold, fit.nobs, fit.shape, fit.std_errors["shape"], fit.scale - fit.shape * fit.threshold)
        for fit in (fit_gpd(values, threshold) for threshold in thresholds)
    ]
    columns = ["threshold", "exceedances", "estimate", "std_error", "modified_scale"]
    return pd.DataFrame(rows, columns=columns).set_index("threshold")


@dataclass(frozen=True)
class StraightMeanExcess:
    """The lowest threshold above which the mean-excess plot looks straight.

    Straight means that the weighted least-squares line stays inside every point's 95% band. The tail shares tried
    run from ``most`` down to ``least`` in eleven steps; if none passes, ``least`` is taken.
    """

    most: float = 0.15
    least: float = 0.05

    def __post_init__(self) -> None:
        if not 0 < self.least <= self.most < 0.5:
            raise InputError(f"the shares must satisfy 0 < least <= most < 0.5, not {self.least} and {self.most}")

    def __call__(self, losses: Array) -> float:
        thresholds, counts, means, errors = mean_excess_curve(losses, self.most)
        if len(thresholds) < 3 or not errors.all():
            raise FitError("too few distinct large losses for a mean-excess plot")
        for share in np.linspace(self.most, self.least, 11):
            used = max(int(np.searchsorted(counts, share * len(losses), "right")), 3)
            x, y, weights = thresholds[:used], means[:used], errors[:used] ** -2
            x, y = x - weights @ x / weights.sum(), y - weights @ y / weights.sum()
            slope = (weights * x) @ y / ((weights * x) @ x)
            if (np.abs(y - slope * x) <= 1.96 * errors[:used]).all():
                break
        return float(thresholds[used - 1])
