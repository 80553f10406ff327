"""Scoring forecasts, and comparing the scores of several models. A lower score is better."""

from typing import Any

import numpy as np
import pandas as pd
import scipy
from scipy import special

from tailcast._checks import confidence_level, finite_vector
from tailcast._numerics import Array
from tailcast._numerics.inference import newey_west
from tailcast._results import TestResult
from tailcast.backtests._hits import aligned
from tailcast.backtests._signs import checked_es, checked_var
from tailcast.errors import InputError


def quantile_loss(loss: Any, var: Any, level: float = 0.99) -> Array:
    r"""Each day's quantile (pinball) score, whose expectation the true VaR minimises.

    With the loss :math:`L_t`, the exception indicator :math:`I_t` and the tail probability :math:`p`, the score is
    :math:`(I_t - p)(L_t - \text{VaR}_t)`. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    loss : array_like
        Each day's realised loss.
    var : array_like
        The VaR that was forecast for each of those days, in the same units.
    level : float, default 0.99
        The confidence level of the VaR.

    Returns
    -------
    ndarray
        A score for each day, in the units of the loss. Lower is better.

    Raises
    ------
    InputError
        If the series cover different days, or the VaR is plainly a negative return and not a loss.

    Examples
    --------
    >>> tc.backtests.quantile_loss(loss=[1.0, 3.0], var=[2.0, 2.0], level=0.99)
    array([0.01, 0.99])
    """
    return quantile_scores(*checked_var(loss, var, confidence_level(level)), level=level)


def quantile_scores(loss: Array, var: Array, *, level: float) -> Array:
    """:func:`quantile_loss` for arrays whose sign is not in doubt."""
    return ((loss > var) - (1 - level)) * (loss - var)


def fz0_loss(loss: Any, var: Any, es: Any, level: float = 0.975) -> Array:
    r"""Each day's FZ0 score, whose expectation the true VaR and ES minimise together.

    With the loss :math:`L_t` and the tail probability :math:`p`, the score of Patton, Ziegel and Chen (2019) is

    .. math::

        \frac{\max(L_t - \text{VaR}_t, 0)}{p \, \text{ES}_t} + \frac{\text{VaR}_t}{\text{ES}_t} + \log \text{ES}_t - 1.

    Differences between models do not depend on the units of the losses. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    loss : array_like
        Each day's realised loss.
    var : array_like
        The VaR that was forecast for each of those days, in the same units.
    es : array_like
        The ES that was forecast for each of those days. It must be positive.
    level : float, default 0.975
        The confidence level of the VaR and the ES.

    Returns
    -------
    ndarray
        A score for each day. Lower is better.

    Raises
    ------
    InputError
        If the series cover different days, VaR is plainly a negative return, or the ES is mostly below the VaR or ever
        not positive.

    Examples
    --------
    >>> tc.backtests.fz0_loss([1.0, 3.0], var=[2.0, 2.0], es=[2.5, 2.5]).round(3)
    array([ 0.716, 16.716])
    """
    return fz0_scores(*checked_es(loss, var, es, confidence_level(level)), level=level)


def fz0_scores(loss: Array, var: Array, es: Array, *, level: float) -> Array:
    """:func:`fz0_loss` for arrays whose sign is not in doubt."""
    if es.min() <= 0:
        raise InputError(f"the FZ0 score needs a positive ES, but forecast {es.argmin() + 1} has {es.min():g}")
    return (np.maximum(loss - var, 0) / (1 - level) + var) / es + np.log(es) - 1


