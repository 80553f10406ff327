"""Choosing the orders of the mean and the variance by BIC."""

import math
import warnings
from collections.abc import Sequence
from itertools import product
from typing import Any

import pandas as pd

from tailcast._numerics import Array
from tailcast.margins._series import varying_returns
from tailcast.margins.arch_adapter import ArchMargin


def select_order(
    series: Any,
    ar: Sequence[int] = (0, 1, 2),
    ma: Sequence[int] = (0, 1),
    arch: Sequence[int] = (1, 2),
    garch: Sequence[int] = (1, 2),
    *,
    leverage: bool = False,
    dist: str = "t",
) -> pd.DataFrame:
    """Every combination of these orders, with the lowest BIC first.

    All likelihoods cover the same days. arch fits the models that have no MA term jointly. It has no ARMA mean,
    so the others take two steps, statsmodels' ARMA and then arch on its residuals. That is less efficient, and
    so slightly against MA terms.

    Parameters
    ----------
    dist
        One of arch's names: ``"normal"``, ``"t"``, ``"skewt"`` (Hansen's) or ``"ged"``.
    """
    values, rows = varying_returns(series), []
    for lags, moving in product(ar, ma):
        data = _arma_residuals(values, lags, moving) if moving else values
        mean: dict[str, Any] = {"mean": "AR", "lags": 0 if moving else lags, "hold_back": max(ar)}
        for p, q in product(arch, garch):
            fit = ArchMargin.of(**mean, p=p, o=int(leverage), q=q, dist=dist).fit(data)
            size = len(fit.result.params) + (lags + moving if moving else 0)
            bic = size * math.log(len(fit.innovations)) - 2 * fit.loglik
            rows.append((lags, moving, p, q, fit.loglik, bic, fit.converged))
    table = pd.DataFrame(rows, columns=["ar", "ma", "arch", "garch", "loglik", "bic", "converged"])
    return table.sort_values(["converged", "bic"], ascending=[False, True], ignore_index=True)


def _arma_residuals(values: Array, ar: int, ma: int) -> Array:
    from statsmodels.tsa.arima.model import ARIMA

    scale = values.std()
    with warnings.catch_warnings():
        # Nearly cancelling roots draw warnings about starting values; a poor fit simply loses on BIC.
        warnings.simplefilter("ignore")
        model = ARIMA((values - values.mean()) / scale, order=(ar, 0, ma), trend="n", concentrate_scale=True)
        return model.fit(cov_type="none", low_memory=True).resid * scale
