"""Our numbers beside the paper's tables of data, margins and backtests, and its text."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcast import backtests, diagnostics
from tailcast.backtests.coverage import kupiec_statistic
from tailcast.forecasting import Run
from tailcast.margins import GarchFit
from tailcast.papers.common import check_p_value, compare_estimates, compare_sample, compare_tail
from tailcast.papers.cvine_mena.procedure import LEVELS, ORDER, ROWS, SETTINGS, TAILS
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import shown, suspected
from tailcast.papers.tolerances import LABEL, LIKELIHOOD, P_VALUE, STATISTIC, exceptions, half_unit
from tailcast.reporting.tables import Shown

Fits = Mapping[str, GarchFit]

LABELS = {row: name for name, row in ROWS.items()} | {"adi": "ADI (DFM)", "garch_evt_c_vine": "C-vine"}
LABELS |= {"lr_uc": "Kupiec", "lr_ind": "independence"}
_BY_INDEX = Layout(across=("row",), labels=LABELS)
FILLING = suspected("the paper fills holidays by a rule that it does not define; we carry the last close")
_GULF = suspected("the paper fills the Gulf weekends by a rule that it does not define; ours are zero returns")


def _cause(name: str) -> str:
    return _GULF if name in ("TASI", "DFM") else FILLING


def table_1(paper: Paper, returns: pd.DataFrame) -> Shown:
    sheet, described = paper[1], diagnostics.describe(100 * returns, lags=[5])
    described.loc["kurtosis"] = described.loc["excess_kurtosis"] + 3
    size = paper["text"].number(("data", "sample", "n_obs")) - 1
    for name, row in ROWS.items():
        for column in [cell[2] for cell in sheet.printed if cell[1] == row]:
            ours = described.loc[column.removesuffix("_pct"), name]
            sheet.compare(("all", row, column), ours, P_VALUE if column.endswith("_p") else STATISTIC, _cause(name))
        shape = [sheet.printed["all", row, column] for column in ("skewness", "kurtosis")]
        source = "its skewness and kurtosis"
        sheet.derive(("all", row, "jarque_bera"), lambda s, k: size / 6 * (s**2 + (k - 3) ** 2 / 4), shape, source)
        check_p_value(sheet, ("all", row, "ljung_box_5"), 5)
    return sheet.show(_BY_INDEX)


def table_2(paper: Paper, fits: Fits) -> Shown:
    for name, row in ROWS.items():
        residuals = fits[name].residuals
        tests = {"ljung_box": diagnostics.ljung_box(residuals, 5), "jarque_bera": diagnostics.jarque_bera(residuals)}
        for column, test in tests.items():
            paper[2].compare(("all", row, column), test.statistic, STATISTIC, _cause(name))
            paper[2].compare(("all", row, f"{column}_p"), test.pvalue, P_VALUE, _cause(name))
        check_p_value(paper[2], ("all", row, "ljung_box"), 5)
    return paper[2].show(_BY_INDEX)


def table_c1(paper: Paper, fits: Fits) -> Shown:
    """``fits`` are in percent. The paper's constant is the intercept, not the mean."""
    sheet = paper["c1"]
    for name, row in ROWS.items():
        estimates, errors = fits[name].params, fits[name].std_errors.copy()
        errors["mu"] *= 1 - estimates["ar1"]
        estimates["mu"] *= 1 - estimates["ar1"]
        method = suspected("the paper does not say which robust errors it prints, and its data differ slightly")
        compare_estimates(
            sheet, "garch", row, estimates, errors, _cause(name), _GULF if _cause(name) == _GULF else method
        )
        tails = TAILS.fit(fits[name].residuals)
        cause = _GULF if _cause(name) == _GULF else suspected("the paper picks its thresholds by eye; ours are at 10%")
        compare_tail(sheet, "upper_tail", row, tails.upper, 1, cause)
        compare_tail(sheet, "lower_tail", row, tails.lower, -1, cause)
    return sheet.show(_BY_INDEX)


