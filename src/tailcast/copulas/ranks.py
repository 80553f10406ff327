"""Ranks and Kendall's tau."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from tailcast._numerics import Array, kernel


def pseudo_observations(sample: Any) -> Any:
    """Each column's ranks over ``n + 1``; ties share their mean rank. A DataFrame stays one."""
    ranks = stats.rankdata(sample, axis=0) / (len(sample) + 1)
    return pd.DataFrame(ranks, sample.index, sample.columns) if isinstance(sample, pd.DataFrame) else ranks


def kendall_tau(sample: Any) -> Any:
    """The matrix of Kendall's tau-b between columns. A DataFrame gives a labelled one."""
    columns = np.asarray(sample, dtype=float).T
    tau = np.eye(len(columns))
    for i, j in combinations(range(len(columns)), 2):
        tau[i, j] = tau[j, i] = stats.kendalltau(columns[i], columns[j]).statistic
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
