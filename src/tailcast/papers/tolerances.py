"""When our number counts as the printed one. The tolerances were fixed before any comparison."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from scipy import special

from tailcast.backtests.coverage import kupiec_statistic

SIZE = 0.05


@dataclass(frozen=True)
class Kind:
    """A kind of number, and its test of agreement between the printed text and our value."""

    name: str
    agrees: Callable[[str, Any], bool]


def half_unit(printed: str) -> float:
    """Half a unit of the last printed digit: how far rounding can have moved the number."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent) * (1 + 1e-9)


def rounds_to(printed: str, ours: float) -> bool:
    return math.isfinite(float(printed)) and abs(ours - float(printed)) <= half_unit(printed)


def _within(share: float) -> Callable[[str, float], bool]:
    return lambda printed, ours: abs(ours - float(printed)) <= share * abs(float(printed))


DIGITS = Kind("printed digits", rounds_to)
STATISTIC = Kind("moment or statistic", lambda printed, ours: _within(0.05)(printed, ours) or rounds_to(printed, ours))
P_VALUE = Kind("p-value", lambda printed, ours: not math.isnan(ours) and (float(printed) < SIZE) == (ours < SIZE))
LIKELIHOOD = Kind("likelihood", _within(0.03))
QUANTILE = Kind("quantile, VaR or capital", _within(0.10))
STANDARD_ERROR = Kind("standard error", _within(0.10))
LABEL = Kind("label", lambda printed, ours: printed == str(ours))


def parameter(std_error: float) -> Kind:
    """Within two of our standard errors. An estimate on a bound has none, and must match the digits."""
    if not math.isfinite(std_error):
        return Kind("parameter", rounds_to)
    return Kind("parameter", lambda printed, ours: abs(ours - float(printed)) <= 2 * std_error)


def exceptions(days: int, level: float, per: float = 1.0) -> Kind:
    """Within 2 hits or 10%, with the same Kupiec decision. ``per`` is the hits that one printed unit means."""

    def rejected(count: float) -> bool:
        return bool(special.chdtrc(1, max(kupiec_statistic(count, days, level), 0)) < SIZE)

    def agrees(printed: str, ours: float) -> bool:
        theirs, count = round(float(printed) * per), round(ours * per)
        return abs(count - theirs) <= max(2, 0.1 * theirs) and rejected(count) == rejected(theirs)

    return Kind("exception count", agrees)
