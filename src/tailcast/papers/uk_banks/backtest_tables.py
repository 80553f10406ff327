"""Verdicts on the backtest tables of both papers, which have the same columns."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from tailcast import backtests
from tailcast.backtests.coverage import independence_statistic, kupiec_statistic
from tailcast.forecasting import Run
from tailcast.papers.common import check_p_value
from tailcast.papers.exhibit import Layout
from tailcast.papers.sheet import Sheet, suspected
from tailcast.papers.tolerances import DIGITS, P_VALUE, SIZE, STATISTIC, exceptions, rounds_to
from tailcast.papers.uk_banks.procedure import period
from tailcast.reporting.tables import Shown

DQ_LAGS = 4
LATE = suspected("the paper's VaR seems to use each day's own return; with ours a day late too, the counts are close")
DEGREES = {"lr_uc": 1, "lr_ind": 1, "lr_cc": 2, "dq": DQ_LAGS + 2}
LABELS = {"lr_uc": "Kupiec", "lr_ind": "independence", "lr_cc": "joint", "mm_ratio": "duration", "dq": "DQ"}
LABELS |= {f"{test}_{part}": f"{name} {part}" for test, name in LABELS.items() for part in ("p", "decision")}
LABELS |= {"sgarch": "GARCH", "ms": "MS", "c_vine": "C-vine", "r_vine": "R-vine", "y2008": "2008", "y2011": "2011"}
LABELS |= {"n_days": "days"}
_COUNT = "the printed count"


def decision(pvalue: float) -> str:
    return "R" if pvalue < SIZE else "A"


def possible_independence(count: int, days: int) -> Iterator[float]:
    """Christoffersen's statistic for every table of transitions that has this many hits."""
    for spells in range(1, count + 1):
        for first, last in np.ndindex(2, 2):
            n01, n10, n11 = spells - first, spells - last, count - spells
            yield independence_statistic(np.array([[days - 1 - n01 - n10 - n11, n01], [n10, n11]]))


def judge_backtests(sheet: Sheet, runs: Mapping[str, Run], causes: Mapping[str, str] | None = None) -> None:
    """Counts, and statistics that need the days of the hits, are compared on the data; the rest is arithmetic."""
    for panel, row in sheet.rows():
        level, run = period(runs.get(panel) or next(iter(runs.values())), row)
        hits, days, cause = run.hits(level), len(run.loss), (causes or {}).get(panel, LATE)
        sheet.compare((panel, row, "n_days"), days, DIGITS)
        sheet.recompute((panel, row, "expected_exceptions"), days * (1 - level), "the days")
        if (panel, row, "exceptions") not in sheet.printed:
            continue
        sheet.compare((panel, row, "exceptions"), int(hits.sum()), exceptions(days, level), cause)
        duration = backtests.max_to_median(hits)
        dq = backtests.dynamic_quantile(run.loss, run.var[level], level, DQ_LAGS)
        for column, test in {"lr_ind": backtests.independence(hits), "dq": dq, "mm_ratio": duration}.items():
            sheet.compare((panel, row, column), test.statistic, STATISTIC, cause)
        sheet.compare((panel, row, "mm_ratio_p"), duration.pvalue, P_VALUE, cause)
        _check_arithmetic(sheet, panel, row, days, level)
        _check_possible(sheet, panel, row, days, level)
        if (panel, row, "dq") in sheet.damaged:
            sheet.compare((panel, row, "dq_p"), dq.pvalue, P_VALUE, cause)


def _check_arithmetic(sheet: Sheet, panel: str, row: str, days: int, level: float) -> None:
    printed = {cell[2]: text for cell, text in sheet.printed.items() if cell[:2] == (panel, row)}
    count = int(printed["exceptions"])
    sheet.recompute((panel, row, "exception_rate"), count / days, _COUNT)
    sheet.recompute((panel, row, "lr_uc"), kupiec_statistic(count, days, level), _COUNT)
    if "lr_cc" in printed:
        sheet.derive((panel, row, "lr_cc"), np.add, [printed["lr_uc"], printed["lr_ind"]], "its two parts")
    for test, degrees in DEGREES.items():
        if f"{test}_p" in printed and (panel, row, test) not in sheet.damaged:
            check_p_value(sheet, (panel, row, test), degrees, truncated=True)
    for test in (*DEGREES, "mm_ratio"):
        if f"{test}_decision" in printed:
            sheet.recompute((panel, row, f"{test}_decision"), decision(float(printed[f"{test}_p"])), "its p-value")


def _check_possible(sheet: Sheet, panel: str, row: str, days: int, level: float) -> None:
    count, clustering, dq = int(sheet.printed[panel, row, "exceptions"]), (panel, row, "lr_ind"), (panel, row, "dq")
    if clustering in sheet.printed:
        candidates = possible_independence(count, days)
        if not any(rounds_to(sheet.printed[clustering], value) for value in candidates):
            sheet.erratum(clustering, "no arrangement of the printed number of hits gives this statistic")
    if dq in sheet.printed and dq not in sheet.damaged:
        # The regression's constant alone explains this much, even if the dropped first days held hits.
        used, tail = days - DQ_LAGS, 1 - level
        least = min((hits - used * tail) ** 2 for hits in range(max(count - DQ_LAGS, 0), count + 1)) / (
            used * tail * level
        )
        if count == 0 and not rounds_to(sheet.printed[dq], least):
            sheet.erratum(dq, f"with no hit in {days:,} days the statistic must be {least:.3f}")
        elif sheet.number(dq) < least - 0.001:
            sheet.erratum(dq, "below the least value that the printed count allows")


def backtest_sheet(sheet: Sheet, runs: Mapping[str, Run], causes: Mapping[str, str] | None = None) -> Shown:
    judge_backtests(sheet, runs, causes)
    return sheet.show(Layout(across=("row",), labels=LABELS, folded=len(sheet.printed) > 60))


def no_hit_p_values(days: int, level: float) -> dict[str, float]:
    statistic = kupiec_statistic(0, days, level)
    return {"lr_uc": special.chdtrc(1, statistic), "lr_ind": 1.0, "lr_cc": special.chdtrc(2, statistic)}


def model_name(key: str) -> str:
    return Layout(labels=LABELS).label(key)
