"""Margins, tails and a copula, joined into one distribution of the portfolio's loss."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailcast._numerics import Array, clip_unit
from tailcast._numerics.noise import Noise
from tailcast.copulas import Copula, Student
from tailcast.forecasting._parts import Asset, by_asset, fit_copula, update_assets
from tailcast.forecasting.joint import JointFit
from tailcast.forecasting.model import Due, Question, Refit, RiskModel, Window
from tailcast.margins import Garch, Law, Margin
from tailcast.tails import Tails


@dataclass(frozen=True)
class CopulaModel(RiskModel):
    """Any margin, with any tails, joined by any copula.

    Parameters
    ----------
    margin
        Fitted to each asset.
    tails
        Estimates the law of each asset's innovations from its residuals. ``None`` keeps the margin's own law.
    copula
        Fitted to the innovations' probability transforms. It is not used for a single asset.
    refit
        The model's clocks in a rolling run.
    """

    margin: Margin = field(default_factory=lambda: Garch(dist="t"))
    tails: Tails | None = None
    copula: Copula = field(default_factory=Student)
    refit: Refit = field(default_factory=Refit)

    def fit(self, returns: Any, seed: int = 1) -> "CopulaModelFit":
        """Estimate on daily log returns, as fractions. ``seed`` matters only to posterior sampling."""
        return self._update(Window.of(returns, seed), None, None, Due())

    def _update(
        self, window: Window, question: Question | None, previous: "CopulaModelFit | None", due: Due
    ) -> "CopulaModelFit":
        assets = update_assets(window, self.margin, self.tails, previous._assets if previous else None, due.margins)
        if len(assets) == 1:
            return CopulaModelFit((), assets, window, None)
        before = previous.copula if previous else None
        if previous and before and not due.copula:
            copula = before.refilter(_uniforms(assets, window)) if before.dynamic else before
            return CopulaModelFit(previous._dependence_notes, assets, window, copula)
        copula, notes = fit_copula(_uniforms(assets, window), self.copula, before, select=due.structure)
        return CopulaModelFit(notes, assets, window, copula)


def _uniforms(assets: list[Asset], window: Window) -> pd.DataFrame:
    return by_asset([clip_unit(asset.law.cdf(asset.margin.innovations)) for asset in assets], window)


@dataclass(frozen=True, eq=False)
class CopulaModelFit(JointFit):
    """A fitted :class:`CopulaModel`. ``copula`` is the fitted copula, or ``None`` for one asset."""

    copula: Any

    @property
    def tails(self) -> dict[str, Any]:
        """The law that each asset's innovations are drawn from."""
        return {name: asset.law for name, asset in zip(self._window.assets, self._assets, strict=True)}

    @property
    def uniforms(self) -> pd.DataFrame:
        """The innovations' probability transforms, to which the copula was fitted."""
        return _uniforms(self._assets, self._window)

    def _paths(self, noise: Noise, horizon: int) -> Array:
        # Between refits only the volatilities move, so the draws before that step are reused.
        uniforms = noise.derived(("uniforms", horizon), (self.copula,), lambda: self._simulate_uniforms(noise, horizon))
        paths = np.empty_like(uniforms)
        for position, asset in enumerate(self._assets):
            make = partial(asset.law.ppf, uniforms[position])
            paths[position] = asset.margin.simulate(noise.derived(position, (uniforms, asset.law), make))
        return paths

    def _next_day(self) -> tuple[Any, list[Law]]:
        return getattr(self.copula, "distribution", self.copula), [asset.law for asset in self._assets]

    def _simulate_uniforms(self, noise: Noise, horizon: int) -> Array:
        if self.copula is None:
            return np.stack([noise.uniforms(1, day) for day in range(horizon)], axis=1)
        return self.copula.simulate(noise, horizon)
