"""The unit of work of a rolling run: a block of consecutive forecasts.

A block depends on the data, the settings and its own first date, and on no other block. That is why a run
gives the same numbers on any number of workers, and after a resume.
"""

import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import day_name
from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast._numerics.threads import one_thread
from tailcast.errors import FitError, InputError
from tailcast.forecasting.model import Question, Refit, RiskModel, State, Window, status_of


@dataclass(frozen=True)
class BlockResult:
    #: Shape (forecasts, levels, 2): VaR and ES.
    risk: Array
    status: list[str]


@dataclass(frozen=True)
class Block:
    """Forecasts for the periods that begin on ``dates``. ``history`` ends on the day before the last of them."""

    model: RiskModel
    history: Array
    assets: pd.Index
    dates: pd.Index
    #: ``None`` for an expanding window.
    window: int | None
    question: Question
    refit: Refit
    draws: int
    seed: int
    #: The dates of ``history``.
    calendar: pd.Index
    #: The days in a period, and so between two of ``dates``.
    horizon: int = 1
    #: Days from the start of the block to its first forecast; a period of the block before may reach into this one.
    delay: int = 0

    def run(self) -> BlockResult:
        with one_thread():
            noise = Noise(self.draws, self._seed)
            risk, status = np.empty((len(self.dates), len(self.question.levels), 2)), []
            state = None
            for row in range(len(self.dates)):
                try:
                    state = self._update(row, state)
                    risk[row] = state._risk(self.question, noise, self.horizon)
                except (FitError, InputError) as error:
                    raise type(error)(f"in the window before {day_name(self.dates[row])}: {error}") from error
                status.append(status_of(state.notes))
        return BlockResult(risk, status)

    def _update(self, row: int, previous: Any) -> State:
        end = len(self.history) - (len(self.dates) - 1 - row) * self.horizon
        seen, day = slice(0 if self.window is None else end - self.window, end), self.delay + row * self.horizon
        window = Window(self.history[seen], self.assets, self._seed + day, place=(self.calendar, seen))
        return self.model._update(window, self.question, previous, self.refit._due(day, self.horizon))

    @cached_property
    def _seed(self) -> int:
        """The run's seed, the block's first date, and room below for a day's number."""
        return (self.seed << 64) + (zlib.crc32(day_name(self.dates[0]).encode()) << 32)
