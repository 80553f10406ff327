"""Tests between two models of the same observations that are not nested."""

from typing import Any

import numpy as np
from scipy import special, stats

from tailcast._checks import finite_vector, one_of
from tailcast._numerics import Array
from tailcast._results import TestResult
from tailcast.errors import InputError

_SAME_MODEL = TestResult.undefined("the two models give the same likelihoods")


def vuong(first: Any, second: Any, correction: str | None = None) -> TestResult:
    """Vuong's test on the mean difference in log-likelihood. A positive statistic favours ``first``.

    Parameters
    ----------
    first, second
        Fitted copulas, or each observation's log-likelihood.
    correction
        ``"aic"`` or ``"bic"`` charges fitted copulas for their parameters.
    """
    gaps = _differences(first, second, correction)
    if gaps.std() < 1e-7:
        return _SAME_MODEL
    statistic = float(np.sqrt(len(gaps)) * gaps.mean() / gaps.std(ddof=1))
    return TestResult(statistic, float(2 * special.ndtr(-abs(statistic))))


def clarke(first: Any, second: Any, correction: str | None = None) -> TestResult:
    """Clarke's sign test. The statistic counts the observations that favour ``first``; half is a tie.

    The arguments are those of :func:`vuong`.
    """
    gaps = _differences(first, second, correction)
    if gaps.std() < 1e-7:
        return _SAME_MODEL
    wins = int((gaps > 0).sum())
    return TestResult(wins, float(stats.binomtest(wins, len(gaps)).pvalue))


def _differences(first: Any, second: Any, correction: str | None) -> Array:
    one_of("correction", correction, (None, "aic", "bic"))
    one, other = (finite_vector(getattr(fit, "pointwise_loglik", fit), at_least=2) for fit in (first, second))
    if len(one) != len(other):
        raise InputError(f"the models cover {len(one)} and {len(other)} observations; they must cover the same")
    if correction is None:
        return one - other
    if not (hasattr(first, "params") and hasattr(second, "params")):
        raise InputError("a correction needs fitted copulas, whose parameters can be counted")
    charge = 1 if correction == "aic" else np.log(len(one)) / 2
    return one - other - charge * (len(first.params) - len(second.params)) / len(one)
