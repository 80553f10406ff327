"""Many models' forecasts for many portfolios, at one horizon."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from tailcast._numerics import Array
from tailcast.backtests.scoring import fz0_scores, quantile_scores
from tailcast.study.large.design import LEVELS, SUBSTITUTE


@dataclass(frozen=True)
class Forecasts:
    horizon: int
    #: A row for each period's first day, and a column for each portfolio.
    loss: pd.DataFrame
    #: By model, shape (dates, portfolios, levels, 2): VaR and ES. NaN where the model failed, or was not run.
    risk: Mapping[str, Array]
    #: By model, shape (dates, portfolios): whether it took a fallback.
    fallback: Mapping[str, np.ndarray]
    #: By model, shape (portfolios,): whether it was run.
    covers: Mapping[str, np.ndarray]

    def with_model(self, name: str, risk: Array, made_from: Sequence[str] = ()) -> Self:
        """With one more model, which shares the fallbacks and the portfolios of those that it is ``made_from``."""
        fallback, covers = np.zeros(self.loss.shape, bool), np.ones(self.loss.shape[1], bool)
        for other in made_from:
            fallback, covers = fallback | self.fallback[other], covers & self.covers[other]
        added = {"risk": risk, "fallback": fallback, "covers": covers}
        return replace(self, **{field: {**getattr(self, field), name: value} for field, value in added.items()})  # type: ignore[arg-type]

    def with_mean(self, name: str, weights: Mapping[str, float]) -> Self:
        """With a weighted mean of some models' VaR and ES."""
        mean = np.average([self.risk[member] for member in weights], axis=0, weights=list(weights.values()))
        return self.with_model(name, mean, list(weights))

    def followed_by(self, later: "Forecasts") -> Self:
        """The models that both periods have, on the days of both."""
        names = [name for name in self.risk if name in later.risk]
        return replace(
            self,
            loss=pd.concat([self.loss, later.loss]),
            risk={name: np.concatenate([self.risk[name], later.risk[name]]) for name in names},
            fallback={name: np.concatenate([self.fallback[name], later.fallback[name]]) for name in names},
        )

    def unusable(self, model: str) -> np.ndarray:
        """Shape (dates, portfolios, levels): whether the model failed, or gave an ES that the FZ0 score cannot take."""
        risk = self.risk[model]
        return ~(np.isfinite(risk).all(axis=-1) & (risk[..., 1] > 0)) & self.covers[model][:, None]

    def judged(self, model: str) -> Array:
        """The model's VaR and ES, with the substitute's where they are unusable."""
        return np.where(self.unusable(model)[..., None], self.risk[SUBSTITUTE], self.risk[model])

    def scores(self, model: str, kind: str = "fz0") -> Array:
        """Shape (dates, portfolios, levels): ``fz0`` or ``quantile`` scores; NaN where the model was not run."""
        risk, loss = self.judged(model), self.loss.to_numpy()
        scores = np.empty(risk.shape[:-1])
        for at, level in enumerate(LEVELS):
            var, es = risk[:, :, at, 0], risk[:, :, at, 1]
            fz0 = kind == "fz0"
            scores[..., at] = fz0_scores(loss, var, es, level=level) if fz0 else quantile_scores(loss, var, level=level)
        return scores
