"""Ranks and Kendall's tau."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from tailcast._numerics import Array, kernel
from tailcast.copulas._concordance import tau_matrix


def pseudo_observations(sample: Any) -> Any:
    r"""Each column's ranks, scaled to lie between 0 and 1.

    Among :math:`n` rows, a value becomes :math:`\text{rank} / (n + 1)`. Ties share their mean rank. See
    :doc:`/book/methods/copulas`.

    Parameters
    ----------
    sample : DataFrame or array_like of shape (days, assets)
        Returns or residuals.

    Returns
    -------
    DataFrame or ndarray
        The scaled ranks, in the same shape. A DataFrame stays one.

    Examples
    --------
    >>> tc.copulas.pseudo_observations([[0.3, 10], [-1.2, 30], [0.8, 20]])
    array([[0.5 , 0.25],
           [0.25, 0.75],
           [0.75, 0.5 ]])
    """
    ranks = scipy.stats.rankdata(sample, axis=0) / (len(sample) + 1)
    return pd.DataFrame(ranks, sample.index, sample.columns) if isinstance(sample, pd.DataFrame) else ranks


def kendall_tau(sample: Any) -> Any:
    r"""The matrix of Kendall's rank correlations between columns.

    Kendall's :math:`\tau` is the share of pairs of rows that two columns order alike, less the share that they order
    oppositely. Ties are corrected for, as in tau-b. See :doc:`/book/methods/copulas`.

    Parameters
    ----------
    sample : DataFrame or array_like of shape (days, assets)
        Returns, residuals or uniforms.

    Returns
    -------
    DataFrame or ndarray
        A symmetric matrix with a unit diagonal. A DataFrame gives a labelled one.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> tc.copulas.kendall_tau(returns).round(2)
          USD   GBP   JPY   CHF
    USD  1.00  0.14  0.19  0.22
    GBP  0.14  1.00  0.12  0.13
    JPY  0.19  0.12  1.00  0.30
    CHF  0.22  0.13  0.30  1.00
    """
    tau = tau_matrix(np.asarray(sample, dtype=float).T)
    return pd.DataFrame(tau, sample.columns, sample.columns) if isinstance(sample, pd.DataFrame) else tau


@kernel
def tau_influence(x: Array, y: Array) -> Array:
    """Each observation's first-order effect on Kendall's tau (Hoeffding's projection)."""
    concordance = np.zeros(len(x))
    for i in range(len(x)):
        total = 0.0
        for j in range(len(x)):
            product = (x[i] - x[j]) * (y[i] - y[j])
            total += (product > 0) - (product < 0)
        concordance[i] = total / (len(x) - 1)
    return 2 * (concordance - concordance.mean()) / len(x)