def diebold_mariano(first: Any, second: Any, lags: int | None = None, *, level: float | None = None) -> TestResult:
    r"""Diebold and Mariano's test that two models have the same mean score.

    The statistic is the mean of the daily differences over its Newey-West standard error, and is standard normal in
    large samples.

    For scores of VaR or ES, give the ``level``. The lower VaR gains a little on each quiet day and loses much at each
    exception, so a sample that happens to lack exceptions shows a steady lead that is not there. If the models are
    equally good, a difference :math:`a` on quiet days is made up at the tail probability :math:`p`, which gives the
    daily differences a variance of about :math:`a^2 (1 - p) / p`. The test then takes at least this variance, with the
    median absolute difference for :math:`a`. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    first : array_like
        One model's score on each day.
    second : array_like
        The other model's score on the same days.
    lags : int, optional
        The lags of the Newey-West variance; by default the cube root of the number of days, rounded down.
    level : float, optional
        The confidence level of the forecasts that were scored. With it the test is conservative when fewer than about
        ten exceptions are expected. Without it, the test can then reject most pairs of equally good models.

    Returns
    -------
    TestResult
        A negative statistic favours ``first``. The p-value is two-sided. The test is undefined if the scores differ by
        a constant, which with a ``level`` must be zero.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates")
    >>> runs = {name: tc.roll(tc.preset(name), returns, days=500)
    ...         for name in ("historical", "ewma")}
    >>> historical, ewma = (run.scores(0.95) for run in runs.values())
    >>> test = tc.backtests.diebold_mariano(ewma, historical, level=0.95)
    >>> print(f"statistic {test.statistic:.2f}, p-value {test.pvalue:.3f}")
    statistic -2.88, p-value 0.004
    """
    gaps = np.subtract(*aligned(first, second))
    variance = 0.0
    if gaps.min() < gaps.max():
        lags = int(len(gaps) ** (1 / 3)) if lags is None else lags
        variance = newey_west((gaps - gaps.mean())[None], lags).item()
    if level is not None:
        variance = max(variance, len(gaps) * np.median(np.abs(gaps)) ** 2 * confidence_level(level) / (1 - level))
    if variance <= 0:
        return TestResult.undefined("the scores differ by a constant")
    statistic = float(gaps.sum() / np.sqrt(variance))
    return TestResult(statistic, float(2 * special.ndtr(-abs(statistic))))


def model_confidence_set(
    scores: pd.DataFrame, confidence: float = 0.90, seed: int = 1, *, level: float | None = None
) -> pd.DataFrame:
    """The models whose scores cannot be told from the best.

    This is the procedure of Hansen, Lunde and Nason (2011), through arch, with the range statistic and 2,000 stationary
    bootstrap samples. See :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    scores : DataFrame
        Daily scores, with a column for each model and at least ten rows.
    confidence : float, default 0.90
        The probability, in large samples, that the set holds the best model.
    seed : int, default 1
        Fixes the bootstrap.
    level : float, optional
        The confidence level of the forecasts that were scored. A bootstrap cannot draw exceptions that the sample
        lacks, so without a level the set drops good models from a short sample. With it, a model is dropped only if
        :func:`diebold_mariano` at that level also finds it worse than another, allowing for the number of pairs.

    Returns
    -------
    DataFrame
        A row for each model: its ``mean`` score, its ``pvalue``, and whether it is ``included``.

    Examples
    --------
    >>> loss = np.random.default_rng(1).standard_normal(1000)
    >>> var = pd.DataFrame({"true": 1.645, "near": 1.7, "low": 1}, range(1000))
    >>> scores = var.apply(lambda v: tc.backtests.quantile_loss(loss, v, 0.95))
    >>> tc.backtests.model_confidence_set(scores, level=0.95).round(2)
          mean  pvalue  included
    true  0.10    1.00      True
    near  0.10    0.59      True
    low   0.12    0.00     False
    """
    values = np.column_stack([finite_vector(column, at_least=10) for _, column in scores.items()])
    size = 1 - confidence_level(confidence)
    pvalues = bootstrap_pvalues(values, seed)
    if level is not None:
        pvalues = np.maximum(pvalues, pairwise_pvalues(values, level))
    table = pd.DataFrame({"mean": values.mean(axis=0), "pvalue": pvalues}, scores.columns)
    return table.assign(included=table["pvalue"] > size)


def bootstrap_pvalues(scores: Array, seed: int, samples: int = 2000) -> Array:
    """Each column's p-value in the model confidence set."""
    from arch.bootstrap import MCS

    # Models with the very same scores have no difference to standardise, so they share one result.
    distinct, copies = np.unique(scores, axis=1, return_inverse=True)
    if distinct.shape[1] == 1:
        return np.ones(scores.shape[1])
    procedure = MCS(distinct / distinct.std(), size=0.1, reps=samples, seed=seed)
    # Two fixed VaRs that were never exceeded differ by a constant, which has no standard error.
    with np.errstate(divide="ignore", invalid="ignore"):
        procedure.compute()
    return procedure.pvalues.sort_index().to_numpy().ravel()[copies]


def pairwise_pvalues(scores: Array, level: float) -> Array:
    """Each column's p-value against the columns with a lower mean, from its largest Diebold-Mariano statistic.

    Tukey's distribution of the range of normal means allows for the number of models in contention.
    """
    means, pvalues = scores.mean(axis=0), np.ones(scores.shape[1])
    for model, own in enumerate(scores.T):
        better = scores.T[means < means[model]]
        largest = np.nanmax([0, *(diebold_mariano(own, rival, level=level).statistic for rival in better)])
        if largest > 0:
            pvalues[model] = scipy.stats.studentized_range.sf(np.sqrt(2) * largest, len(better) + 1, np.inf)
    return pvalues
