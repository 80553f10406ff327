"""Do exceptions come as often as the level promises, and independently?

Likelihoods are summed in logarithms with ``0 log 0 = 0``, so no exception at all, or thousands of days, are fine.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import scipy
from scipy import special

from tailcast._checks import confidence_level, whole_number
from tailcast._numerics import Array
from tailcast._results import TestResult
from tailcast.backtests._arrangements import NEGLIGIBLE, chance_of_at_least, transition_statistics
from tailcast.backtests._hits import as_hits
from tailcast.backtests._monte_carlo import tie_margin
from tailcast.errors import InputError


def kupiec_statistic(count: Any, days: int, level: float) -> Any:
    """Kupiec's likelihood ratio for ``count`` exceptions in ``days`` days."""
    return 2 * (special.rel_entr(count, days * (1 - level)) + special.rel_entr(days - count, days * level))


def kupiec(hits: Any, level: float = 0.99, *, exact: bool = False) -> TestResult:
    r"""Kupiec's test that exceptions come at the rate that the level promises.

    With :math:`x` exceptions in :math:`n` days, and the tail probability :math:`p`, which is ``1 - level``,

    .. math::

        LR_{uc} = 2 \left[ x \log\frac{x}{np} + (n - x) \log\frac{n - x}{n(1 - p)} \right].

    The usual p-value is chi-squared with one degree of freedom, which is rough when few exceptions are expected: at 99%
    over 250 days it rejects 9.5% of correct models at a nominal 5%. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    hits : array_like of bool
        For each day, whether it had an exception, as in ``loss > var``.
    level : float, default 0.99
        The confidence level of the VaR.
    exact : bool, default False
        Take as the p-value the binomial probability of a statistic at least as large. The test then never rejects more
        than its nominal share of correct models, and rejects fewer when few exceptions are expected.

    Returns
    -------
    TestResult
        The likelihood ratio and its p-value. Too few exceptions are rejected, as well as too many.

    Examples
    --------
    >>> hits = np.arange(250) < 7  # seven exceptions in a year
    >>> test = tc.backtests.kupiec(hits, level=0.99)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 5.50, p-value 0.019
    >>> round(tc.backtests.kupiec(hits, level=0.99, exact=True).pvalue, 3)
    0.014
    """
    flags, level = as_hits(hits), confidence_level(level)
    result = TestResult.chi_squared(kupiec_statistic(flags.sum(), len(flags), level), 1)
    if not exact:
        return result
    _, statistics, chances = _counts(len(flags), level)
    extreme = statistics >= result.statistic - tie_margin(result.statistic)
    return TestResult(result.statistic, min(float(chances[extreme].sum()), 1.0))


@lru_cache(maxsize=8)
def _counts(days: int, level: float) -> tuple[Any, Array, Array]:
    """Every possible number of exceptions, with its Kupiec statistic and its probability under a correct model."""
    counts = np.arange(days + 1)
    return counts, kupiec_statistic(counts, days, level), scipy.stats.binom.pmf(counts, days, 1 - level)


def independence(hits: Any, *, exact: bool = False) -> TestResult:
    r"""Christoffersen's test that an exception is no more or less likely on the day after one.

    Let :math:`n_{ij}` count the days in state :math:`j` that follow a day in state :math:`i`, where 1 is an exception,
    and let :math:`e_{ij}` be the count that independence would give with the same row and column totals. Then

    .. math::

        LR_{ind} = 2 \sum_{i,j} n_{ij} \log\frac{n_{ij}}{e_{ij}}

    is chi-squared with one degree of freedom in large samples. Pairs of exceptions are so rare that this is rough even
    for thousands of days. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    hits : array_like of bool
        For each day, whether it had an exception, as in ``loss > var``.
    exact : bool, default False
        Take as the p-value the share of all arrangements of this many exceptions whose statistic is at least as large.
        The test is then never oversized, but it is conservative, because the statistic takes few values.

    Returns
    -------
    TestResult
        The likelihood ratio and its p-value; undefined for fewer than two days.

    Examples
    --------
    >>> hits = np.isin(np.arange(250), [40, 41, 42, 180])  # three in a row
    >>> test = tc.backtests.independence(hits)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 12.22, p-value 0.000
    >>> one_pair = np.isin(np.arange(250), [40, 41, 180])
    >>> round(tc.backtests.independence(one_pair, exact=True).pvalue, 3)
    0.024
    """
    flags = as_hits(hits)
    if len(flags) < 2:
        return TestResult.undefined("needs two days or more")
    transitions = np.bincount(2 * flags[:-1] + flags[1:], minlength=4).reshape(2, 2)
    result = TestResult.chi_squared(independence_statistic(transitions), 1)
    if not exact:
        return result
    return TestResult(result.statistic, chance_of_at_least(result.statistic, int(flags.sum()), len(flags)))


