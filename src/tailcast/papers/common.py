"""Comparisons that several papers need."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcast.papers.scorecard import UNEXPLAINED, Sheet
from tailcast.papers.tolerances import STANDARD_ERROR, parameter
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
