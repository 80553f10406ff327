"""Scoring forecasts, and comparing the scores of several models. A lower score is better."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from tailcast._checks import confidence_level, finite_vector
from tailcast._numerics import Array
from tailcast._numerics.inference import newey_west
from tailcast._results import TestResult
from tailcast.backtests._hits import aligned
from tailcast.errors import InputError


def quantile_loss(loss: Any, var: Any, level: float = 0.99) -> Array:
    """Each day's pinball score, whose expectation the true VaR minimises."""
    loss, var = aligned(loss, var)
    return ((loss > var) - (1 - confidence_level(level))) * (loss - var)


def fz0_loss(loss: Any, var: Any, es: Any, level: float = 0.975) -> Array:
    """Each day's FZ0 score (Patton, Ziegel and Chen 2019), which the true VaR and ES minimise together.

    Differences between models do not depend on the units of the losses. ES must be positive.
    """
    loss, var, es = aligned(loss, var, es)
    if es.min() <= 0:
        raise InputError(f"the FZ0 score needs a positive ES, but forecast {es.argmin() + 1} has {es.min():g}")
    return (np.maximum(loss - var, 0) / (1 - confidence_level(level)) + var) / es + np.log(es) - 1


def diebold_mariano(first: Any, second: Any, lags: int | None = None) -> TestResult:
    """The test that two series of scores have the same mean. A negative statistic favours ``first``.

    The variance is Newey and West's, by default with the cube root of the number of days as lags.
    """
    gaps = np.subtract(*aligned(first, second))
    if gaps.min() == gaps.max():
        return TestResult.undefined("the scores differ by a constant")
    lags = int(len(gaps) ** (1 / 3)) if lags is None else lags
    statistic = float(gaps.sum() / np.sqrt(newey_west((gaps - gaps.mean())[None], lags).item()))
    return TestResult(statistic, float(2 * special.ndtr(-abs(statistic))))


def model_confidence_set(scores: pd.DataFrame, confidence: float = 0.90, seed: int = 1) -> pd.DataFrame:
    """The models that cannot be told from the best (Hansen, Lunde and Nason 2011), through arch.

    ``scores`` has a column for each model. The result has each model's ``mean`` score, its ``pvalue``, and whether
    it is ``included``. It uses the range statistic and 2,000 stationary bootstrap samples.
    """
    from arch.bootstrap import MCS

    values = np.column_stack([finite_vector(column, at_least=10) for _, column in scores.items()])
    # Models with the very same scores have no difference to standardise, so they share one result.
    distinct, copies = np.unique(values, axis=1, return_inverse=True)
    pvalues = np.ones(1)
    if distinct.shape[1] > 1:
        procedure = MCS(distinct / distinct.std(), size=1 - confidence_level(confidence), reps=2000, seed=seed)
        procedure.compute()
        pvalues = procedure.pvalues.sort_index().to_numpy().ravel()
    table = pd.DataFrame({"mean": values.mean(axis=0), "pvalue": pvalues[copies]}, scores.columns)
    return table.assign(included=table["pvalue"] > 1 - confidence)
