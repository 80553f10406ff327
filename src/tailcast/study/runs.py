"""Rolling runs of many models on many panels, timed, and kept so that an interrupted study resumes."""

import time
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote_plus

import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from tailcast.forecasting import RiskModel, Run, roll
from tailcast.forecasting.folder import fingerprint
from tailcast.study import design

Runs = dict[str, dict[str, Run]]


@dataclass(frozen=True)
class Runner:
    """``folder`` knows a run by its data and its model's name, so each version of the source needs its own."""

    folder: Path
    jobs: int = 1

    def __call__(self, models: Mapping[str, RiskModel], panels: Mapping[str, pd.DataFrame]) -> tuple[Runs, pd.Series]:
        """The runs by panel and model, and the CPU milliseconds that each took for a day."""
        self.folder.mkdir(parents=True, exist_ok=True)
        tasks = [(panel, name) for panel in panels for name in models]
        results = Parallel(self.jobs, return_as="generator", batch_size=1)(
            delayed(self._timed)(name, models[name], panels[panel]) for panel, name in tasks
        )
        runs: Runs = defaultdict(dict)
        costs = {}
        for (panel, name), result in zip(tasks, tqdm(results, total=len(tasks), unit="run"), strict=True):
            runs[panel][name], costs[panel, name] = result
        return runs, pd.Series(costs, name="cpu_ms_a_day").rename_axis(["panel", "model"])

    def _timed(self, name: str, model: RiskModel, returns: pd.DataFrame) -> tuple[Run, float]:
        kept = self.folder / f"{fingerprint(returns)[:12]} {quote_plus(name)}.pkl"
        if not kept.exists():
            # A few days first, so that loading compiled code is not counted.
            roll(model, returns.iloc[-252:, :2], 250)
            began = time.process_time()
            run = roll(model, returns, **design.SETTINGS)
            pd.to_pickle((run, 1000 * (time.process_time() - began) / len(run.loss)), kept.with_suffix(".part"))
            kept.with_suffix(".part").replace(kept)
        return pd.read_pickle(kept)
