"""Descriptive statistics and tests of returns and residuals."""

import inspect
from collections.abc import Callable, Sequence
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


def _as_tuple(test: Callable[..., Any], values: Any, **options: Any) -> tuple[Any, ...]:
    """statsmodels 0.15 warns unless it is told which form of result to give, and 0.14 cannot be told."""
    if "result_object" in inspect.signature(test).parameters:
        options["result_object"] = False
    return test(values, **options)


def moments(series: Any) -> pd.Series:
    """The count, the extremes and the first four moments of a series.

    With :math:`z_t` the series less its mean, over its ``n - 1`` standard deviation, the skewness is the mean of
    :math:`z_t^3`, and the excess kurtosis is the mean of :math:`z_t^4` less 3. See :doc:`/book/methods/losses`.

    Parameters
    ----------
    series : array_like
        One series, oldest first, with no missing values.

    Returns
    -------
    Series
        ``n``, ``min``, ``max``, ``mean``, ``std``, ``skewness`` and ``excess_kurtosis``.

    Examples
    --------
    >>> usd = tc.datasets.load("ecb_rates")["USD"].tail(1000)
    >>> tc.diagnostics.moments(100 * usd).round(3)
    n                  1000.000
    min                  -3.495
    max                   1.871
    mean                 -0.004
    std                   0.510
    skewness             -0.374
    excess_kurtosis       4.113
    dtype: float64
    """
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
    """The Jarque-Bera test of normality.

    With the skewness :math:`S` and the excess kurtosis :math:`K` of :math:`n` values, the statistic
    :math:`n (S^2 + K^2 / 4) / 6` is chi-squared with two degrees of freedom in large normal samples.

    Parameters
    ----------
    series : array_like
        One series, oldest first, with no missing values.

    Returns
    -------
    TestResult
        The statistic and its p-value. A small p-value rejects normality.

    Examples
    --------
    >>> usd = tc.datasets.load("ecb_rates")["USD"].tail(1000)
    >>> test = tc.diagnostics.jarque_bera(usd)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 732.97, p-value 0.000
    """
    return TestResult.chi_squared(stats.jarque_bera(_varying(series, 2)).statistic, 2)


def adf(series: Any, lags: int | None = None) -> TestResult:
    r"""The augmented Dickey-Fuller test of a unit root, with a constant and a trend.

    The statistic is the t ratio of :math:`\gamma` in the regression

    .. math::

        \Delta y_t = a + b t + \gamma y_{t-1} + \sum_{i=1}^{k} c_i \Delta y_{t-i} + e_t.

    Parameters
    ----------
    series : array_like
        At least 20 values, oldest first, with none missing.
    lags : int, optional
        The number :math:`k` of lagged differences. The default is the cube root of ``n - 1``, rounded down, as in R's
        tseries.

    Returns
    -------
    TestResult
        The statistic and MacKinnon's p-value. A small p-value rejects the unit root.

    Examples
    --------
    A unit root is rejected for the returns, and not for the log price.

    >>> usd = tc.datasets.load("ecb_rates")["USD"].tail(1000)
    >>> round(tc.diagnostics.adf(usd).pvalue, 2)
    0.0
    >>> round(tc.diagnostics.adf(usd.cumsum()).pvalue, 2)
    0.11
    """
    values = _varying(series, 20)
    lags = int((len(values) - 1) ** (1 / 3)) if lags is None else lags
    statistic, pvalue, *_ = _as_tuple(adfuller, values, maxlag=lags, regression="ct", autolag=None)
    return TestResult(float(statistic), float(pvalue))


def ljung_box(series: Any, lags: int = 10) -> TestResult:
    r"""The Ljung-Box test of no autocorrelation.

    With the autocorrelations :math:`\hat\rho_k` of :math:`n` values, the statistic

    .. math::

        Q = n (n + 2) \sum_{k=1}^{m} \frac{\hat\rho_k^2}{n - k}

    is chi-squared with :math:`m` degrees of freedom in large samples. Pass squares to test for volatility clustering.

    Parameters
    ----------
    series : array_like
        One series, oldest first, with no missing values.
    lags : int, default 10
        The number :math:`m` of autocorrelations.

    Returns
    -------
    TestResult
        The statistic and its p-value.

    Examples
    --------
    >>> usd = tc.datasets.load("ecb_rates")["USD"].tail(1000)
    >>> round(tc.diagnostics.ljung_box(usd).pvalue, 3)
    0.043
    >>> round(tc.diagnostics.ljung_box(usd**2).pvalue, 3)
    0.0
    """
    return TestResult.chi_squared(acorr_ljungbox(_varying(series, lags + 2), [lags])["lb_stat"].item(), lags)


