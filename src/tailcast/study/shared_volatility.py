"""One volatility rule for every portfolio. It was a candidate for the default model, and did not qualify."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import special

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.forecasting._parts import stand_in_note
from tailcast.forecasting._soundness import RISKLESS, disagreement, fault_of_series, simple_ranges
from tailcast.forecasting.measures import sample_risk
from tailcast.forecasting.model import Due, Question, Refit, RiskModel, Window
from tailcast.forecasting.portfolio_model import AwaitingWeights, PortfolioFit, portfolio_window
from tailcast.study.shared_signals import JUMP, MEMORY, SIZES, TILTS, Signals

NAMES = (*SIZES, *TILTS, "own tail", "nu")
HORIZONS = (1, 10)


class Rule(NamedTuple):
    """The constants of one horizon."""

    sizes: Array
    tilts: Array
    #: The weight of a full window's own residuals in the tail, against Student's t.
    own_tail: float
    nu: float

    @classmethod
    def of(cls, values: Array) -> Self:
        """From values in the order of ``NAMES``."""
        return cls(values[: len(SIZES)], values[len(SIZES) : -2], *values[-2:].tolist())

    def scale(self, sizes: Array, tilts: Array) -> Array:
        return self.sizes @ sizes * np.exp(self.tilts @ tilts)

    def next_scale(self, signals: Signals) -> float:
        return float(self.scale(signals.sizes[:, -1], signals.tilts[:, -1]))

    def residuals(self, returns: Array, signals: Signals) -> Array:
        """The first days' losses, each over the scale that the rule gave it."""
        scales = self.scale(signals.sizes, signals.tilts)[: len(returns)]
        return np.minimum((signals.drift - returns) / scales, JUMP)


@lru_cache(maxsize=16)
def student_risk(nu: float, levels: tuple[float, ...]) -> Array:
    """Shape (levels, 2): the VaR and ES of Student's t."""
    var = special.stdtrit(nu, levels)
    density = (1 + var**2 / nu) ** (-(nu + 1) / 2) / (math.sqrt(nu) * special.beta(0.5, nu / 2))
    return np.column_stack([var, density * (nu + var**2) / (nu - 1) / (1 - np.array(levels))])


@dataclass(frozen=True)
class SharedVolatility(RiskModel):
    r"""One volatility rule for every portfolio, with nothing to estimate by search and nothing to simulate.

    Over :math:`h` days, the portfolio's loss in log terms has the quantile

    .. math::

        \sqrt{h}\, \sigma \left[(1 - c)\, t_\nu^{-1}(q) + c\, z_q\right] - h \mu, \qquad
        \sigma = \Big(\sum_k a_k s_k\Big) \exp\Big(\sum_j b_j f_j\Big).

    The sizes :math:`s_k` are roots of exponential averages of squared moves, of the portfolio and of its assets, with
    half-lives of 2 to 200 days. The tilts :math:`f_j` measure recent falls, the window's leverage effect and its
    autocorrelation. :math:`z_q` is the quantile of the window's own residuals, and :math:`\mu` its mean return, shrunk
    almost to zero unless it is as plain as a bill's interest. ES mixes the two tails' means in the same way.

    Horizons between one day and ten interpolate the constants, and longer ones keep those of ten days. The rule reads
    at most the last 1,000 days. A series that it cannot describe takes the package's usual fallback.
    """

    #: Each of ``NAMES``, at one day and at ten. :func:`.training.stored_model` gives the rule with trained ones.
    constants: Mapping[str, tuple[float, float]]
    refit: Refit = field(default_factory=Refit)

    def fit(self, returns: Any, seed: int = 1) -> AwaitingWeights:
        return AwaitingWeights(self, Window.of(returns, seed))

    @cached_property
    def _table(self) -> Array:
        """Shape (horizons, constants)."""
        return np.array([self.constants[name] for name in NAMES], dtype=float).T

    def _rule(self, horizon: int) -> Rule:
        onward = min(math.log(horizon, HORIZONS[1]), 1)
        return Rule.of(np.dot((1 - onward, onward), self._table))

    def _update(self, window: Window, question: Question, previous: Any, due: Due) -> "_SharedFit | _FallenBack":
        (plain,) = portfolio_window(window, question).stand_ins
        returns = plain.values[-MEMORY:]
        if not (fault := RISKLESS if plain.riskless else fault_of_series(plain)):
            signals, daily = Signals.of(returns, window.returns[-MEMORY:], question.weights), self._rule(1)
            reach = daily.next_scale(signals) * student_risk(daily.nu, (0.99,)).item(0)
            if not (fault := disagreement("volatility", 2 * reach, simple_ranges(plain))):
                return _SharedFit(self, signals, daily.residuals(returns, signals))
        return _FallenBack(PortfolioFit.standing_in(window, question), (stand_in_note("portfolio", fault),))


@dataclass(frozen=True, eq=False)
class _SharedFit:
    model: SharedVolatility
    signals: Signals
    residuals: Array
    notes: tuple[()] = ()
    _joint: tuple[()] = ()

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        rule, days = self.model._rule(horizon), len(self.residuals)
        # Beyond the window's worst day, Student's t goes on from where the residuals left it.
        seen = tuple(min(level, 1 - 1 / days) for level in question.levels)
        correction = sample_risk(self.residuals, seen) - student_risk(rule.nu, seen)
        tail = student_risk(rule.nu, question.levels) + rule.own_tail * days / MEMORY * correction
        return -np.expm1(horizon * self.signals.drift - math.sqrt(horizon) * rule.next_scale(self.signals) * tail)


@dataclass(frozen=True, eq=False)
class _FallenBack:
    stand_in: PortfolioFit
    notes: tuple[str, ...]
    _joint: tuple[()] = ()

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        return self.stand_in._risk(question, noise, horizon)
