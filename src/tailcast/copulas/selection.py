"""Tests between two models of the same observations that are not nested."""

from typing import Any

import numpy as np
import scipy
from scipy import special

from tailcast._checks import finite_vector, one_of
from tailcast._numerics import Array
from tailcast._results import TestResult
from tailcast.errors import InputError

_SAME_MODEL = TestResult.undefined("the two models give the same likelihoods")


def vuong(first: Any, second: Any, correction: str | None = None) -> TestResult:
    r"""Vuong's test of which of two models, neither nested in the other, fits better.

    Let :math:`m_t` be the first model's log-likelihood of observation :math:`t` less the second's. The statistic is
    :math:`\sqrt{n} \, \bar m / s_m`, from their mean and standard deviation, and is standard normal in large samples if
    the models fit equally well. See :doc:`/book/methods/dependence`.

    Parameters
    ----------
    first : fitted copula or array_like
        One model, or its log-likelihood of each observation.
    second : fitted copula or array_like
        The other, on the same observations.
    correction : {"aic", "bic"}, optional
        Penalise fitted copulas for their parameters, as that criterion does.

    Returns
    -------
    TestResult
        A positive statistic favours ``first``. The p-value is two-sided. The test is undefined if the models give the
        same likelihoods.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> u = tc.copulas.pseudo_observations(returns)
    >>> student = tc.copulas.Student().fit(u)
    >>> gaussian = tc.copulas.Gaussian().fit(u)
    >>> test = tc.copulas.vuong(student, gaussian, correction="bic")
    >>> print(f"statistic {test.statistic:.1f}, p-value {test.pvalue:.3f}")
    statistic 6.1, p-value 0.000
    """
    gaps = _differences(first, second, correction)
    if gaps.std() < 1e-7:
        return _SAME_MODEL
    statistic = float(np.sqrt(len(gaps)) * gaps.mean() / gaps.std(ddof=1))
    return TestResult(statistic, float(2 * special.ndtr(-abs(statistic))))


def clarke(first: Any, second: Any, correction: str | None = None) -> TestResult:
    """Clarke's sign test of which of two models, neither nested in the other, fits better.

    The statistic counts the observations to which the first model gives the higher likelihood. If the models fit
    equally well, it is binomial with probability :math:`1/2`. See :doc:`/book/methods/dependence`.

    Parameters
    ----------
    first : fitted copula or array_like
        One model, or its log-likelihood of each observation.
    second : fitted copula or array_like
        The other, on the same observations.
    correction : {"aic", "bic"}, optional
        Penalise fitted copulas for their parameters, as that criterion does.

    Returns
    -------
    TestResult
        A count above half the observations favours ``first``. The p-value is two-sided. The test is undefined if the
        models give the same likelihoods.

    Examples
    --------
    >>> u = tc.copulas.Clayton.at(theta=2).sample(200, seed=1)
    >>> clayton, gumbel = tc.copulas.Clayton().fit(u), tc.copulas.Gumbel().fit(u)
    >>> test = tc.copulas.clarke(clayton, gumbel)
    >>> test.statistic, round(test.pvalue, 3)
    (138, 0.0)
    """
    gaps = _differences(first, second, correction)
    if gaps.std() < 1e-7:
        return _SAME_MODEL
    wins = int((gaps > 0).sum())
    return TestResult(wins, float(scipy.stats.binomtest(wins, len(gaps)).pvalue))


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
