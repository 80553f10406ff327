"""Verdicts on the backtest tables of both papers, which have the same columns."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy import special

from tailcast.backtests.coverage import independence_statistic, kupiec_statistic
from tailcast.papers.common import check_p_value
from tailcast.papers.exhibit import Layout
from tailcast.papers.sheet import UNEXPLAINED, Sheet
from tailcast.papers.tolerances import DIGITS, NOISE_ERRORS, P_VALUE, SIZE, STATISTIC, Kind, exceptions, rounds_to
from tailcast.papers.uk_banks.causes import loss_days_only
from tailcast.papers.uk_banks.procedure import period
from tailcast.papers.uk_banks.reconstructions import DQ_LAGS, Offer, Runs, replicates, row_values
from tailcast.reporting.tables import Shown

NO_EXCEPTION = "the paper gives no number, by its stated convention that a model with no exception is rejected"
DEGREES = {"lr_uc": 1, "lr_ind": 1, "lr_cc": 2, "dq": DQ_LAGS + 2}
LABELS = {"lr_uc": "Kupiec", "lr_ind": "independence", "lr_cc": "joint", "mm_ratio": "duration", "dq": "DQ"}
LABELS |= {f"{test}_{part}": f"{name} {part}" for test, name in LABELS.items() for part in ("p", "decision")}
LABELS |= {"sgarch": "GARCH", "ms": "MS", "c_vine": "C-vine", "r_vine": "R-vine", "y2008": "2008", "y2011": "2011"}
LABELS |= {"n_days": "days"}
_COUNT = "the printed count"


def decision(pvalue: float) -> str:
    return "R" if pvalue < SIZE else "A"


def possible_independence(count: int, days: int) -> Iterator[float]:
    """Christoffersen's statistic for every table of transitions that has this many exceptions."""
    for spells in range(1, count + 1):
        for first, last in np.ndindex(2, 2):
            n01, n10, n11 = spells - first, spells - last, count - spells
            yield independence_statistic(np.array([[days - 1 - n01 - n10 - n11, n01], [n10, n11]]))


def judge_backtests(
    sheet: Sheet,
    runs: Mapping[str, Runs],
    causes: Mapping[str, str] | None = None,
    offers: Sequence[Offer] = (),
    earlier: Sheet | None = None,
) -> None:
    """Counts, and statistics that need the days of the exceptions, are compared on the data; the rest is arithmetic.

    ``runs`` follow the stated method, and ``causes`` has a suspicion for each panel. ``offers`` are tried in order.
    ``earlier`` is a table whose dynamic quantile statistics this one may repeat.
    """
    for panel, row in sheet.rows():
        key = panel if panel in runs else next(iter(runs))
        stated = replicates(runs[key])
        level, window = period(stated[0], row)
        days = len(window.loss)
        sheet.compare((panel, row, "n_days"), days, DIGITS)
        sheet.recompute((panel, row, "expected_exceptions"), days * (1 - level), "the days")
        if (panel, row, "exceptions") not in sheet.printed:
            continue
        kinds = dict.fromkeys(("lr_ind", "mm_ratio", "dq"), STATISTIC)
        kinds |= {"exceptions": exceptions(days, level), "mm_ratio_p": P_VALUE}
        if (panel, row, "dq") in sheet.damaged:
            kinds["dq_p"] = P_VALUE
        kinds = {column: kind for column, kind in kinds.items() if (panel, row, column) in sheet.printed}
        ours = [row_values(run, row) for run in stated]
        for column, kind in kinds.items():
            cell, values = (panel, row, column), [one[column] for one in ours]
            noise = 0.0 if cell in sheet.damaged else _noise(sheet.printed[cell], values, kind)
            sheet.compare(cell, values[0], kind, (causes or {}).get(panel, UNEXPLAINED), noise=noise)
        for offer in offers:
            rebuilt = [offer.values(run, row) for run in replicates(offer.runs.get(key, []))]
            for column in filter(rebuilt[0].__contains__, kinds) if rebuilt else ():
                cell, values = (panel, row, column), [one[column] for one in rebuilt]
                if cell not in sheet.damaged:
                    noise = _noise(sheet.printed[cell], values, kinds[column])
                    sheet.explain(cell, values[0], offer.cause, noise=noise)
        _check_arithmetic(sheet, panel, row, days, level)
        # Once days may be skipped, the paper's own numbers no longer fix the length of the tested series.
        if not any(offer.applies(loss_days_only) for offer in offers):
            _check_possible(sheet, panel, row, days)
        if earlier is not None:
            _check_repeated(sheet, earlier, panel, row, days, level)


