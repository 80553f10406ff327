"""CAViaR: a recursion for the VaR itself, with an ES in proportion to it."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import special

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.forecasting._caviar_search import estimate, var_path
from tailcast.forecasting._limits import in_chunks
from tailcast.forecasting._parts import STAND_IN, stand_in_note
from tailcast.forecasting._soundness import RISKLESS, disagreement, fault_of_residuals, fault_of_series
from tailcast.forecasting._stand_in import StandIn
from tailcast.forecasting.measures import sample_risk
from tailcast.forecasting.model import Due, Question, Refit, RiskModel, Window
from tailcast.forecasting.portfolio_model import AwaitingWeights, PortfolioFit, portfolio_window
from tailcast.margins._garch_search import MAX_PERSISTENCE

#: The most that the ES may be, as a multiple of the VaR. A GPD tail with a variance gives less than 2.
_MOST_RATIO = 3.0
_NEARLY_ALL = 0.999


@dataclass(frozen=True)
class Caviar(RiskModel):
    r"""A recursion for the VaR itself: conditional autoregressive VaR (CAViaR).

    It is Engle and Manganelli's asymmetric-slope model of the portfolio's loss :math:`L`, with Taylor's (2019) ES:

    .. math::

        \text{VaR}_t = b_0 + b_1 \max(-L_{t-1}, 0) + b_2 \max(L_{t-1}, 0) + b_3 \text{VaR}_{t-1},

    .. math::

        \text{ES}_t = c\, \text{VaR}_t .

    Each level has its own parameters, none negative, which minimise the FZ0 score. So the VaRs of two close levels can
    cross. The model has no distribution; longer horizons resample the ratios of loss to VaR. It learns from the
    exceptions alone, so it is erratic unless the window holds about ten or more. A level whose recursion cannot
    describe the losses takes a named fallback (:doc:`/book/reference/fallbacks`).

    Parameters
    ----------
    refit : Refit, optional
        The re-estimation interval in a rolling run; by default 25 days.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").loc["2005":"2008"]
    >>> forecast = tc.Caviar().fit(returns).forecast(levels=0.95)
    >>> print(f"VaR {forecast.var[0.95]:.1%}, ES {forecast.es[0.95]:.1%}")
    VaR 1.5%, ES 1.7%
    """

    refit: Refit = field(default_factory=lambda: Refit(25, 25))

    def fit(self, returns: Any, seed: int = 1) -> AwaitingWeights:
        """Take the returns. The estimation waits for the weights and levels of a forecast.

        Parameters
        ----------
        returns : DataFrame
            Daily log returns, as fractions, oldest first, with a column for each asset.
        seed : int, default 1
            Has no effect on this model; every model takes it.

        Returns
        -------
        object
            Its ``forecast`` method is that of :class:`~tailcast.forecasting.CopulaModelFit`.
        """
        return AwaitingWeights(self, Window.of(returns, seed))

    def _update(self, window: Window, question: Question, previous: "_CaviarFit | None", due: Due) -> "_CaviarFit":
        losses = window.losses(question.weights)
        if losses.max() < _NEARLY_ALL:
            (plain,) = portfolio_window(window, question).stand_ins
        else:
            plain = StandIn(np.log1p(-np.minimum(losses, _NEARLY_ALL)))
        if fault := RISKLESS if plain.riskless else fault_of_series(plain):
            return _CaviarFit(losses, 0.0, {}, {}, dict.fromkeys(question.levels, fault), window)
        if previous and previous.params and not due.margins:
            scale, params = previous.scale, previous.params
        else:
            scale = float(losses.std())
            params = {level: estimate(losses / scale, level) for level in question.levels}
        scaled = losses / scale
        paths = {level: var_path(scaled, b, level) for level, b in params.items()}
        faults = {
            level: fault
            for level, b in params.items()
            if (fault := _fault(scaled, paths[level], b, level, plain, scale))
        }
        return _CaviarFit(losses, scale, params, paths, faults, window)


def _fault(losses: Array, path: Array, b: Array, level: float, plain: StandIn, scale: float) -> str | None:
    """Why one level's recursion should not forecast. ``losses`` and ``path`` are in units of ``scale``."""
    volatilities = special.ndtri(level)
    if b[4] > _MOST_RATIO or fault_of_residuals(volatilities * losses / path[:-1]):
        return "moves too large for its VaR"
    simple = volatilities * plain.next_volatility, plain.median - plain.ordered[int((1 - level) * len(losses))]
    var = scale * path[-1]
    return disagreement("VaR", plain.median - math.log1p(-var) if var * b[4] < 1 else math.inf, simple)


@dataclass(frozen=True, eq=False)
class _CaviarFit:
    losses: Array
    scale: float
    params: dict[float, Array]
    #: Each level's VaR on each day and on the day after, in units of ``scale``.
    paths: dict[float, Array]
    #: The levels that fall back, each with its cause.
    faults: dict[float, str]
    window: Window
    _joint: tuple[()] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.params:
            return (stand_in_note("portfolio", next(iter(self.faults.values()))),)
        return tuple(f"{100 * level:g}% recursion: {fault}, {STAND_IN}" for level, fault in self.faults.items())

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        return np.array([self._risk_at(level, question.weights, noise, horizon) for level in question.levels])

    def _risk_at(self, level: float, weights: Array, noise: Noise, horizon: int) -> Array:
        if level in self.faults:
            question = Question(weights, (level,))
            return PortfolioFit.standing_in(self.window, question)._risk(question, noise, horizon)[0]
        b, path = self.params[level], self.paths[level]
        if horizon == 1:
            return self.scale * path[-1] * np.array([1, b[4]])
        ratios = np.sort(self.losses / self.scale / path[:-1])
        steady = _damped(b, ratios)
        # A day's ratio of loss to VaR decides what multiple of that VaR is carried into the next.
        carried = steady[1] * np.maximum(-ratios, 0) + steady[2] * np.maximum(ratios, 0) + steady[3]
        shares = self.scale * ratios

        def simulate(part: Noise) -> Array:
            var, value = path[-1], np.ones(part.paths)
            for day in range(horizon):
                drawn = (part.uniforms(1, day)[0] * len(ratios)).astype(int)
                value *= np.maximum(1 - var * shares.take(drawn), 0)
                var = steady[0] + var * carried.take(drawn)
            return 1 - value

        return sample_risk(in_chunks(simulate, noise, horizon), [level])[0]


def _damped(b: Array, ratios: Array) -> Array:
    """The weights, with the reactions to gains and losses lowered if they would make the VaR's mean square explode.

    Nothing in the score keeps the recursion stable once it is fed its own simulated losses.
    """
    reactions = b[1] * np.maximum(-ratios, 0) + b[2] * np.maximum(ratios, 0)
    mean, square, room = reactions.mean(), np.mean(reactions**2), max(MAX_PERSISTENCE - b[3] ** 2, 0)
    if square + 2 * b[3] * mean <= room:
        return b
    share = (math.sqrt((b[3] * mean) ** 2 + square * room) - b[3] * mean) / square
    return b[:4] * [1, share, share, 1]
