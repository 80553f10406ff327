"""The paper's capital tables, and its summary of exceptions."""

from collections.abc import Mapping

from tailcast.backtests import capital
from tailcast.forecasting import Run
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import suspected
from tailcast.papers.tolerances import QUANTILE
from tailcast.papers.uk_banks.backtest_tables import LABELS, judge_backtests
from tailcast.reporting.tables import Shown

_YEARS = {"current": "2015", "stress_2008": "2008", "stress_2011": "2011"}
_CAPITAL_LABELS = {"var_99_pct": "last VaR", "var_99_avg60_pct": "60-day mean", "k_times_avg60_pct": "3 × mean"}
_CAPITAL_LABELS |= {"mcr_basel2_pct": "Basel II", "mcr_basel3_pct": "with stress"}


def table_10_or_15(paper: Paper, number: int, run: Run) -> Shown:
    """Capital in percent on the last day of each period, from one-day VaR and with the paper's multipliers."""
    sheet, var = paper[number], 100 * run.var[0.99]
    charges = capital(var, run.hits(0.99), multipliers="linear", horizon=1)
    for panel, row in sheet.rows():
        recent, charge = var.loc[: _YEARS[row]].iloc[-60:], charges.loc[: _YEARS[row]].iloc[-1]
        ours = {
            "var_99_pct": recent.iloc[-1],
            "var_99_avg60_pct": recent.mean(),
            "k_times_avg60_pct": 3 * recent.mean(),
        }
        ours |= {"mcr_basel2_pct": charge, "mcr_basel3_pct": charges.iloc[-1] + charge}
        for column, value in ours.items():
            sheet.compare(
                (panel, row, column),
                value,
                QUANTILE,
                suspected("the paper does not say on which day of the year it stops"),
            )
        own, current = (sheet.printed[panel, key, "var_99_avg60_pct"] for key in (row, "current"))
        for column in ("k_times_avg60_pct", "mcr_basel2_pct"):
            sheet.derive((panel, row, column), lambda mean: 3 * mean, [own], "its 60-day mean")
        sheet.derive((panel, row, "mcr_basel3_pct"), lambda a, b: 3 * (a + b), [own, current], "the 60-day means")
    return sheet.show(Layout(labels=_CAPITAL_LABELS))


def table_18(paper: Paper, runs: Mapping[str, Run]) -> Shown:
    sheet = paper[18]
    judge_backtests(sheet, runs)
    for cell, printed in paper[17].printed.items():
        if cell in sheet.printed and sheet.printed[cell] != printed:
            sheet.erratum(cell, "table 17 has the two benchmarks the other way round")
    return sheet.show(Layout(across=("panel",), labels=LABELS, hidden=("column",)))
