"""Backtests of expected shortfall. Both are one-sided: only losses beyond the ES count against a model."""

from typing import Any

import numpy as np

from tailcast._checks import confidence_level
from tailcast._numerics import Array
from tailcast._results import TestResult
from tailcast.backtests._hits import aligned

_REPLICATES = 5000
_NO_POSITIVE_ES = TestResult.undefined("needs a positive ES on every day")


def acerbi_szekely(loss: Any, var: Any, es: Any, level: float = 0.975, seed: int = 1) -> TestResult:
    """Acerbi and Szekely's second test, of the number and the size of the hits together.

    The statistic is 1 less the sum, over hits, of loss over ES, divided by the expected number of hits. It is
    near 0 for a right model and negative if risk is understated.

    Their p-value needs each day's whole predictive law, which a file of VaR and ES lacks. It is simulated here
    from the generalised Pareto tail with shape 0.2 that has each day's VaR and ES; they show that the critical
    values hardly depend on the shape.
    """
    loss, var, es = aligned(loss, var, es)
    if es.min() <= 0:
        return _NO_POSITIVE_ES
    tail, rng, shape = 1 - confidence_level(level), np.random.default_rng(seed), 0.2
    statistic = 1 - (loss / es)[loss > var].sum() / (len(loss) * tail)
    counts = rng.binomial(len(loss), tail, _REPLICATES)
    floors = rng.choice(var / es, counts.sum())
    excesses = (1 - shape) / shape * np.expm1(shape * rng.standard_exponential(counts.sum()))
    sums = np.bincount(np.arange(_REPLICATES).repeat(counts), floors + (1 - floors) * excesses, _REPLICATES)
    return TestResult(float(statistic), _share(1 - sums / (len(loss) * tail) <= statistic))


def exceedance_residuals(loss: Any, var: Any, es: Any, *, standardise: bool = True, seed: int = 1) -> TestResult:
    """McNeil and Frey's test that, on the days of hits, the loss exceeds the ES by nothing on average.

    The statistic is the residuals' t ratio, and the p-value is from its bootstrap. ``standardise`` divides each
    residual by its ES, so that volatile days do not dominate; rugarch does not.
    """
    loss, var, es = aligned(loss, var, es)
    if standardise and es.min() <= 0:
        return _NO_POSITIVE_ES
    residuals = ((loss - es) / (es if standardise else 1))[loss > var]
    if len(np.unique(residuals)) < 5:
        return TestResult.undefined("needs five hits or more")
    resampled = np.random.default_rng(seed).choice(residuals - residuals.mean(), (_REPLICATES, len(residuals)))
    statistic = _t_ratio(residuals)
    return TestResult(float(statistic), _share(_t_ratio(resampled) >= statistic))


def _t_ratio(values: Array) -> Array:
    return np.sqrt(values.shape[-1]) * values.mean(axis=-1) / np.maximum(values.std(axis=-1, ddof=1), 1e-300)


def _share(extreme: Any) -> float:
    """The observed sample counts as one replicate, so a p-value is never zero."""
    return float((1 + extreme.sum()) / (1 + len(extreme)))
