"""Do hits come as often as the level promises, and independently?

Likelihoods are summed in logarithms with ``0 log 0 = 0``, so no hit at all, or thousands of days, are fine.
"""

from typing import Any

import numpy as np
from scipy import special, stats

from tailcast._checks import confidence_level
from tailcast._results import TestResult
from tailcast.backtests._hits import as_hits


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
    return TestResult(
        result.statistic, min(float(stats.binom.pmf(counts[extreme], len(flags), 1 - level).sum()), 1)
    )


def independence(hits: Any) -> TestResult:
    """Christoffersen's test that a hit is no more or less likely on the day after a hit."""
    flags = as_hits(hits)
    if len(flags) < 2:
        return TestResult.undefined("needs two days or more")
    transitions = np.bincount(2 * flags[:-1] + flags[1:], minlength=4).reshape(2, 2)
    expected = np.outer(transitions.sum(axis=1), transitions.sum(axis=0)) / transitions.sum()
    return TestResult.chi_squared(2 * special.rel_entr(transitions, expected).sum(), 1)


def conditional_coverage(hits: Any, level: float = 0.99) -> TestResult:
    """Christoffersen's joint test: the sum of :func:`kupiec` on all days and :func:`independence`."""
    clustering = independence(hits)
    if clustering.reason:
        return clustering
    return TestResult.chi_squared(kupiec(hits, level).statistic + clustering.statistic, 2)
