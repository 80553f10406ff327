"""Descriptive statistics and tests of returns and residuals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.stattools import adfuller

from tailcast._checks import finite_vector, series_name
from tailcast._results import TestResult
from tailcast.errors import InputError

__all__ = ["adf", "arch_lm", "describe", "jarque_bera", "ljung_box", "moments", "uniformity"]


def _varying(series: Any, at_least: int) -> Any:
    values = finite_vector(series, at_least=at_least)
    if values.min() == values.max():
        raise InputError(f"{series_name(series)} is constant")
    return values


def moments(series: Any) -> pd.Series:
    """Count, extremes and four moments. Skewness and excess kurtosis use the ``n - 1`` standard deviation."""
    values = _varying(series, 2)
    z = (values - values.mean()) / values.std(ddof=1)
    return pd.Series(
        {
            "n": len(values),
            "min": values.min(),
            "max": values.max(),
            "mean": values.mean(),
            "std": values.std(ddof=1),
            "skewness": np.mean(z**3),
            "excess_kurtosis": np.mean(z**4) - 3,
        }
    )


def jarque_bera(series: Any) -> TestResult:
    """The Jarque-Bera test of normality."""
    return TestResult.chi_squared(stats.jarque_bera(_varying(series, 2)).statistic, 2)


def adf(series: Any, lags: int | None = None) -> TestResult:
    """The augmented Dickey-Fuller test of a unit root, with a constant and a trend.

    ``lags`` defaults to the cube root of ``n - 1``, rounded down, as in R's tseries.
    """
    values = _varying(series, 20)
    lags = int((len(values) - 1) ** (1 / 3)) if lags is None else lags
    result = adfuller(values, maxlag=lags, regression="ct", autolag=None, result_object=True)
    return TestResult(float(result.statistic), float(result.pvalue))


def ljung_box(series: Any, lags: int = 10) -> TestResult:
    """The Ljung-Box test of no autocorrelation. Pass squares to test for volatility clustering."""
    return TestResult.chi_squared(acorr_ljungbox(_varying(series, lags + 2), [lags])["lb_stat"].item(), lags)


def arch_lm(series: Any, lags: int = 10) -> TestResult:
    """Engle's Lagrange-multiplier test of no ARCH effect, on the series less its mean."""
    values = _varying(series, 2 * lags + 2)
    result = het_arch((values - values.mean()) / values.std(), nlags=lags, result_object=True)
    return TestResult.chi_squared(result.lm, lags)


def uniformity(u: Any) -> TestResult:
    """The Kolmogorov-Smirnov test that transformed residuals are uniform.

    If the transform was estimated on the same residuals, the p-value is too large.
    """
    result = stats.kstest(finite_vector(u), "uniform")
    return TestResult(float(result.statistic), float(result.pvalue))


def describe(returns: pd.DataFrame | pd.Series, lags: Sequence[int] = (10, 20)) -> pd.DataFrame:
    """A column for each asset: :func:`moments`, then each test's statistic and (suffix ``_p``) p-value."""

    def column(series: pd.Series) -> pd.Series:
        tests = {"jarque_bera": jarque_bera(series), "adf": adf(series)}
        tests |= {f"ljung_box_{lag}": ljung_box(series, lag) for lag in lags}
        tests |= {f"ljung_box_sq_{lag}": ljung_box(series**2, lag) for lag in lags}
        tests |= {f"arch_lm_{lag}": arch_lm(series, lag) for lag in lags}
        rows = moments(series).to_dict()
        for name, test in tests.items():
            rows |= {name: test.statistic, f"{name}_p": test.pvalue}
        return pd.Series(rows)

    return pd.DataFrame({name: column(series) for name, series in pd.DataFrame(returns).items()})