def independence_statistic(transitions: Any) -> float:
    return float(transition_statistics(transitions))


def conditional_coverage(hits: Any, level: float = 0.99, *, exact: bool = False) -> TestResult:
    """Christoffersen's joint test of the number of exceptions and their independence.

    The statistic :math:`LR_{cc} = LR_{uc} + LR_{ind}` is the sum of :func:`kupiec` on all days and
    :func:`independence`. It is chi-squared with two degrees of freedom in large samples. See
    :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    hits : array_like of bool
        For each day, whether it had an exception, as in ``loss > var``.
    level : float, default 0.99
        The confidence level of the VaR.
    exact : bool, default False
        Take as the p-value the probability of a statistic at least as large, summed over every number and arrangement
        of exceptions. The test is then never oversized.

    Returns
    -------
    TestResult
        The likelihood ratio and its p-value; undefined for fewer than two days.

    Examples
    --------
    >>> hits = np.isin(np.arange(250), [40, 41, 42, 180])  # three in a row
    >>> test = tc.backtests.conditional_coverage(hits, level=0.99)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 12.99, p-value 0.002
    """
    clustering = independence(hits)
    if clustering.reason:
        return clustering
    result = TestResult.chi_squared(kupiec(hits, level).statistic + clustering.statistic, 2)
    if not exact:
        return result
    days = len(as_hits(hits))
    counts, statistics, chances = _counts(days, confidence_level(level))
    # The other counts are extreme however they are arranged, or too unlikely to matter.
    undecided = (statistics < result.statistic) & (chances > NEGLIGIBLE)
    shares = [chance_of_at_least(result.statistic - statistics[x], int(x), days) for x in counts[undecided]]
    return TestResult(result.statistic, min(float(chances[~undecided].sum() + chances[undecided] @ shares), 1.0))


def z_test(hits: Any, level: float = 0.99, *, two_sided: bool = True) -> TestResult:
    r"""The test of the number of exceptions by the normal approximation to the binomial.

    With :math:`x` exceptions in :math:`n` days and the tail probability :math:`p`, the statistic is
    :math:`(x - np) / \sqrt{np(1 - p)}`. The approximation is rough when few exceptions are expected, and
    :func:`kupiec` with ``exact=True`` is then safer. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    hits : array_like of bool
        For each day, whether it had an exception, as in ``loss > var``.
    level : float, default 0.99
        The confidence level of the VaR.
    two_sided : bool, default True
        If false, only too many exceptions count against the model.

    Returns
    -------
    TestResult
        The z-score, which is positive for too many exceptions, and its p-value.

    Examples
    --------
    >>> test = tc.backtests.z_test(np.arange(1000) < 16, level=0.99)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 1.91, p-value 0.057
    """
    flags, level = as_hits(hits), confidence_level(level)
    z = z_score(int(flags.sum()), len(flags), level)
    return TestResult(z, float(2 * special.ndtr(-abs(z)) if two_sided else special.ndtr(-z)))


def z_score(count: int, days: int, level: float) -> float:
    return float((count - days * (1 - level)) / np.sqrt(days * level * (1 - level)))


def violation_ratio(hits: Any, level: float = 0.99) -> float:
    """The number of exceptions over the number expected.

    With :math:`x` exceptions in :math:`n` days and the tail probability :math:`p`, it is :math:`x / (np)`.

    Parameters
    ----------
    hits : array_like of bool
        For each day, whether it had an exception, as in ``loss > var``.
    level : float, default 0.99
        The confidence level of the VaR.

    Returns
    -------
    float
        Above 1 the model understates risk, and below 1 it overstates it.

    Examples
    --------
    >>> round(tc.backtests.violation_ratio(np.arange(1000) < 16, level=0.99), 2)
    1.6
    """
    return float(as_hits(hits).mean() / (1 - confidence_level(level)))


def acceptance_region(days: int, level: float = 0.99, size: float = 0.05) -> tuple[int, int]:
    """The fewest and the most exceptions that Kupiec's test does not reject.

    It uses the chi-squared p-value of :func:`kupiec`. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    days : int
        The length of the backtest.
    level : float, default 0.99
        The confidence level of the VaR.
    size : float, default 0.05
        The significance level of the test.

    Returns
    -------
    tuple of int
        The lowest and the highest count that pass.

    Examples
    --------
    >>> tc.backtests.acceptance_region(250, level=0.99)
    (1, 6)
    >>> tc.backtests.acceptance_region(1000, level=0.99)
    (5, 16)
    """
    counts = np.arange(whole_number("days", days) + 1)
    accepted = counts[kupiec_statistic(counts, days, confidence_level(level)) <= special.chdtri(1, size)]
    if not len(accepted):
        raise InputError(f"a test of size {size:g} accepts no count; the size is a probability such as 0.05")
    return int(accepted[0]), int(accepted[-1])
