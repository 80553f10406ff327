"""Margins, tails and a copula, joined into one distribution of the portfolio's loss."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from tailcast._numerics import Array, clip_unit
from tailcast._numerics.noise import Noise
from tailcast.copulas import Copula, CopulaFit, Student
from tailcast.forecasting._parts import Asset, fit_asset, fit_copula
from tailcast.forecasting.forecast import Forecaster
from tailcast.forecasting.measures import sample_risk
from tailcast.forecasting.model import Due, Question, Refit, RiskModel, Window
from tailcast.forecasting.portfolio import checked_returns, position_losses
from tailcast.margins import Garch, Margin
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
        table = checked_returns(returns)
        return self._update(Window(table.to_numpy(), table.columns, seed, table.index), None, None, Due())

    def _update(
        self, window: Window, question: Question | None, previous: "CopulaModelFit | None", due: Due
    ) -> "CopulaModelFit":
        assets = []
        for position, name in enumerate(window.assets):
            series, before = window.series(position), previous._assets[position] if previous else None
            if before and not due.margins:
                assets.append(before.refilter(series))
            else:
                assets.append(fit_asset(name, series, self.margin, self.tails, before))
        if len(assets) == 1:
            return CopulaModelFit(None, (), assets, window)
        u = _uniforms(assets, window)
        if previous and previous.copula and not due.copula:
            return CopulaModelFit(previous.copula.refilter(u), previous._copula_notes, assets, window)
        copula, notes = fit_copula(
            u, self.copula, previous.copula if previous else None, select=due.structure
        )
        return CopulaModelFit(copula, notes, assets, window)


def _uniforms(assets: list[Asset], window: Window) -> pd.DataFrame:
    rows = min(len(asset.margin.innovations) for asset in assets)
    u = clip_unit(np.array([asset.law.cdf(asset.margin.innovations[-rows:]) for asset in assets]))
    return pd.DataFrame(
        u.T, None if window.dates is None else window.dates[-rows:], window.assets, copy=False
    )


@dataclass(frozen=True, eq=False)
class CopulaModelFit(Forecaster):
    """A fitted :class:`CopulaModel`. ``copula`` is the fitted copula, or ``None`` for one asset."""

    copula: Any
    _copula_notes: tuple[str, ...] = field(repr=False)
    _assets: list[Asset] = field(repr=False)
    _window: Window = field(repr=False)

    @property
    def margins(self) -> dict[str, Any]:
        """Each asset's fitted margin."""
        return {name: asset.margin for name, asset in zip(self._window.assets, self._assets, strict=True)}

    @property
    def tails(self) -> dict[str, Any]:
        """The law that each asset's innovations are drawn from."""
        return {name: asset.law for name, asset in zip(self._window.assets, self._assets, strict=True)}

    @property
    def uniforms(self) -> pd.DataFrame:
        """The innovations' probability transforms, to which the copula was fitted."""
        return _uniforms(self._assets, self._window)

    @property
    def notes(self) -> tuple[str, ...]:
        """The fallbacks that the estimation took."""
        return (*(note for asset in self._assets for note in asset.notes), *self._copula_notes)

    def _state_for(self, question: Question) -> Self:
        return self

    def _paths(self, noise: Noise, horizon: int) -> Array:
        """Simulated log returns, of shape (assets, days, paths)."""
        copula: CopulaFit | None = self.copula
        if copula is None:
            paths = np.stack([noise.uniforms(1, day) for day in range(horizon)], axis=1)
        else:
            paths = copula.simulate(noise, horizon)
        return np.array([asset.returns_from(u) for asset, u in zip(self._assets, paths, strict=True)])

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        losses = position_losses(self._paths(noise, horizon), question.weights)
        return sample_risk(losses.sum(axis=0), question.levels)
