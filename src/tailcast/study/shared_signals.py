"""What the shared volatility rule reads from a window: exponential averages of the size and direction of moves."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tailcast._numerics import Array

#: The rule was trained on windows of this many days, and reads no further back.
MEMORY = 1000
HALF_LIVES = (2, 6, 20, 60, 200)
#: A move of more than so many standard deviations counts as this many. A devaluation says little about later months.
JUMP = 10.0
#: A mean return so many standard errors from zero is half believed. That of a share never is; a bill's interest is.
CONVINCING = 10.0
SIZES = tuple(f"{series} size {days}" for series in ("portfolio", "assets") for days in HALF_LIVES)
TILTS = ("portfolio fall 2", "portfolio fall 60", "assets fall 2", "assets fall 60", "leverage", "autocorrelation")

_DECAYS = 0.5 ** (1 / np.array(HALF_LIVES)[:, None])
# An exponential average is a running sum of terms that grow, times a factor that fades as fast, so it needs no loop.
# With a half-life of two days, a float has room for twice the memory.
_FADING = _DECAYS ** np.arange(2 * MEMORY)
_ENTRIES = (1 - _DECAYS) / _FADING[:, 1:]
_ONES = np.ones(2 * MEMORY)


@dataclass(frozen=True, eq=False)
class Signals:
    """Each array has a column for each day, made from the days before it, and one for the day after the last."""

    #: A row for each of ``SIZES``, in the units of the returns.
    sizes: Array
    #: A row for each of ``TILTS``. They have no units.
    tilts: Array
    #: The part of the portfolio's mean return that is expected to go on.
    drift: float

    @classmethod
    def of(cls, portfolio: Array, assets: Array, weights: Array, known: int | None = None) -> Self:
        """From log returns of shapes (days,) and (days, assets).

        Means, scales and correlations are those of the first ``known`` days, by default all. Training gives more days
        than that, and so has many forecasts from one window.
        """
        past = slice(known)
        mean, centred, held = _mean(portfolio[past]), assets - _mean(assets[past]), np.abs(weights)
        own, gross, market = portfolio - mean, np.abs(centred) @ held, centred @ held
        # The assets' moves stand in for the portfolio's, so they are brought to its scale.
        spread = _root_mean_square(own[past])
        moves = np.array([own, gross, own, market])
        moves[1::2] *= spread / _root_mean_square(gross[past])
        moves = moves.clip(-JUMP * spread, JUMP * spread)
        squares = moves[:2] ** 2
        sizes = np.sqrt(_averages(squares, _mean(squares[:, past].T)))
        # Between -1, after nothing but equal gains, and 1, after nothing but equal falls.
        falls = _averages(-moves[2:], np.zeros(2)) / sizes
        (fall_2, fall_6, _, fall_60, _), (assets_2, _, _, assets_60, _) = falls
        shocks = (moves[0] / sizes[0, HALF_LIVES.index(20), :-1])[past]
        # Falls raise the volatility of shares, gains that of a short position in them, and neither that of most bonds.
        leverage = _evidence(fall_6, np.abs(shocks)) * fall_6
        autocorrelation = np.full_like(leverage, _evidence(fall_2, -shocks))
        tilts = np.array([fall_2, fall_60, assets_2, assets_60, leverage, autocorrelation])
        t_squared = len(shocks) * (mean / spread) ** 2
        return cls(sizes.reshape(len(SIZES), -1), tilts, mean * t_squared / (t_squared + CONVINCING**2))


def _averages(series: Array, first: Array) -> Array:
    """Shape (series, half-lives, days + 1): the exponential averages of each row, which start from ``first``."""
    days = series.shape[1]
    terms = np.empty((len(series), len(HALF_LIVES), days + 1))
    terms[..., 0] = first[:, None]
    np.multiply(series[:, None], _ENTRIES[:, :days], out=terms[..., 1:])
    return np.multiply(terms.cumsum(axis=-1, out=terms), _FADING[:, : days + 1], out=terms)


def _mean(values: Array) -> Any:
    """Over the first axis. On a window this is several times quicker than NumPy's own."""
    return _ONES[: len(values)].dot(values) / len(values)


def _root_mean_square(values: Array) -> float:
    return math.sqrt(values.dot(values) / len(values))


def _evidence(signal: Array, outcome: Array) -> float:
    """Ten times their correlation, within -1.5 and 1.5. The days that a short window lacks count as showing none."""
    signal, outcome = signal[: len(outcome)] - _mean(signal[: len(outcome)]), outcome - _mean(outcome)
    scale = MEMORY * _root_mean_square(signal) * _root_mean_square(outcome)
    return min(max(10 * float(signal @ outcome) / scale, -1.5), 1.5) if scale else 0.0
