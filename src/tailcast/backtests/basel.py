"""The Basel Committee's traffic light."""

from dataclasses import dataclass
from typing import Any

from scipy import stats

from tailcast._checks import confidence_level
from tailcast._results import TestResult
from tailcast.backtests._hits import as_hits


@dataclass(frozen=True, kw_only=True)
class TrafficLight(TestResult):
    """The statistic is the number of hits, and the p-value the chance of at least so many."""

    #: ``green``, ``yellow`` or ``red``.
    zone: str
    #: The chance of at most so many hits, which sets the zone.
    cumulative: float


def traffic_light(hits: Any, level: float = 0.99) -> TrafficLight:
    """The zone, for any number of days and any level.

    Yellow begins where the cumulative binomial probability reaches 95%, and red where it reaches 99.99%. For 250
    days at 99% that is 5 and 10 hits. No hit is green however short the sample.
    """
    flags = as_hits(hits)
    return light_for(int(flags.sum()), len(flags), confidence_level(level))


def light_for(count: int, days: int, level: float) -> TrafficLight:
    cumulative = float(stats.binom.cdf(count, days, 1 - level))
    zone = "green" if cumulative < 0.95 or not count else "yellow" if cumulative < 0.9999 else "red"
    return TrafficLight(count, float(stats.binom.sf(count - 1, days, 1 - level)), zone=zone, cumulative=cumulative)
