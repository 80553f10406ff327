"""Comparisons that several papers need."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcast.backtests.basel import light_for
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import UNEXPLAINED, Sheet
from tailcast.papers.tolerances import STANDARD_ERROR, parameter
from tailcast.reporting.tables import Shown
from tailcast.tails import GpdFit


def compare_estimates(
    sheet: Sheet,
    panel: str,
    row: str,
    estimates: pd.Series | Mapping[str, float],
    errors: pd.Series | Mapping[str, float],
    cause: str = UNEXPLAINED,
    error_cause: str | None = None,
) -> None:
    """Parameters by name, and their standard errors in the columns that end in ``_se``."""
    for name, value in estimates.items():
        error = errors[str(name)]
        sheet.compare((panel, row, str(name)), value, parameter(error), cause)
        sheet.compare((panel, row, f"{name}_se"), error, STANDARD_ERROR, error_cause or cause)


def compare_tail(sheet: Sheet, panel: str, row: str, fit: GpdFit, sign: int, cause: str = UNEXPLAINED) -> None:
    """A GPD's threshold, shape and scale. ``sign`` is -1 for a lower tail, whose threshold is printed negative."""
    # A sample quantile's standard error, with the density at the threshold taken from the GPD.
    threshold_error = fit.scale * np.sqrt((1 - fit.fraction) / fit.nobs)
    estimates = {"threshold": sign * fit.threshold, "xi": fit.shape, "gpd_scale": fit.scale}
    errors = {
        "threshold": threshold_error,
        "xi": fit.std_errors["shape"],
        "gpd_scale": fit.std_errors["scale"],
    }
    compare_estimates(sheet, panel, row, estimates, errors, cause)


def iso(day: pd.Timestamp) -> str:
    return f"{day:%Y-%m-%d}"


def level_and_days(row: str) -> tuple[float, int]:
    """From a key such as ``q95_w500``."""
    level, days = row.split("_")
    return int(level[1:]) / 100, int(days[1:])


def basel_zones(sheet: Sheet) -> Shown:
    """The traffic light for 250 days at 99%, which two of the papers print."""
    zones = {count: light_for(count, 250, 0.99) for count in range(251)}
    edges = {"x_le_4": max(count for count, light in zones.items() if light.zone == "green")}
    edges["x_ge_10"] = min(count for count, light in zones.items() if light.zone == "red")
    for panel, row in sheet.rows():
        count = edges.get(row) or int(row.split("_")[-1])
        values = {"zone": zones[count].zone.title(), "exceptions": count, "cum_prob_pct": 100 * zones[count].cumulative}
        for column, value in values.items():
            sheet.recompute((panel, row, column), value, "the binomial law")
    return sheet.show(Layout(across=("row",), labels={"x": "hits", "cum_prob_pct": "cumulative %"}))
