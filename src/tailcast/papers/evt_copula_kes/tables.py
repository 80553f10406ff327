"""Our numbers beside the paper's five tables and its text."""

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import special

from tailcast import diagnostics
from tailcast.backtests.coverage import kupiec_statistic
from tailcast.copulas import StaticFit
from tailcast.forecasting import CopulaModelFit, Run
from tailcast.papers.common import (
    check_aic,
    check_critical_values,
    compare_estimates,
    compare_sample,
    compare_tail,
)
from tailcast.papers.evt_copula_kes.procedure import LEVELS, SETTINGS, TAIL, rank_arch
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import shown, suspected
from tailcast.papers.tolerances import DIGITS, LABEL, LIKELIHOOD, P_VALUE, STATISTIC, exceptions, rounds_to
from tailcast.reporting.tables import Shown

Pairs = Mapping[tuple[str, str], StaticFit]

_LABELS = {name: name.upper() for name in ("usd", "gbp", "eur", "zar")} | {
    "n_obs": "observations",
    "kurtosis": "excess kurtosis",
    "pearson": "correlation",
    "garch_evt_t": "GARCH-EVT, t",
    "lr_uc_p": "Kupiec p",
    "lr_cc_p": "joint p",
}
_BY_CURRENCY = Layout(across=("row",), labels=_LABELS)
_CROSSES = suspected("our rate is a cross of two closes and the paper's a quote; a few extreme days differ")
_SURPLUS = "BIC less AIC shows that the printed fits used about 4,930 observations, not 3,475"


def table_1(paper: Paper, returns: pd.DataFrame) -> Shown:
    sheet, percent = paper[1], 100 * returns
    columns = {"n_obs": "n", "kurtosis": "excess_kurtosis"} | {f"{n}_pct": n for n in ("min", "max", "mean", "std")}
    described = diagnostics.describe(percent)
    for name, series in percent.items():
        row, ours = str(name).lower(), described[name].copy()
        for lags in (10, 20):
            ours[f"arch_lm_{lags}"] = rank_arch(series, lags).statistic
        for column in [cell[2] for cell in sheet.printed if cell[:2] == ("all", row)]:
            kind = P_VALUE if column.endswith("_p") else DIGITS if column == "n_obs" else STATISTIC
            sheet.compare(("all", row, column), ours[columns.get(column, column)], kind, _CROSSES)
    for first, second in combinations(returns.columns, 2):
        cell = ("correlation", f"{first}_{second}".lower(), "pearson")
        sheet.compare(cell, returns[first].corr(returns[second]), STATISTIC, _CROSSES)
    return sheet.show(_BY_CURRENCY)


def table_2(paper: Paper, fit: CopulaModelFit) -> Shown:
    cause = suspected("a cross rate; and with persistence near 1 the curvature is sensitive to how it is computed")
    for name, margin in fit.margins.items():
        to_percent = pd.Series({"mu": 100, "omega": 100**2}).reindex(margin.params.index, fill_value=1)
        estimates, errors = margin.params * to_percent, margin.classical_std_errors * to_percent
        compare_estimates(paper[2], "garch", name.lower(), estimates, errors, _CROSSES, cause)
    return paper[2].show(_BY_CURRENCY)


def table_3(paper: Paper, fit: CopulaModelFit) -> Shown:
    sheet = paper[3]
    for name, tails in fit.tails.items():
        row = name.lower()
        total = sum(sheet.number((panel, row, "n_obs")) for panel in ("upper_tail", "lower_tail"))
        for panel, gpd, sign in (("upper_tail", tails.upper, 1), ("lower_tail", tails.lower, -1)):
            compare_tail(sheet, panel, row, gpd, sign, _CROSSES)
            sheet.compare((panel, row, "n_obs"), gpd.nobs, STATISTIC)
            if total == paper[1].number(("all", row, "n_obs")):
                sheet.erratum((panel, row, "n_obs"), "the two tails add up to the whole sample, not to 20% of it")
    return sheet.show(_BY_CURRENCY)


def implied_sample_size(paper: Paper) -> float:
    """From ``BIC - AIC = k (log n - 2)``, averaged over the printed fits of table 4."""
    sheet, gaps = paper[4], []
    for family, pair in sheet.rows():
        # Both criteria are negative in every row; one is printed without its sign.
        aic, bic = (abs(sheet.number((family, pair, column))) for column in ("aic", "bic"))
        gaps.append((aic - bic) / (2 if family == "student_t" else 1))
    return float(np.exp(np.mean(gaps) + 2))


def table_4(paper: Paper, pairs: Pairs) -> Shown:
    sheet = paper[4]
    other_sample = suspected(f"another sample, since {_SURPLUS}")
    for (family, pair), fit in pairs.items():
        compare_estimates(sheet, family, pair, fit.params, fit.std_errors, other_sample)
        for column in ("loglik", "aic", "bic"):
            sheet.compare((family, pair, column), getattr(fit, column), LIKELIHOOD, shown(_SURPLUS))
        check_aic(sheet, family, pair, len(fit.params))
        if family == "joe":
            theta = sheet.printed[family, pair, "theta"]
            sheet.derive((family, pair, "tail_upper"), lambda t: 2 - 2 ** (1 / t), [theta], "its parameter")
    return sheet.show(_BY_CURRENCY)


def table_5(paper: Paper, runs: Mapping[str, Run]) -> Shown:
    sheet = paper[5]
    cause = suspected("simulation error, and the paper's unstated way of joining six pair copulas")
    printed_days = int(paper["text"].number(("backtest", "settings", "n_out_of_sample")))
    counts = np.arange(printed_days + 1)
    for model, run in runs.items():
        tests, days = run.tests(), len(run.loss)
        for level in LEVELS:
            row, ours = f"q{100 * level:.0f}", tests.loc[level]
            rate = exceptions(days, level, per=days / 100)
            sheet.compare((model, row, "exception_rate_pct"), 100 * ours["hit_rate"], rate, cause)
            sheet.compare((model, row, "lr_uc_p"), ours["kupiec_p"], P_VALUE, cause)
            sheet.compare((model, row, "lr_cc_p"), ours["conditional_coverage_p"], P_VALUE, cause)
            possible = special.chdtrc(1, np.abs(kupiec_statistic(counts, printed_days, level)))
            if not any(rounds_to(sheet.printed[model, row, "lr_uc_p"], p) for p in possible):
                sheet.erratum((model, row, "lr_uc_p"), f"no count out of {printed_days:,} days gives this p-value")
    return sheet.show(Layout(labels=_LABELS))


def text(paper: Paper, returns: pd.DataFrame, pairs: Pairs, run: Run) -> Shown:
    sheet = paper["text"]
    compare_sample(sheet, returns, from_price=False)
    settings = {
        "window": SETTINGS["window"],
        "n_sim": SETTINGS["draws"],
        "tail_fraction_pct": 100 * TAIL,
    }
    for column, value in settings.items():
        sheet.setting(("backtest", "settings", column), value)
    days = ("backtest", "settings", "n_out_of_sample")
    sheet.compare(days, len(run.loss), DIGITS)
    for level in LEVELS:
        expected = sheet.number(days) * (1 - level)
        sheet.recompute(("backtest", f"q{100 * level:.0f}", "expected_exceptions"), expected, "the number of days")
    check_critical_values(sheet, "data", 10, 20, 50)
    bic = pd.Series({key: fit.bic for key, fit in pairs.items()}).unstack()
    sheet.compare(("copula_selection", "all_pairs", "family"), ", ".join(bic.idxmin().unique()), LABEL)
    return sheet.show(Layout(across=(), labels=_LABELS, folded=True))
