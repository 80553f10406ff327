"""Do hits come as often as the level promises, and independently?

Likelihoods are summed in logarithms with ``0 log 0 = 0``, so no hit at all, or thousands of days, are fine.
"""

from typing import Any

import numpy as np
from scipy import special, stats

from tailcast._checks import confidence_level, whole_number
from tailcast._results import TestResult
from tailcast.backtests._hits import as_hits
from tailcast.errors import InputError


def kupiec_statistic(count: Any, days: int, level: float) -> Any:
    """Kupiec's likelihood ratio for ``count`` hits in ``days`` days."""
    return 2 * (special.rel_entr(count, days * (1 - level)) + special.rel_entr(days - count, days * level))


def kupiec(hits: Any, level: float = 0.99, *, exact: bool = False) -> TestResult:
    """Kupiec's test that the hit rate is ``1 - level``.

    The usual p-value is chi-squared, which is rough when few hits are expected: at 99% over 250 days it
    rejects 9.5% of correct models at a nominal 5%. With ``exact`` it is the binomial probability of a
    statistic at least as large.
    """
    flags, level = as_hits(hits), confidence_level(level)
    result = TestResult.chi_squared(kupiec_statistic(flags.sum(), len(flags), level), 1)
    if not exact:
        return result
    counts = np.arange(len(flags) + 1)
    extreme = kupiec_statistic(counts, len(flags), level) >= result.statistic - 1e-10
    return TestResult(result.statistic, min(float(stats.binom.pmf(counts[extreme], len(flags), 1 - level).sum()), 1))


def independence(hits: Any) -> TestResult:
    """Christoffersen's test that a hit is no more or less likely on the day after a hit."""
    flags = as_hits(hits)
    if len(flags) < 2:
        return TestResult.undefined("needs two days or more")
    transitions = np.bincount(2 * flags[:-1] + flags[1:], minlength=4).reshape(2, 2)
    return TestResult.chi_squared(independence_statistic(transitions), 1)


def independence_statistic(transitions: Any) -> float:
    expected = np.outer(transitions.sum(axis=1), transitions.sum(axis=0)) / transitions.sum()
    return float(2 * special.rel_entr(transitions, expected).sum())


def conditional_coverage(hits: Any, level: float = 0.99) -> TestResult:
    """Christoffersen's joint test: the sum of :func:`kupiec` on all days and :func:`independence`."""
    clustering = independence(hits)
    if clustering.reason:
        return clustering
    return TestResult.chi_squared(kupiec(hits, level).statistic + clustering.statistic, 2)


def z_test(hits: Any, level: float = 0.99, *, two_sided: bool = True) -> TestResult:
    """The normal approximation to the binomial count. One-sided, only too many hits count against the model."""
    flags, level = as_hits(hits), confidence_level(level)
    z = z_score(int(flags.sum()), len(flags), level)
    return TestResult(z, float(2 * special.ndtr(-abs(z)) if two_sided else special.ndtr(-z)))


def z_score(count: int, days: int, level: float) -> float:
    return float((count - days * (1 - level)) / np.sqrt(days * level * (1 - level)))


def violation_ratio(hits: Any, level: float = 0.99) -> float:
    """Hits over expected hits: above 1 the model understates risk, and below 1 it overstates it."""
    return float(as_hits(hits).mean() / (1 - confidence_level(level)))


def acceptance_region(days: int, level: float = 0.99, size: float = 0.05) -> tuple[int, int]:
    """The fewest and the most hits that Kupiec's test of this size does not reject."""
    counts = np.arange(whole_number("days", days) + 1)
    accepted = counts[kupiec_statistic(counts, days, confidence_level(level)) <= special.chdtri(1, size)]
    if not len(accepted):
        raise InputError(f"a test of size {size:g} accepts no count; the size is a probability such as 0.05")
    return int(accepted[0]), int(accepted[-1])
