"""Descriptive statistics and tests of returns and residuals."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.tsa.stattools import acf, adfuller

from tailcast._checks import finite_vector, one_of, series_name
from tailcast._results import TestResult
from tailcast.errors import InputError

__all__ = ["adf", "arch_lm", "describe", "jarque_bera", "ljung_box", "moments", "multivariate_arch", "uniformity"]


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


def multivariate_arch(returns: Any, lags: int = 10, test: str = "portmanteau") -> TestResult:
    """Tsay's tests of no ARCH effect in several series at once, as in R's MTS.

    Parameters
    ----------
    test
        ``"portmanteau"`` tests every cross-correlation of the squares, and ``"robust"`` does so after dropping
        the 5% most outlying days. ``"distance"`` is Ljung-Box on each day's squared Mahalanobis distance, and
        ``"rank"`` uses the ranks of those distances.
    """
    one_of("test", test, ("portmanteau", "robust", "distance", "rank"))
    x = np.column_stack([_varying(series, 2 * lags + 2) for _, series in pd.DataFrame(returns).items()])
    centred = x - x.mean(axis=0)
    distances = (centred @ np.linalg.inv(np.atleast_2d(np.cov(x.T))) * centred).sum(axis=1)
    if test == "distance":
        return ljung_box(distances, lags)
    if test == "rank":
        return _rank_portmanteau(distances, lags)
    squares = x[distances <= np.quantile(distances, 0.95)] ** 2 if test == "robust" else x**2
    whitened, n, statistic = np.linalg.qr(squares - squares.mean(axis=0))[0], len(squares), 0.0
    for lag in range(1, lags + 1):
        later = whitened[lag:] - whitened[lag:].mean(axis=0)
        statistic += ((later.T @ whitened[:-lag]) ** 2).sum() * n**2 / (n - lag)
    return TestResult.chi_squared(statistic, lags * x.shape[1] ** 2)


def _rank_portmanteau(values: Any, lags: int) -> TestResult:
    """Rank autocorrelations, standardised by their exact moments (Dufour and Roy 1986)."""
    n, lag = float(len(values)), np.arange(1, lags + 1)
    mean = -(n - lag) / (n * (n - 1))
    variance = 5 * n**4 - (5 * lag + 9) * n**3 + 9 * (lag - 2) * n**2 + 2 * lag * (5 * lag + 8) * n + 16 * lag**2
    variance /= 5 * (n - 1) ** 2 * n**2 * (n + 1)
    return TestResult.chi_squared(((acf(stats.rankdata(values), nlags=lags)[1:] - mean) ** 2 / variance).sum(), lags)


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
