"""Tests on the numbers of days between exceptions, which notice clustering at any distance."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
import scipy
from scipy import special

from tailcast._numerics import Array
from tailcast._results import TestResult
from tailcast.backtests._hits import as_hits
from tailcast.backtests._monte_carlo import batch_sizes, monte_carlo_pvalue, whole_seed

#: With the observed arrangement these make 2,000.
_SHUFFLES = 1999
#: The Weibull shapes that are searched, as in rugarch.
_SHAPES = (0.001, 10.0)


def max_to_median(hits: Any) -> TestResult:
    r"""Santos and Alves's test that the longest wait for an exception is not too long beside the median wait.

    Sort the :math:`N` durations, the first counted from the start, as :math:`D_{(1)} \le \dots \le D_{(N)}`. The
    statistic is

    .. math::

        \log 2 \, \frac{D_{(N)} - 1}{D_{(\lfloor N/2 \rfloor)}} - \log N.

    Its Gumbel limit rejects 13 to 38% of correct models with 5 to 20 exceptions. The p-value here is exact for
    exponential durations, and slightly conservative for whole days. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    hits : array_like of bool
        For each day, whether it had an exception, as in ``loss > var``.

    Returns
    -------
    TestResult
        The statistic, which clustering makes large, and its p-value; undefined for fewer than two exceptions.

    Examples
    --------
    >>> hits = np.isin(np.arange(500), [20, 24, 30, 33, 41, 460, 466])
    >>> test = tc.backtests.max_to_median(hits)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 46.34, p-value 0.002
    """
    durations = np.sort(np.diff(np.flatnonzero(as_hits(hits)), prepend=-1))
    count, middle = len(durations), len(durations) // 2
    if count < 2:
        return TestResult.undefined("needs two exceptions or more")
    ratio = (durations[-1] - 1) / durations[middle - 1]

    def exceeded(probability: float) -> float:
        # Given the median, the longer durations are that median plus independent exponentials.
        survival = 1 - special.betaincinv(middle, count - middle + 1, probability)
        return -math.expm1((count - middle) * math.log1p(-min(survival ** (ratio - 1), 1 - 1e-16)))

    pvalue = scipy.integrate.quad(exceeded, 0, 1, points=[1e-6, 1e-3], epsabs=1e-9, limit=200)[0] if ratio > 1 else 1.0
    return TestResult(float(math.log(2) * ratio - math.log(count)), pvalue)


def weibull_duration(hits: Any, *, exact: bool = True, seed: int = 1) -> TestResult:
    r"""Christoffersen and Pelletier's test that the waits between exceptions have no memory.

    A duration :math:`D` is given the Weibull distribution :math:`P(D > d) = \exp(-(ad)^b)`, and a likelihood ratio
    tests :math:`b = 1`, the exponential case. As in rugarch, the spells before the first exception and after the last
    are censored.

    Real waits are whole days, so the chi-squared p-value is wrong, and more so in a longer sample: at 95% over 6,000
    days it rejects a third of correct models. The p-value here compares the statistic with those of 1,999 random
    arrangements of the same number of exceptions. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    hits : array_like of bool
        For each day, whether it had an exception, as in ``loss > var``.
    exact : bool, default True
        If false, give the chi-squared p-value, as rugarch does.
    seed : int, default 1
        Fixes the random arrangements.

    Returns
    -------
    TestResult
        The likelihood ratio and its p-value; undefined for fewer than three exceptions.

    Examples
    --------
    >>> hits = np.isin(np.arange(500), [20, 24, 30, 33, 41, 460, 466])
    >>> test = tc.backtests.weibull_duration(hits)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic 7.17, p-value 0.014
    >>> round(tc.backtests.weibull_duration(hits, exact=False).pvalue, 3)
    0.007
    """
    flags = as_hits(hits)
    days = np.flatnonzero(flags)
    if len(days) < 3:
        return TestResult.undefined("needs three exceptions or more")
    quiet = np.diff(days, prepend=-1, append=len(flags)) - 1
    result = TestResult.chi_squared(_weibull_statistics(quiet[None])[0], 1)
    if not exact:
        return result
    shuffled = _shuffled_statistics(len(days), len(flags), whole_seed(seed))
    return TestResult(result.statistic, monte_carlo_pvalue(result.statistic, shuffled))


@lru_cache(maxsize=256)
def _shuffled_statistics(count: int, days: int, seed: int) -> Array:
    rng = np.random.default_rng([seed, days, count])
    # Multinomial counts with uniform Dirichlet probabilities make every arrangement equally likely.
    batches = (
        rng.multinomial(days - count, rng.dirichlet(np.ones(count + 1), rows)) for rows in batch_sizes(_SHUFFLES, count)
    )
    return np.concatenate([_weibull_statistics(quiet) for quiet in batches])


def _weibull_statistics(quiet: Any) -> Array:
    """The likelihood ratio for each row, which counts the quiet days before, between and after the exceptions."""
    spells = quiet + 1.0
    spells[:, 0] *= quiet[:, 0] > 0
    spells[:, -1] -= 1
    present, logs = spells > 0, np.log(np.maximum(spells, 1))
    complete, mean_log = spells.shape[1] - 2, logs[:, 1:-1].mean(axis=1)

    # The profile likelihood is concave in the shape, and Newton's method on its logarithm needs few steps.
    shape, moving = np.ones(len(spells)), np.arange(len(spells))
    for _ in range(100):
        own, now = logs[moving], shape[moving]
        powers = np.exp(now[:, None] * own) * present[moving]
        total, weighted = powers.sum(axis=1), powers * own
        mean = weighted.sum(axis=1) / total
        variance = np.einsum("ij,ij->i", weighted, own) / total - mean**2
        slope = 1 / now + mean_log[moving] - mean
        step = np.clip(slope / (1 / now + now * variance), -1, 1)
        shape[moving] = np.clip(now * np.exp(step), *_SHAPES)
        moving = moving[np.abs(shape[moving] - now) > 1e-5 * now]
        if not len(moving):
            break
    total = (np.exp(shape[:, None] * logs) * present).sum(axis=1)
    return 2 * complete * (np.log(shape * spells.sum(axis=1) / total) + (shape - 1) * mean_log)
