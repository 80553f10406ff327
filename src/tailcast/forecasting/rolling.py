"""The rolling engine: forecast each day, or each period of days, from the days before it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import confidence_levels, whole_number
from tailcast.errors import InputError
from tailcast.forecasting._blocks import Block, BlockResult
from tailcast.forecasting._limits import check_simulation
from tailcast.forecasting._workers import Checkpoints, run_blocks
from tailcast.forecasting.forecast import DEFAULT_LEVELS
from tailcast.forecasting.function_model import as_model
from tailcast.forecasting.measures import tail_weights
from tailcast.forecasting.model import Question, Refit, RiskModel
from tailcast.forecasting.portfolio import Weights, checked_returns, checked_weights, compounded, daily_losses
from tailcast.forecasting.run import Run

MIN_WINDOW = 100


def roll(
    model: RiskModel | Callable[..., Any],
    returns: Any,
    window: int = 1000,
    *,
    weights: Weights = None,
    levels: float | tuple[float, ...] = DEFAULT_LEVELS,
    days: int | None = None,
    expanding: bool = False,
    refit: int | Refit | None = None,
    draws: int = 5000,
    seed: int = 1,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: bool = False,
    horizon: int = 1,
) -> Run:
    """Forecast VaR and ES for every day, or period of days, after the first window, strictly out of sample.

    Each forecast uses only earlier rows: in fits, thresholds and selections alike. See :doc:`/book/methods/pipeline`,
    and :doc:`/book/methods/horizons` for periods of several days.

    Parameters
    ----------
    model : RiskModel or callable
        A :class:`~tailcast.CopulaModel`, any :func:`~tailcast.preset`, another risk model, or a function of your own as
        :class:`~tailcast.FunctionModel` describes.
    returns : DataFrame
        Daily log returns, as fractions, oldest first, with a column for each asset.
    window : int, default 1000
        The number of days that each estimate uses; at least 100.
    weights : mapping or sequence of float, optional
        Fractions of the portfolio's value, rebalanced daily; equal by default.
    levels : float or tuple of float, default (0.95, 0.99)
        The confidence levels.
    days : int, optional
        Forecast only the last so many days. It counts days at every horizon.
    expanding : bool, default False
        Keep every earlier day; ``window`` is then the least history needed.
    refit : int or Refit, optional
        The re-estimation interval in days, or one for each part. The default is the model's own.
    draws : int, default 5000
        The number of simulated paths in each forecast.
    seed : int, default 1
        Fixes the simulations.
    jobs : int, default 1
        Worker processes; -1 is one for each core. The numbers do not depend on it.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers have the same tailcast installed.
    progress : bool, default False
        Show a bar on standard error.
    horizon : int, default 1
        The days in each forecast. The periods follow each other without overlap from the first forecast day, and any
        last days that do not fill a period are left out. A row is dated by its period's first day, and its loss is
        compounded over the period, with the portfolio rebalanced daily.

    Returns
    -------
    Run
        The forecasts, beside the losses that followed.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates")
    >>> run = tc.roll(tc.preset("fhs"), returns, window=1000, days=250, refit=25)
    >>> run
    Run(250 days, levels [0.95, 0.99])
    >>> (100 * run.var.tail(3)).round(2)
    level       0.95  0.99
    date
    2025-12-29  0.29  0.48
    2025-12-30  0.29  0.47
    2025-12-31  0.29  0.47
    >>> len(tc.roll(tc.preset("fhs"), returns, days=250, horizon=10).loss)
    25
    """
    plan = make_plan(model, returns, window, weights, levels, days, expanding, refit, draws, seed, horizon)
    return plan.run(jobs=jobs, progress="backtest" if progress else None, scheduler=scheduler)


@dataclass(frozen=True)
class Plan:
    """A checked rolling run that has not started."""

    blocks: list[Block]
    loss: pd.Series
    #: The last days, which do not fill a period and are not tested.
    days_left_over: int = 0

    def run(
        self, *, jobs: int, progress: str | None, scheduler: str | None, checkpoints: Checkpoints | None = None
    ) -> Run:
        kept = {"": checkpoints} if checkpoints else {}
        return self._join(dict(run_blocks({"": self.blocks}, jobs, progress, kept, scheduler))[""])

    def _join(self, results: list[BlockResult]) -> Run:
        dates, levels = self.loss.index, pd.Index(self.blocks[0].question.levels, name="level")
        risk = np.concatenate([result.risk for result in results])
        status = pd.Series([entry for result in results for entry in result.status], dates, name="status")
        var, es = (pd.DataFrame(risk[:, :, measure], dates, levels) for measure in range(2))
        return Run(self.loss, var, es, status, self.blocks[0].horizon)


def make_plan(
    model: RiskModel | Callable[..., Any],
    returns: Any,
    window: int,
    weights: Weights,
    levels: float | tuple[float, ...],
    days: int | None,
    expanding: bool,
    refit: int | Refit | None,
    draws: int,
    seed: int,
    horizon: int = 1,
) -> Plan:
    model, table = as_model(model), checked_returns(returns)
    window, horizon = whole_number("window", window, at_least=MIN_WINDOW), whole_number("horizon", horizon)
    starts = _period_starts(len(table), window, days, horizon)
    model._check_horizon(horizon)
    question = Question(checked_weights(weights, list(table.columns)), confidence_levels(levels))
    if not isinstance(refit, Refit):
        refit = model.refit if refit is None else model.refit.every(refit)
    draws, seed = whole_number("draws", draws), whole_number("seed", seed, at_least=0)
    check_simulation(horizon, draws, table.shape[1])
    tail_weights(draws, max(question.levels))
    values, length = np.ascontiguousarray(table), None if expanding else window
    # Blocks are counted in days, so the first forecast of each is one at which every part is due anyway.
    block_days = refit.block if horizon == 1 else _block_days(model, refit)
    blocks = []
    for _, group in groupby(starts, key=lambda start: (start - starts[0]) // block_days):
        rows = list(group)
        seen = slice(0 if expanding else rows[0] - window, rows[-1])
        dates, delay = table.index[rows[0] : rows[-1] + 1 : horizon], (rows[0] - starts[0]) % block_days
        settings = (length, question, refit, draws, seed)
        blocks.append(Block(model, values[seen], table.columns, dates, *settings, table.index[seen], horizon, delay))
    daily = daily_losses(values[starts[0] : starts[-1] + horizon], question.weights)
    dates = table.index[starts[0] : starts[-1] + 1 : horizon]
    return Plan(
        blocks,
        pd.Series(compounded(daily.reshape(-1, horizon).T), dates, name="loss"),
        len(table) - starts[-1] - horizon,
    )


def _period_starts(rows: int, window: int, days: int | None, horizon: int) -> range:
    """The row on which each whole period begins."""
    wanted = horizon if days is None else whole_number("days", days)
    if wanted < horizon:
        raise InputError(
            f"{wanted} day(s) do not fill one period of {horizon}; days counts days at every horizon, "
            f"so for {wanted} period(s) give {wanted * horizon}"
        )
    if rows < window + wanted:
        others = " or the days" if days is not None else " or the horizon" if horizon > 1 else ""
        raise InputError(
            f"too little history: a window of {window} and {wanted} forecast day(s) need {window + wanted} "
            f"returns, but there are {rows}; shorten the window{others}"
        )
    return range(window if days is None else rows - days, rows - horizon + 1, horizon)


def _block_days(model: RiskModel, refit: Refit) -> int:
    """A block starts every model afresh, so it must last as long as the blocks of the models within this one."""
    longest = max((_block_days(inner, inner.refit) for inner in model._inner_models), default=1)
    return refit.block * math.ceil(longest / refit.block)
