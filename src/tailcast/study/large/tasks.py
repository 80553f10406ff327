"""The study's unit of work: one model on one basket in one period. A finished task is kept in a file of its own."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import asdict, dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast._numerics.threads import one_thread
from tailcast.errors import FitError
from tailcast.forecasting import CopulaModel, RiskModel, _workers
from tailcast.forecasting._code import CODE
from tailcast.forecasting.folder import fingerprint
from tailcast.forecasting.joint import JointFit
from tailcast.forecasting.measures import sample_risk
from tailcast.forecasting.model import Question, State
from tailcast.forecasting.portfolio import path_losses
from tailcast.forecasting.rolling import Plan, make_plan
from tailcast.study.large.design import HORIZONS, LEVELS, Settings

#: For each horizon h, ``loss<h>`` and ``fallback<h>`` of shape (dates, weightings), and ``risk<h>`` of shape
#: (dates, weightings, levels, 2), which is NaN where the model failed. Also the ``seconds`` of CPU, and the ``code``.
Result = dict[str, Any]
_FORMAT = 1


@dataclass(frozen=True)
class Task:
    """The forecasts of :func:`tailcast.roll` for each weighting and horizon, with no estimate made twice."""

    model: RiskModel
    returns: pd.DataFrame
    weightings: Sequence[Array]
    settings: Settings

    @cached_property
    def file_name(self) -> str:
        """Names all that decides the forecasts, but for the code."""
        weights = [weights.tolist() for weights in self.weightings]
        what = repr((_FORMAT, self.model, fingerprint(self.returns), weights, self.settings, LEVELS, HORIZONS))
        return f"{hashlib.sha256(what.encode()).hexdigest()[:24]}.npz"

    def run(self) -> Result:
        began, result = time.process_time(), Result()
        for horizon in HORIZONS:
            loss = np.column_stack([self._plan(weights, horizon).loss for weights in self.weightings])
            result[f"loss{horizon}"], result[f"fallback{horizon}"] = loss, np.zeros(loss.shape, bool)
            result[f"risk{horizon}"] = np.full((*loss.shape, len(LEVELS), 2), np.nan)
        with one_thread():
            for columns, horizons in self._passes():
                self._roll(columns, horizons, result)
        return result | {"seconds": time.process_time() - began, "code": CODE}

    def _passes(self) -> Iterator[tuple[list[int], tuple[int, ...]]]:
        """The weightings and horizons that can share a run, because `roll` would make the same estimates for each."""
        every = list(range(len(self.weightings)))
        same_days = all((interval or 0) % max(HORIZONS) == 0 for interval in asdict(self.model.refit).values())
        for columns in [every] if isinstance(self.model, CopulaModel) else [[column] for column in every]:
            for horizons in [HORIZONS] if same_days else [(horizon,) for horizon in HORIZONS]:
                yield columns, horizons

    def _roll(self, columns: list[int], horizons: tuple[int, ...], result: Result) -> None:
        weightings, step, day = [self.weightings[column] for column in columns], min(horizons), 0
        for block in self._plan(weightings[0], step).blocks:
            noises, state = {horizon: Noise(block.draws, block._seed) for horizon in horizons}, None
            for row in range(len(block.dates)):
                with suppress(FitError):
                    state = block._update(row, state)
                    for horizon in (horizon for horizon in horizons if day % horizon == 0):
                        at = day // horizon, columns
                        result[f"risk{horizon}"][at] = _risks(state, weightings, noises[horizon], horizon)
                        result[f"fallback{horizon}"][at] = bool(state.notes)
                day += step

    def _plan(self, weights: Array, horizon: int) -> Plan:
        given: dict[str, Any] = asdict(self.settings) | {"expanding": False, "refit": None, "horizon": horizon}
        return make_plan(self.model, self.returns, weights=weights, levels=LEVELS, **given)


def _risks(state: State, weightings: list[Array], noise: Noise, horizon: int) -> list[Array]:
    """A joint model's simulated returns serve every weighting."""
    if isinstance(state, JointFit):
        paths = state._paths(noise, horizon)
        return [sample_risk(path_losses(paths, weights), LEVELS) for weights in weightings]
    return [state._risk(Question(weights, LEVELS), noise, horizon) for weights in weightings]


@dataclass(frozen=True)
class Store:
    """Runs tasks on this machine or on a Dask cluster, unless ``folder`` has their results."""

    folder: Path
    jobs: int = 1
    scheduler: str | None = None
    progress: bool = False

    def results(self, tasks: Sequence[Task]) -> list[Result]:
        self.folder.mkdir(parents=True, exist_ok=True)
        paths = [self.folder / task.file_name for task in tasks]
        waiting: dict[int, Any] = {number: task for number, task in enumerate(tasks) if not paths[number].exists()}
        if waiting and self.scheduler:
            finished = _workers._on_cluster(waiting, self.scheduler)
        else:
            finished = _workers._on_this_machine(waiting, self.jobs)
        with closing(finished):
            for number, result in tqdm(
                finished, total=len(waiting), unit="run", disable=not (self.progress and waiting)
            ):
                _save(paths[number], result)
        return [_load(path) for path in paths]


def _save(path: Path, result: Any) -> None:
    """A kill leaves the whole file or none of that name."""
    partial = path.with_suffix(".partial")
    with partial.open("wb") as file:
        np.savez(file, **result)
    partial.replace(path)


def _load(path: Path) -> Result:
    with np.load(path) as file:
        return dict(file)
