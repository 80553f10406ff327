"""The paper's summary of its backtests."""

from tailcast.papers.common import level_and_days
from tailcast.papers.exhibit import Layout
from tailcast.papers.scorecard import Paper
from tailcast.papers.sheet import suspected
from tailcast.papers.uk_banks.backtest_tables import DEGREES, LABELS, decision, no_hit_p_values
from tailcast.reporting.tables import Shown

#: The one-regime counts show no sign of misalignment.
CAUSES = dict.fromkeys(("gjr_student_t", "gjr_frank"), suspected("other estimates and other draws move a few hits"))
CAUSES |= dict.fromkeys(
    ("ms_gjr_student_t", "ms_gjr_frank"),
    suspected("the paper's VaR seems to use each day's own return, and its two-regime posterior is not ours"),
)


def table_15(paper: Paper) -> Shown:
    """Every cell repeats tables 11, 12 and 14, or follows from a count of zero there."""
    sheet, earlier = paper[15], paper[11].printed | paper[12].printed | paper[14].printed
    for panel, row in sheet.rows():
        level, days = level_and_days(row)
        known = no_hit_p_values(days, level) if earlier[panel, row, "exceptions"] == "0" else {}
        for test in (*DEGREES, "mm_ratio"):
            p_cell, verdict_cell = (panel, row, f"{test}_p"), (panel, row, f"{test}_decision")
            if p_cell not in earlier and test not in known:
                sheet.erratum(
                    verdict_cell, "with no hit there is no duration to test, so nothing is rejected", "undefined"
                )
                continue
            source = "a count of zero" if test in known else "the earlier table"
            pvalue = known[test] if test in known else float(earlier[p_cell])
            sheet.recompute(p_cell, pvalue, source)
            sheet.recompute(verdict_cell, decision(pvalue), source)
    return sheet.show(Layout(across=("row",), labels=LABELS, folded=True))
