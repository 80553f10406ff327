"""Whether a fitted margin describes its series. Each check names its cause, for the status of the forecast."""

from typing import Any

import numpy as np

from tailcast._numerics import Array
from tailcast.forecasting._stand_in import StandIn
from tailcast.forecasting._steady import Steady
from tailcast.margins import Law, MarginFit, Normal
from tailcast.margins.predictive import PredictiveFit
from tailcast.tails import SemiParametricFit

#: A t likelihood grows without bound as the scale falls to zero once two thirds of the days are tied, and a GARCH
#: recursion brings that on sooner. A market with another weekend, read on weekdays, ties about two fifths.
MOST_UNCHANGED = 0.5
#: A price that has stood still for so long is pegged or suspended, and a filter's volatility has decayed to nothing.
LATELY, FEWEST_MOVES_LATELY = 50, 10
#: Residuals are meant to have a mean square of 1. One residual of 32 among 1,000 doubles it.
MOST_MEAN_SQUARE = 2.0
#: From this shape on, a GPD has no variance, so it cannot be the tail of standardised residuals.
MOST_SHAPE = 0.5
#: How many times wider than both EWMA's and the window's, or narrower than both, tomorrow's distribution may be.
MOST_DISAGREEMENT = 2.5
#: A few days of log returns this large wipe a position out, so beyond it each side must keep to that limit alone.
LARGE_MOVE = 0.25
RISKLESS, SELDOM_MOVES = "constant, so riskless", "price seldom moves"

#: As a share of the range from the 1% to the 99% quantile; about one volatility.
_FARTHEST_CENTRE = 0.2
_TAIL = 0.01
_ENDS = np.array([_TAIL, 1 - _TAIL])
_NORMAL_REACH = float(Normal().ppf(1 - _TAIL))


def fault_of_series(plain: StandIn) -> str | None:
    """Why no volatility model should be fitted at all."""
    lately = plain.values[-LATELY:]
    if plain.unchanged_share > MOST_UNCHANGED or np.count_nonzero(lately) < FEWEST_MOVES_LATELY:
        return SELDOM_MOVES
    if plain.ordered[0] > 0 and np.diff(plain.values).std() < 0.5 * plain.values.std():
        return "price only accrues"
    return None


def has_no_variance(law: Law) -> bool:
    return isinstance(law, SemiParametricFit) and max(law.lower.shape, law.upper.shape) >= MOST_SHAPE


def fault_of_fit(fit: MarginFit, law: Law, plain: StandIn) -> str | None:
    """Why a fit should not forecast."""
    if fault := fault_of_residuals(fit.innovations):
        return fault
    centre, low, high = _tomorrow(fit, law)
    if abs(centre - plain.median) > _FARTHEST_CENTRE * (high - low):
        return "mean follows a jump"
    simple = simple_ranges(plain)
    if max(-low, high) > max(LARGE_MOVE, MOST_DISAGREEMENT * max(simple) / 2):
        return "volatility overshoots"
    return disagreement("volatility", high - low, simple)


def simple_ranges(plain: StandIn) -> tuple[float, float]:
    """From the 1% to the 99% quantile of tomorrow's return, by EWMA and by historical simulation."""
    depth = int(_TAIL * len(plain.ordered))
    return 2 * _NORMAL_REACH * plain.next_volatility, plain.ordered.item(-1 - depth) - plain.ordered.item(depth)


def fault_of_residuals(z: Array) -> str | None:
    # The t likelihood all but ignores a few huge residuals, so a jump or a collapsed scale leaves them unexplained. A
    # forecast would scale them up by today's volatility, and count the jump twice.
    return None if np.dot(z, z) <= MOST_MEAN_SQUARE * len(z) else "moves too large for its volatility"


def disagreement(what: str, value: float, simple: tuple[float, float]) -> str | None:
    """Against what EWMA and historical simulation make of the same thing."""
    if not value <= MOST_DISAGREEMENT * max(simple):
        return f"{what} overshoots"
    if value < min(simple) / MOST_DISAGREEMENT:
        return f"{what} collapses"
    return None


def _tomorrow(fit: Any, law: Law) -> list[float]:
    """Roughly, the mean and the 1% and 99% quantiles of tomorrow's return."""
    innovations = [0.0, *np.asarray(law.ppf(_ENDS)).tolist()]
    # Inverting a mixture takes as long as the forecast itself, and its mean and volatility are near enough.
    if isinstance(fit, Steady | PredictiveFit):
        mean, volatility = fit.next_mean, fit.next_volatility
        return [mean + volatility * z for z in innovations]
    return fit.simulate(np.array([innovations]))[0].tolist()