def _noise(printed: str, values: Sequence[float], kind: Kind) -> float:
    """Enough to reach the farthest replicate if any has another verdict, and otherwise none.

    A statistic jumps when a day becomes an exception, so a standard deviation would span values that cannot occur.
    """
    if len({bool(kind.agrees(printed, value)) for value in values}) == 1:
        return 0.0
    return float(np.nanmax(np.abs(np.subtract(values, values[0])))) / NOISE_ERRORS * (1 + 1e-9)


def _check_arithmetic(sheet: Sheet, panel: str, row: str, days: int, level: float) -> None:
    printed = {cell[2]: text for cell, text in sheet.printed.items() if cell[:2] == (panel, row)}
    count = int(printed["exceptions"])
    sheet.derive((panel, row, "exception_rate"), lambda: count / days, (), _COUNT, truncated=True)
    if count == 0 and printed.get("lr_uc") == "NaN":
        sheet.incomparable((panel, row, "lr_uc"), NO_EXCEPTION)
    else:
        sheet.recompute((panel, row, "lr_uc"), kupiec_statistic(count, days, level), _COUNT)
    if "lr_cc" in printed:
        sheet.derive((panel, row, "lr_cc"), np.add, [printed["lr_uc"], printed["lr_ind"]], "its two parts")
    for test, degrees in DEGREES.items():
        if f"{test}_p" in printed and (panel, row, test) not in sheet.damaged:
            check_p_value(sheet, (panel, row, test), degrees, truncated=True)
    for test in (*DEGREES, "mm_ratio"):
        if f"{test}_decision" in printed:
            sheet.recompute((panel, row, f"{test}_decision"), decision(float(printed[f"{test}_p"])), "its p-value")


def _check_possible(sheet: Sheet, panel: str, row: str, days: int) -> None:
    cell, count = (panel, row, "lr_ind"), int(sheet.printed[panel, row, "exceptions"])
    if cell in sheet.printed and not attainable(sheet.printed[cell], count, days):
        sheet.erratum(cell, "on all the days, no arrangement of the printed number of exceptions gives this statistic")


def attainable(printed: str, count: int, days: int) -> bool:
    """Whether some arrangement of ``count`` exceptions among ``days`` days has this independence statistic."""
    return any(rounds_to(printed, value) for value in possible_independence(count, days))


def _check_repeated(sheet: Sheet, earlier: Sheet, panel: str, row: str, days: int, level: float) -> None:
    """A count alone does not contradict a dynamic quantile statistic, since the two can come from different series."""
    cell, without = (panel, row, "dq"), (days - DQ_LAGS) * (1 - level) / level
    if cell not in sheet.printed or sheet.printed[panel, row, "exceptions"] != "0":
        return
    others = [text for other, text in earlier.printed.items() if other[1:] == cell[1:]]
    if sheet.printed[cell] in others and not rounds_to(sheet.printed[cell], without):
        reason = f"it has the digits of table {earlier.name}'s statistic for another model"
        sheet.erratum(cell, f"{reason}; with no exception in {days:,} days it would be {without:.3f}")


def backtest_sheet(
    sheet: Sheet,
    runs: Mapping[str, Runs],
    causes: Mapping[str, str] | None = None,
    offers: Sequence[Offer] = (),
    earlier: Sheet | None = None,
) -> Shown:
    """A backtest table, judged by :func:`judge_backtests`."""
    judge_backtests(sheet, runs, causes, offers, earlier)
    return sheet.show(Layout(across=("row",), labels=LABELS, folded=len(sheet.printed) > 15))


def no_hit_p_values(days: int, level: float) -> dict[str, float]:
    statistic = kupiec_statistic(0, days, level)
    return {"lr_uc": special.chdtrc(1, statistic), "lr_ind": 1.0, "lr_cc": special.chdtrc(2, statistic)}


def model_name(key: str) -> str:
    return Layout(labels=LABELS).label(key)
