"""Our numbers beside the paper's tables of data, fits and VaR, and its text."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from tailcast import diagnostics
from tailcast.data._definitions import banks
from tailcast.papers.common import check_aic, check_critical_values, compare_sample
from tailcast.papers.dcc_europe.procedure import CLASSES, LEVELS, Country, missing_banks
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import Cell, Sheet, shown, suspected
from tailcast.papers.tolerances import LABEL, LIKELIHOOD, P_VALUE, QUANTILE, STATISTIC, Kind, parameter
from tailcast.reporting.tables import Shown

Countries = Mapping[str, Country]

_VENDOR = suspected("another vendor's prices, which treat rights issues and scrip dividends differently")
LABELS = {name: name.title() for name in ("germany", "greece", "spain", "france", "italy", "sweden", "archimedean")}


def judge(sheet: Sheet, cell: Cell, country: Country, ours: Any, kind: Kind, cause: str = _VENDOR) -> None:
    """A number about a whole portfolio can be compared only if we have all its banks."""
    if missing_banks(country.name):
        sheet.incomparable(cell, "we lack some of this country's banks; ours is for the rest", ours)
    else:
        sheet.compare(cell, ours, kind, cause)


def table_1(paper: Paper, returns: pd.DataFrame) -> Shown:
    sheet, rows = paper[1], {name.lower().replace(".", "_"): name for name in banks().index}
    for panel, row in sheet.rows():
        if rows[row] in returns:
            moments = diagnostics.moments(returns[rows[row]])
            moments["variance"] = moments["std"] ** 2
        for name in ("mean", "variance", "std", "skewness", "excess_kurtosis"):
            if rows[row] in returns:
                sheet.compare((panel, row, f"{name}_pct"), 100 * moments[name], STATISTIC, _VENDOR)
            else:
                sheet.incomparable((panel, row, f"{name}_pct"), "we lack this bank")
    return sheet.show(Layout(labels=LABELS | rows | {"pct": "× 100"}, folded=True))


def table_2(paper: Paper, countries: Countries) -> Shown:
    for name, country in countries.items():
        for column, test in (("march_q_10", "distance"), ("march_q_robust_10", "robust")):
            result = diagnostics.multivariate_arch(country.returns, 10, test)
            judge(paper[2], ("all", name.lower(), column), country, result.statistic, STATISTIC)
            judge(paper[2], ("all", name.lower(), f"{column}_p"), country, result.pvalue, P_VALUE)
    return paper[2].show(Layout(labels=LABELS | {"march": "", "q": "Q"}))


def table_3(paper: Paper, countries: Countries) -> Shown:
    sheet = paper[3]
    for name, country in countries.items():
        panel, dim = name.lower(), int((banks()["country"] == name).sum())
        for family, fit in country.copulas.items():
            if "theta" in fit.params:
                judge(sheet, (panel, family, "theta"), country, fit.params["theta"], parameter(fit.std_errors["theta"]))
            for column in ("loglik", "aic"):
                judge(sheet, (panel, family, column), country, getattr(fit, column), LIKELIHOOD)
            size = {"gaussian": dim * (dim - 1) // 2, "student_t": dim * (dim - 1) // 2 + 1}.get(family, 1)
            check_aic(sheet, panel, family, size)
        if sheet.number((panel, "student_t", "loglik")) < sheet.number((panel, "gaussian", "loglik")):
            for column in ("loglik", "aic"):
                sheet.erratum(
                    (panel, "student_t", column), "a t copula cannot fit worse than the Gaussian that it nests"
                )
    return sheet.show(Layout(labels=LABELS))


def table_4(paper: Paper, countries: Countries) -> Shown:
    sheet = paper[4]
    draws = suspected("the printed value is from one simulated history, whose 99% quantile varies by up to 8%")
    for name, country in countries.items():
        for copula_class, families in CLASSES.items():
            panel = f"{name.lower()}_{copula_class}"
            selected = (panel, "selected", "family")
            judge(sheet, selected, country, country.best(copula_class), LABEL)
            cause = draws
            if sheet.printed[selected] not in families:
                sheet.erratum(selected, "no such family is fitted; table 3 selects the Gaussian, on a miscopied value")
                cause = shown("the paper simulates the Gaussian copula here, and we the t")
            for level in LEVELS:
                cell = (panel, f"q{100 * level:.0f}", "var_pct")
                judge(sheet, cell, country, 100 * country.var(copula_class, level), QUANTILE, cause)
    return sheet.show(Layout(across=("row",), labels=LABELS, hidden=("column",)))


def text(paper: Paper, returns: pd.DataFrame) -> Shown:
    sheet = paper["text"]
    sheet.recompute(("data", "sample", "n_assets"), len(paper[1].rows()), "table 1")
    compare_sample(sheet, returns)
    for row, tail in (("q99", 0.01), ("q95", 0.05)):
        sheet.recompute(("backtest", row, "expected_exceptions"), printed_days(paper) * tail, "the sample size")
    sheet.setting(("backtest", "basel", "window"), 250)
    sheet.recompute(("backtest", "basel", "expected_exceptions"), 250 * 0.01, "the window")
    check_critical_values(sheet, "backtest", 1)
    return sheet.show(Layout(across=(), folded=True))


def printed_days(paper: Paper) -> int:
    return int(paper["text"].number(("data", "sample", "n_prices"))) - 1
