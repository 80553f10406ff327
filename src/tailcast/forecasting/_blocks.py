"""The unit of work of a rolling run: a block of consecutive forecast days.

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
    #: Shape (days, levels, 2): VaR and ES.
    risk: Array
    status: list[str]


@dataclass(frozen=True)
class Block:
    """Forecasts for ``dates``. ``history`` ends on the day before the last of them."""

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

    def run(self) -> BlockResult:
        with one_thread():
            noise = Noise(self.draws, self._seed)
            risk, status = np.empty((len(self.dates), len(self.question.levels), 2)), []
            state = None
            for day, date in enumerate(self.dates):
                try:
                    state = self._update(day, state)
                    risk[day] = state._risk(self.question, noise, 1)
                except (FitError, InputError) as error:
                    raise type(error)(f"in the window before {day_name(date)}: {error}") from error
                status.append(status_of(state.notes))
        return BlockResult(risk, status)

    def _update(self, day: int, previous: Any) -> State:
        end = len(self.history) - len(self.dates) + 1 + day
        rows = self.history[0 if self.window is None else end - self.window : end]
        return self.model._update(
            Window(rows, self.assets, self._seed + day), self.question, previous, self.refit._due(day)
        )

    @cached_property
    def _seed(self) -> int:
        """The run's seed, the block's first date, and room below for a day's number."""
        return (self.seed << 64) + (zlib.crc32(day_name(self.dates[0]).encode()) << 32)
