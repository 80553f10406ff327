"""The paper's procedure, with our choices where it is silent."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from tailcast.copulas import Vine
from tailcast.copulas.vine import PARAMETERS
from tailcast.forecasting import CopulaModel, PortfolioModel, Refit, RiskModel, preset
from tailcast.margins import Garch
from tailcast.tails import SemiParametric

LEVELS = (0.90, 0.95, 0.99)
SETTINGS: dict[str, Any] = {"window": 1000, "draws": 1000, "levels": LEVELS}
#: The numbering in the notes to tables 3 and 4, with Dubai for the paper's "ADI".
ORDER = ("CAC40", "SP500", "MASI", "TASI", "DFM", "TUNINDEX")
ROWS = {name: name.lower() for name in ORDER} | {"DFM": "adi"}

MARGIN = Garch(ar=1, leverage=True, dist="hansen-skew-t", stationary=False)
#: The paper reads its thresholds off mean-excess plots. They lie close to the 10% and 90% quantiles.
TAILS = SemiParametric(0.10)
#: The printed vines have no independent edge, however weak the dependence.
FAMILIES = tuple(family for family in PARAMETERS if family != "indep")


def vine(structure: str, order: Sequence[str] = ORDER) -> Vine:
    return Vine(structure, order, FAMILIES)


#: Table 6's methods. The paper does not define its GARCH benchmark, nor say how often the vine is refitted.
MODELS: dict[str, RiskModel] = {
    "ewma": preset("ewma"),
    "hs": preset("historical"),
    "garch": PortfolioModel(Garch(dist="normal")),
    "garch_evt_c_vine": CopulaModel(MARGIN, TAILS, vine("c"), Refit(margins=1, copula=50, structure=250)),
}


def dependence_by_clock(returns: pd.DataFrame, leader: str) -> pd.DataFrame:
    """Each index's rank correlation with ``leader``, with the days matched in four ways."""
    weekly = returns.resample("W-WED").sum()
    early = returns[returns.index.dayofweek <= 2]
    ways = {
        "same day": (returns, returns[leader]),
        "Monday to Wednesday": (early, early[leader]),
        f"{leader} a day earlier": (returns, returns[leader].shift()),
        "weekly": (weekly, weekly[leader]),
    }
    table = {name: others.corrwith(series, method="spearman") for name, (others, series) in ways.items()}
    return pd.DataFrame(table).drop(leader)