def arch_lm(series: Any, lags: int = 10) -> TestResult:
    """Engle's Lagrange-multiplier test of no ARCH effect.

    The squares of the series less its mean are regressed on their own lags. The statistic :math:`n R^2`, for the
    :math:`n` rows of that regression, is chi-squared with ``lags`` degrees of freedom in large samples. See
    :doc:`/book/methods/volatility`.

    Parameters
    ----------
    series : array_like
        One series, oldest first, with no missing values.
    lags : int, default 10
        The number of lagged squares.

    Returns
    -------
    TestResult
        The statistic and its p-value. A small p-value says that volatility clusters.

    Examples
    --------
    >>> usd = tc.datasets.load("ecb_rates")["USD"].tail(1000)
    >>> test = tc.diagnostics.arch_lm(usd)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 57.52, p-value 0.000
    """
    values = _varying(series, 2 * lags + 2)
    statistic, *_ = _as_tuple(het_arch, (values - values.mean()) / values.std(), nlags=lags)
    return TestResult.chi_squared(statistic, lags)


def uniformity(u: Any) -> TestResult:
    r"""The Kolmogorov-Smirnov test that transformed residuals are uniform.

    The statistic is :math:`\sup_u |F_n(u) - u|`, where :math:`F_n` is the empirical distribution function. If the
    transform was estimated on the same residuals, the p-value is too large.

    Parameters
    ----------
    u : array_like
        Probability transforms, between 0 and 1.

    Returns
    -------
    TestResult
        The statistic and its p-value.

    Examples
    --------
    >>> usd = tc.datasets.load("ecb_rates")["USD"].tail(1000)
    >>> u = tc.margins.Normal().cdf(usd / usd.std())
    >>> test = tc.diagnostics.uniformity(u)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 0.07, p-value 0.000
    """
    result = stats.kstest(finite_vector(u), "uniform")
    return TestResult(float(result.statistic), float(result.pvalue))


def multivariate_arch(returns: Any, lags: int = 10, test: str = "portmanteau") -> TestResult:
    r"""Tsay's tests of no ARCH effect in several series at once, as in R's MTS.

    For :math:`d` series of :math:`n` days, let :math:`C_k` be the covariance matrix of their squares at lag :math:`k`.
    The portmanteau statistic

    .. math::

        n^2 \sum_{k=1}^{m} \frac{\operatorname{tr}(C_k' C_0^{-1} C_k C_0^{-1})}{n - k}

    is chi-squared with :math:`m d^2` degrees of freedom in large samples.

    Parameters
    ----------
    returns : DataFrame or array_like of shape (days, assets)
        Returns or residuals.
    lags : int, default 10
        The number :math:`m` of lags.
    test : {"portmanteau", "robust", "distance", "rank"}, default "portmanteau"
        ``"portmanteau"`` tests every cross-correlation of the squares, and ``"robust"`` does so after dropping the 5%
        most outlying days. ``"distance"`` is Ljung-Box on each day's squared Mahalanobis distance, and ``"rank"`` uses
        the ranks of those distances.

    Returns
    -------
    TestResult
        The statistic and its p-value.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> test = tc.diagnostics.multivariate_arch(returns, lags=5)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 272.94, p-value 0.000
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
    """A table of each asset's moments and tests.

    It gathers :func:`moments`, :func:`jarque_bera`, :func:`adf`, :func:`ljung_box` on the series and on its squares,
    and :func:`arch_lm`. See :doc:`/book/methods/losses`.

    Parameters
    ----------
    returns : DataFrame or Series
        Returns or residuals, with a column for each asset.
    lags : sequence of int, default (10, 20)
        The lags at which to run the Ljung-Box and ARCH tests.

    Returns
    -------
    DataFrame
        A column for each asset. The rows are the moments, then each test's statistic and (suffix ``_p``) p-value.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> table = tc.diagnostics.describe(100 * returns, lags=[10])
    >>> table.loc[["std", "excess_kurtosis", "ljung_box_sq_10_p"]].round(2)
                        USD   GBP   JPY   CHF
    std                0.51  0.35  0.63  0.38
    excess_kurtosis    4.11  2.31  3.02  5.36
    ljung_box_sq_10_p  0.00  0.00  0.00  0.00
    """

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
