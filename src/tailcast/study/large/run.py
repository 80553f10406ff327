"""Running the study's models on its portfolios."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from tailcast.data import datasets
from tailcast.errors import InputError
from tailcast.forecasting import RiskModel
from tailcast.study.large import design, portfolios
from tailcast.study.large.forecasts import Forecasts
from tailcast.study.large.portfolios import Basket
from tailcast.study.large.tasks import Result, Store, Task

#: By model and by basket.
Results = dict[str, dict[str, Result]]


@dataclass(frozen=True)
class Study:
    returns: pd.DataFrame
    baskets: Sequence[Basket]
    store: Store
    settings: design.Settings = field(default_factory=design.Settings)

    @classmethod
    def of_real_markets(cls, store: Store) -> Self:
        groups = datasets.info(design.DATASET).groups
        returns = datasets.load(design.DATASET, assets=list(groups))
        if datasets.is_simulated(returns):
            raise InputError("the study is run on real data only; unset TAILCAST_SIMULATED")
        # pandas would copy the provenance at every step of every run.
        returns.attrs.clear()
        return cls(returns, portfolios.draw(groups, design.SEED), store)

    def results(self, models: Mapping[str, RiskModel], period: str) -> Results:
        """Run what the store lacks. Within a model the largest baskets go first, so that no worker is left waiting."""
        returns, tasks = self._returns(period), {}
        for name, model in models.items():
            for basket in sorted(design.baskets_of(name, self.baskets), key=lambda basket: -len(basket.assets)):
                weightings = list(basket.weights.values())
                tasks[name, basket.name] = Task(model, returns[list(basket.assets)], weightings, self.settings)
        results: Results = {name: {} for name in models}
        for (name, basket_name), result in zip(tasks, self.store.results(list(tasks.values())), strict=True):
            results[name][basket_name] = result
        return results

    def forecasts(self, models: Mapping[str, RiskModel], period: str) -> dict[int, Forecasts]:
        """By horizon. ``models`` must hold `fhs`, to which the square-root rule is applied, and the substitute."""
        results, dates = self.results(models, period), self._returns(period).index[-self.settings.days :]
        found = {horizon: self._gathered(results, dates[::horizon], horizon) for horizon in design.HORIZONS}
        for horizon, one in found.items():
            scaled = math.sqrt(horizon) * found[1].risk[design.FHS][::horizon]
            found[horizon] = one.with_model(design.SQUARE_ROOT, scaled, [design.FHS])
        return found

    def _returns(self, period: str) -> pd.DataFrame:
        """The data are cut before any model sees them."""
        return self.returns.loc[: design.PERIODS[period]].iloc[-self.settings.window - self.settings.days :]

    def _gathered(self, results: Results, dates: pd.Index, horizon: int) -> Forecasts:
        def side_by_side(model: str, what: str, absent: float) -> np.ndarray:
            parts = {basket: result[f"{what}{horizon}"] for basket, result in results[model].items()}
            blank = np.full_like(next(iter(parts.values())), absent)
            return np.concatenate([parts.get(basket.name, blank) for basket in self.baskets], axis=1)

        owners = {portfolio: basket.name for basket in self.baskets for portfolio in basket.portfolios}
        return Forecasts(
            horizon,
            pd.DataFrame(side_by_side(design.FHS, "loss", np.nan), dates, list(owners)),
            {model: side_by_side(model, "risk", np.nan) for model in results},
            {model: side_by_side(model, "fallback", False) for model in results},
            {model: np.isin(list(owners.values()), list(results[model])) for model in results},
        )
