"""One forecast of a portfolio's risk."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import confidence_levels, whole_number
from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.forecasting.model import Question, State, Window, status_of
from tailcast.forecasting.portfolio import Weights, checked_weights

DEFAULT_LEVELS = (0.95, 0.99)


@dataclass(frozen=True, eq=False)
class Forecast:
    """VaR and ES, as losses in fractions of the portfolio's value, over the days after ``as_of``."""

    as_of: Any
    horizon: int
    weights: pd.Series
    draws: int
    seed: int
    _state: State = field(repr=False)
    _question: Question = field(repr=False)

    @property
    def var(self) -> pd.Series:
        """Value-at-Risk, by level."""
        return self._by_level(self._risk[:, 0], "var")

    @property
    def es(self) -> pd.Series:
        """Expected shortfall, by level."""
        return self._by_level(self._risk[:, 1], "es")

    @property
    def status(self) -> str:
        """``ok``, or the fallbacks that the estimation took."""
        return status_of(self._state.notes)

    @cached_property
    def _risk(self) -> Array:
        return self._state._risk(self._question, self._noise(), self.horizon)

    def _noise(self, replicate: int = 0) -> Noise:
        return Noise(self.draws, np.random.SeedSequence([self.seed, replicate]))

    def _by_level(self, values: Array, name: str) -> pd.Series:
        return pd.Series(values, pd.Index(self._question.levels, name="level"), name=name)


class Forecaster:
    """The ``forecast`` method of every fitted model."""

    _window: Window

    def forecast(
        self,
        weights: Weights = None,
        levels: float | tuple[float, ...] = DEFAULT_LEVELS,
        horizon: int = 1,
        seed: int = 1,
        draws: int = 2**16,
    ) -> Forecast:
        """The risk of a portfolio over the days after the sample.

        Parameters
        ----------
        weights
            Fractions of the portfolio's value, by name or in the assets' order; equal by default. Negative
            weights are short positions, and what the weights leave of 1 is cash.
        levels
            Confidence levels, such as 0.99.
        horizon
            Days, with the portfolio rebalanced after each.
        seed, draws
            For the simulation.
        """
        assets, dates = self._window.assets, self._window.dates
        question = Question(checked_weights(weights, list(assets)), confidence_levels(levels))
        forecast = Forecast(
            None if dates is None else dates[-1],
            whole_number("horizon", horizon),
            pd.Series(question.weights, assets),
            whole_number("draws", draws),
            whole_number("seed", seed, at_least=0),
            self._state_for(question),
            question,
        )
        forecast._risk  # noqa: B018  (computed now, so that a bad setting fails here)
        return forecast

    def _state_for(self, question: Question) -> State:
        raise NotImplementedError
