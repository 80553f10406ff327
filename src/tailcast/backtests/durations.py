"""Tests on the numbers of days between hits, which notice clustering at any distance."""

import math
from typing import Any

import numpy as np
from scipy import integrate, optimize, special

from tailcast._results import TestResult
from tailcast.backtests._hits import as_hits


def max_to_median(hits: Any) -> TestResult:
    """Santos and Alves's test that the longest wait for a hit is not too long beside the median wait.

    With N durations, the first counted from the start, the statistic is ``log(2) R - log(N)``, where ``R`` is the
    longest less one, over the ``N // 2``-th shortest. Its Gumbel limit rejects 13 to 38% of correct models with 5
    to 20 hits. The p-value here is exact for exponential durations, and slightly conservative for whole days.
    """
    durations = np.sort(np.diff(np.flatnonzero(as_hits(hits)), prepend=-1))
    count, middle = len(durations), len(durations) // 2
    if count < 2:
        return TestResult.undefined("needs two hits or more")
    ratio = (durations[-1] - 1) / durations[middle - 1]

    def exceeded(probability: float) -> float:
        # Given the median, the longer durations are that median plus independent exponentials.
        survival = 1 - special.betaincinv(middle, count - middle + 1, probability)
        return -math.expm1((count - middle) * math.log1p(-min(survival ** (ratio - 1), 1 - 1e-16)))

    pvalue = integrate.quad(exceeded, 0, 1, points=[1e-6, 1e-3], epsabs=1e-9, limit=200)[0] if ratio > 1 else 1.0
    return TestResult(float(math.log(2) * ratio - math.log(count)), pvalue)


def weibull_duration(hits: Any) -> TestResult:
    """Christoffersen and Pelletier's test of exponential durations against Weibull ones, as in rugarch.

    The spells before the first hit and after the last are censored.
    """
    flags = as_hits(hits)
    days = np.flatnonzero(flags) + 1
    if len(days) < 3:
        return TestResult.undefined("needs three hits or more")
    complete = np.diff(days)
    censored = [days[0]] * (not flags[0]) + [len(flags) - days[-1]] * (not flags[-1])
    spells = np.concatenate([complete, censored])

    def profile(shape: float) -> float:
        return len(complete) * math.log(shape / (spells**shape).sum()) + (shape - 1) * np.log(complete).sum()

    best = optimize.minimize_scalar(lambda shape: -profile(shape), bounds=(0.001, 10), options={"xatol": 1e-8})
    return TestResult.chi_squared(2 * (-best.fun - profile(1)), 1)
