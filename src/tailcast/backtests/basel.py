"""The Basel Committee's traffic light."""

from dataclasses import dataclass
from typing import Any

import scipy

from tailcast._checks import confidence_level
from tailcast._results import TestResult
from tailcast.backtests._hits import as_hits


@dataclass(frozen=True, kw_only=True)
class TrafficLight(TestResult):
    """The outcome of Basel's traffic light: a :class:`TestResult` with a zone.

    See :doc:`/book/methods/backtesting`.

    Attributes
    ----------
    zone : str
        ``"green"``, ``"yellow"`` or ``"red"``.
    cumulative : float
        The chance that a correct model has at most so many exceptions, which sets the zone.
    statistic : int
        The number of exceptions.
    pvalue : float
        The chance that a correct model has at least so many.
    reason : str
        Empty, because the test is defined on every sample.

    Examples
    --------
    >>> light = tc.backtests.traffic_light(np.arange(250) < 6)
    >>> light.zone, light.statistic, round(light.cumulative, 4)
    ('yellow', 6, 0.9863)
    """

    #: ``green``, ``yellow`` or ``red``.
    zone: str
    #: The chance of at most so many hits, which sets the zone.
    cumulative: float


def traffic_light(hits: Any, level: float = 0.99) -> TrafficLight:
    """Basel's zone for the number of exceptions, over any number of days and at any level.

    Yellow begins where the cumulative binomial probability reaches 95%, and red where it reaches 99.99%. For 250 days
    at 99% that is 5 and 10 exceptions. A sample with no exception is green, however short. The zones are no test
    at 5%: a correct model is yellow in 11% of such years, and in 22% of samples of 25 days. See
    :doc:`/book/methods/backtesting`.

    Parameters
    ----------
    hits : array_like of bool
        For each day, whether it had an exception, as in ``loss > var``.
    level : float, default 0.99
        The confidence level of the VaR.

    Returns
    -------
    TrafficLight
        The zone, with the count and its probabilities.

    Examples
    --------
    >>> days = np.arange(250)
    >>> [tc.backtests.traffic_light(days < x).zone for x in (4, 5, 9, 10)]
    ['green', 'yellow', 'yellow', 'red']
    """
    flags = as_hits(hits)
    return light_for(int(flags.sum()), len(flags), confidence_level(level))


def light_for(count: int, days: int, level: float) -> TrafficLight:
    cumulative = float(scipy.stats.binom.cdf(count, days, 1 - level))
    zone = "green" if cumulative < 0.95 or not count else "yellow" if cumulative < 0.9999 else "red"
    return TrafficLight(
        count, float(scipy.stats.binom.sf(count - 1, days, 1 - level)), zone=zone, cumulative=cumulative
    )
