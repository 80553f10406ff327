"""The dynamic quantile test."""

from typing import Any

import numpy as np

from tailcast._checks import confidence_level, whole_number
from tailcast._results import TestResult
from tailcast.backtests._hits import aligned


def dynamic_quantile(
    loss: Any, var: Any, level: float = 0.99, lags: int = 4, *, squared_loss: bool = False
) -> TestResult:
    """Engle and Manganelli's test that nothing known beforehand predicts a hit.

    The hit, less its probability, is regressed on a constant, the VaR and ``lags`` earlier hits. ``squared_loss``
    adds the previous day's squared loss, as R's GAS does. The degrees of freedom count every regressor, even one
    that is constant. With few expected hits the chi-squared p-value is too small.
    """
    loss, var = aligned(loss, var)
    tail, days = 1 - confidence_level(level), len(loss)
    if days < 2 * whole_number("lags", lags) + 4:
        return TestResult.undefined(f"needs {2 * lags + 4} days or more")
    hits = (loss > var) - tail
    columns = [np.ones(days - lags), var[lags:], *(hits[lags - lag : days - lag] for lag in range(1, lags + 1))]
    design = np.column_stack(columns + [loss[lags - 1 : -1] ** 2] * squared_loss)
    design /= np.maximum(np.abs(design).max(axis=0), 1e-300)
    explained = design @ np.linalg.lstsq(design, hits[lags:])[0]
    return TestResult.chi_squared(explained @ explained / (tail * level), design.shape[1])
