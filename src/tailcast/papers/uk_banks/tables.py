"""Verdicts on the other tables that both papers have."""

import math
from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd

from tailcast import diagnostics
from tailcast.margins import Posterior
from tailcast.papers.common import check_critical_values, check_p_value, compare_sample
from tailcast.papers.sheet import UNEXPLAINED, Cell, Sheet, suspected
from tailcast.papers.tolerances import QUANTILE
from tailcast.papers.uk_banks.procedure import DRAWS, HOLD_OUT, LEVELS, SimulatedTails, gev_parameters
from tailcast.tails import GpdFit, Hybrid

RANDOM = "it depends on the authors' random draws"
BY_EYE = "it depends on the authors' random draws, and on a threshold chosen partly by eye"
VENDOR = suspected("another vendor's prices")
TAIL_LABELS = {"gpd_scale": "scale", "n_exceed": "count", "gev_mu": "GEV μ", "gev_sigma": "GEV σ"}
TAIL_LABELS |= {"quantile_99": "99%", "quantile_95": "95%"}
#: The papers' 2,000 kept draws. What they print as a standard error is the posterior's over the root of this.
KEPT = 2000
_Spread = TypeVar("_Spread", float, pd.Series)


def sampler_noise(deviation: _Spread, count: int = KEPT) -> _Spread:
    """The standard error of a mean of independent draws. Both papers print it, each with a cause of its own."""
    return deviation / math.sqrt(count)


def moments(series: pd.Series) -> pd.Series:
    values = diagnostics.moments(series)
    values["variance"], values["mean_se"] = values["std"] ** 2, values["std"] / np.sqrt(len(series))
    return values


def judge_arch_tests(sheet: Sheet, panel: str, row: str, draws: pd.DataFrame, lags: int) -> None:
    """The tests are of independent random draws, so only each p-value's arithmetic can be checked."""
    tests = {f"march_q_{lags}": ("distance", lags), f"march_q_robust_{lags}": ("robust", lags * draws.shape[1] ** 2)}
    for column, (test, degrees) in tests.items():
        sheet.incomparable((panel, row, column), RANDOM, diagnostics.multivariate_arch(draws, lags, test).statistic)
        check_p_value(sheet, (panel, row, column), degrees)


def judge_tails(
    sheet: Sheet, panel: str, rows: Mapping[str, str], tails: SimulatedTails, cause: str = UNEXPLAINED
) -> None:
    for bank, row in rows.items():
        fit = tails.fits[bank]
        ours = {"xi": fit.shape, "gpd_scale": fit.scale, "threshold": fit.threshold, "n_exceed": fit.nobs}
        for column, value in (ours | dict(zip(("gev_mu", "gev_sigma"), gev_parameters(fit), strict=True))).items():
            sheet.incomparable((panel, row, column), BY_EYE, value)
        for level in LEVELS:
            cell = (panel, row, f"quantile_{100 * level:.0f}")
            sheet.compare(cell, tails.quantiles(level)[bank], QUANTILE, cause, noise=tails.noise(level)[bank])
        _check_tail_row(sheet, panel, row)
    judge_portfolio_quantiles(sheet, panel, tails, cause)


def judge_portfolio_quantiles(sheet: Sheet, panel: str, tails: SimulatedTails, cause: str = UNEXPLAINED) -> None:
    for level, quantile in tails.portfolio.items():
        cell = (panel, "portfolio", f"quantile_{100 * level:.0f}")
        sheet.compare(cell, quantile, QUANTILE, cause, noise=tails.noise(level)["portfolio"])


def _check_tail_row(sheet: Sheet, panel: str, row: str) -> None:
    """A row's numbers come from separate searches and agree to about 0.0003, so only gaps ten times that count."""
    xi, scale, threshold, count, location, gev_scale = (
        sheet.number((panel, row, column))
        for column in ("xi", "gpd_scale", "threshold", "n_exceed", "gev_mu", "gev_sigma")
    )

    def gaps(start: float) -> dict[Cell, float]:
        fit = GpdFit(start, xi, scale, np.nan, count / DRAWS, True, np.empty(0))
        cells = {(panel, row, f"quantile_{100 * level:.0f}"): float(fit.quantile(level)) for level in LEVELS}
        return {cell: value for cell, value in cells.items() if abs(value - sheet.number(cell)) > 0.003}

    implied = location + (scale - gev_scale) / xi
    if gaps(threshold) and not gaps(implied):
        sheet.erratum((panel, row, "threshold"), f"the rest of its row needs a threshold of {implied:.2f}")
    else:
        for cell, value in gaps(threshold).items():
            sheet.erratum(cell, f"its row's parameters give {value:.4f}")


def judge_text(sheet: Sheet, returns: pd.DataFrame, posterior: Posterior) -> None:
    compare_sample(sheet, returns)
    sheet.setting(("data", "sample", "n_in_sample"), len(returns) - HOLD_OUT)
    sheet.setting(("data", "sample", "n_out_of_sample"), HOLD_OUT)
    sheet.setting(("simulation", "settings", "n_sim"), DRAWS)
    ours = {"n_chains": len(posterior.acceptance), "n_kept": len(posterior.draws)}
    for column in (*ours, "n_draws", "burn_in", "thin", "psrf_limit"):
        reason = "a setting of the authors' sampler; ours is another"
        sheet.incomparable(("mcmc", "settings", column), reason, ours.get(column))
    check_critical_values(sheet, "backtest", 1, 2)


def judge_thresholds(sheet: Sheet, row: str, tails: SimulatedTails, bank: str) -> None:
    losses = -tails.draws[bank].to_numpy()
    for panel, threshold in {
        "threshold_visual": Hybrid().start(losses),
        "threshold_hybrid": tails.fits[bank].threshold,
    }.items():
        sheet.incomparable((panel, row, "threshold"), BY_EYE, threshold)
        sheet.incomparable((panel, row, "n_exceed"), BY_EYE, int((losses > threshold).sum()))