def table_d1(paper: Paper, orders: Mapping[str, pd.DataFrame], plain: Fits) -> Shown:
    """``plain`` are normal AR(1)-GARCH(1,1) fits in percent, whose log-likelihoods the printed SBC resembles."""
    for name, row in ROWS.items():
        ar, ma, p, q = orders[name].loc[0, ["ar", "ma", "arch", "garch"]]
        cause = suspected("the paper does not list the orders that it tried, and fills the Gulf weekends otherwise")
        paper["d1"].compare(("all", row, "model"), f"ARMA({ar},{ma}) + GARCH ({p},{q})", LABEL, cause)
        paper["d1"].compare(("all", row, "sbc"), plain[name].loglik, LIKELIHOOD, _cause(name))
    return paper["d1"].show(Layout(labels=LABELS))


def backtest_lengths(paper: Paper) -> pd.Series:
    """For each number of days, how many of table 6's violation ratios some whole count could give."""
    sheet, days = paper[6], np.arange(200, 2602)
    fitting = np.zeros(len(days), dtype=int)
    for panel, row in sheet.rows():
        printed, expected = sheet.printed[panel, row, "violation_ratio"], days * (1 - int(row[1:]) / 100)
        # The paper cuts digits off as often as it rounds them.
        fitting += np.abs(np.round(float(printed) * expected) / expected - float(printed)) < 2 * half_unit(printed)
    return pd.Series(fitting, days)


def table_6(paper: Paper, runs: Mapping[str, Run]) -> Shown:
    sheet, printed_days = paper[6], int(backtest_lengths(paper).idxmax())
    cause = shown(f"the printed backtest has {printed_days:,} days, and a 1,000-day window leaves 1,600")
    counts = np.arange(printed_days + 1)
    for panel, run in runs.items():
        for level in LEVELS:
            row, hits = f"q{100 * level:.0f}", run.hits(level)
            ratio, per = (panel, row, "violation_ratio"), len(hits) * (1 - level)
            sheet.compare(ratio, backtests.violation_ratio(hits, level), exceptions(len(hits), level, per), cause)
            sheet.compare((panel, row, "lr_uc"), backtests.kupiec(hits, level).statistic, STATISTIC, cause)
            sheet.compare((panel, row, "lr_ind"), backtests.independence(hits).statistic, STATISTIC, cause)
            gaps = np.abs(kupiec_statistic(counts, printed_days, level) - sheet.number((panel, row, "lr_uc")))
            implied = gaps.argmin() / (printed_days * (1 - level))
            sheet.derive(ratio, lambda value=implied: value, (), "its Kupiec statistic", truncated=True)
    return sheet.show(Layout(labels=LABELS))


def text(paper: Paper, returns: pd.DataFrame) -> Shown:
    sheet = paper["text"]
    compare_sample(sheet, returns, "n_obs")
    for number, name in enumerate(ORDER, 1):
        sheet.setting(("vine_order_table_notes", ROWS[name], "index"), number)
        sheet.recompute(("order_equation_1", ROWS[name], "index"), number, "the numbering of tables 3 and 4")
    sheet.setting(("backtest", "settings", "window"), SETTINGS["window"])
    sheet.setting(("backtest", "settings", "n_sim"), SETTINGS["draws"])
    for band in ("good_min", "good_max", "imprecise_below", "imprecise_above"):
        cell = ("backtest", "violation_ratio_bands", band)
        sheet.incomparable(cell, "a rule of thumb that the paper quotes, and that we do not use")
    for name, change in (100 * np.expm1(returns.loc["2008"].sum())).items():
        row, cause = (
            "dfi" if name == "DFM" else ROWS[name],
            suspected("a slip in the text; the index's other moments match"),
        )
        sheet.compare(("year_2008", row, "fall_pct"), -change, STATISTIC, cause)
        sheet.compare(("year_2008", row, "rise_pct"), change, STATISTIC, cause)
    return sheet.show(Layout(across=(), labels=LABELS, folded=True))
