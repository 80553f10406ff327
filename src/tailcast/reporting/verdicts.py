"""A backtest's outcome in plain words."""

from dataclasses import dataclass

import pandas as pd

from tailcast import backtests
from tailcast.forecasting import Run
from tailcast.reporting.tables import percent

_SIZE = 0.05
#: With fewer expected hits than this, passing says little.
_FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class Verdict:
    #: ``pass``, ``caution``, ``fail`` or ``unknown``.
    grade: str
    headline: str
    detail: str


def judge(run: Run, level: float, tests: pd.Series) -> Verdict:
    """From the number of hits, their clustering and their size. ``tests`` is a row of ``run.tests()``."""
    count = f"The {percent(level)} VaR was exceeded on {tests['hits']} of {tests['days']:,} days"
    count += f"; {tests['expected']:.1f} would be expected."
    if backtests.kupiec(run.hits(level), level, exact=True).pvalue < _SIZE:
        if tests["hits"] > tests["expected"]:
            return Verdict("fail", "Understates the risk", f"{count} That is too many to be chance.")
        return Verdict("caution", "Overstates the risk", f"{count} That is too few to be chance.")
    doubts = {
        "Hits tend to follow one another, so the model reacts too slowly.": tests["independence_p"],
        "When the VaR was exceeded, the loss was larger than the ES said.": tests["exceedance_residuals_p"],
    }
    if raised := [doubt for doubt, pvalue in doubts.items() if pvalue < _SIZE]:
        return Verdict("caution", "Right on average, with doubts", " ".join([count, *raised]))
    if tests["expected"] < _FEWEST_EXPECTED:
        return Verdict("unknown", "Too few days to judge", f"{count} Even a poor model could pass so short a test.")
    return Verdict("pass", "No evidence against it", f"{count} The hits show no sign of clustering or of excess size.")
