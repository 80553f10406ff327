"""Estimating one part of a model, with the fallbacks that keep a rolling run going."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from tailcast._numerics import Array, clip_unit
from tailcast.copulas import Copula, CopulaFit
from tailcast.errors import FitError, InputError
from tailcast.forecasting._soundness import RISKLESS, SELDOM_MOVES, fault_of_fit, fault_of_series, has_no_variance
from tailcast.forecasting._stand_in import StandIn
from tailcast.forecasting._steady import Steady
from tailcast.forecasting.model import Window
from tailcast.margins import Bayesian, Constant, Ewma, GarchFit, Law, Margin, MarginFit
from tailcast.margins.simple import EwmaFit
from tailcast.tails import Empirical, SemiParametricFit, Tails

STAND_IN = "larger of EWMA and historical used"


@dataclass(frozen=True)
class Estimate:
    """One asset's fitted margin, and the fitted distribution of its innovations."""

    margin: MarginFit
    law: Law
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Asset:
    """The margin that simulates one asset, and the distribution that its innovations are drawn from."""

    margin: MarginFit
    law: Law
    notes: tuple[str, ...]
    #: What these were before any fallback; ``None`` if the series allowed no estimate.
    estimate: Estimate | None = None

    @property
    def riskless(self) -> bool:
        return isinstance(self.margin, StandIn) and self.margin.riskless

    @property
    def uniforms(self) -> Array:
        """The innovations' probability transforms, clipped away from 0 and 1."""
        u = self.law.cdf(self.margin.innovations)
        # In single precision, which a user's distribution may give, the upper clip would round to 1.
        return u if isinstance(self.law, SemiParametricFit) else clip_unit(np.asarray(u, dtype=float))


def update_assets(
    window: Window, margin: Margin, tails: Tails | None, previous: list[Asset] | None, due: bool, *, checked: bool
) -> list[Asset]:
    assets = []
    for position, (name, plain) in enumerate(zip(window.assets.tolist(), window.stand_ins, strict=True)):
        series, before = window.series(position), previous[position].estimate if previous else None
        if plain.riskless:
            assets.append(stand_in(name, plain, RISKLESS))
            continue
        # Historical simulation has no volatility model, and takes a price that seldom moves as it is.
        if checked and (fault := fault_of_series(plain)) and not _is_historical(margin, tails, fault):
            assets.append(stand_in(name, plain, fault))
            continue
        if before and not due and (filtered := _refiltered(before.margin, series)):
            estimate = Estimate(filtered, before.law, before.notes)
        else:
            seeded = margin.with_seed((window.seed << 32) + 2 * position) if isinstance(margin, Bayesian) else margin
            estimate = _estimate(name, series, seeded, tails, before)
        assets.append(_sound(name, estimate, plain) if checked else _as_estimated(estimate))
    return assets


def stand_in(name: str, plain: StandIn, fault: str, estimate: Estimate | None = None) -> Asset:
    return Asset(plain, plain.law, (stand_in_note(name, fault),), estimate)


def stand_in_note(name: str, fault: str) -> str:
    return f"{name} margin: {fault}" + f", {STAND_IN}" * (fault != RISKLESS)


def _is_historical(margin: Margin, tails: Tails | None, fault: str) -> bool:
    return isinstance(margin, Constant) and isinstance(tails, Empirical) and fault == SELDOM_MOVES


def _as_estimated(estimate: Estimate) -> Asset:
    return Asset(estimate.margin, estimate.law, estimate.notes, estimate)


def _sound(name: str, estimate: Estimate, plain: StandIn) -> Asset:
    """The estimate, or the least change to it that describes the series."""
    margin, law, notes = estimate.margin, estimate.law, estimate.notes
    if has_no_variance(law):
        law = Empirical().fit(margin.innovations)
        notes = (*notes, f"{name} tails: GPD has no variance, residuals used")
    # These two are the yardsticks of the checks below.
    if isinstance(margin, EwmaFit) and (law is margin.law or isinstance(margin.spec, Constant)):
        return Asset(margin, law, notes, estimate)
    if isinstance(margin, GarchFit):
        margin = Steady(margin, law)
        notes += (f"{name} margin: mean follows a large move, long-run mean used",) * margin.mean_strays
    if fault := fault_of_fit(margin, law, plain):
        return stand_in(name, plain, fault, estimate)
    return Asset(margin, law, notes, estimate)


def _refiltered(fit: MarginFit, series: Any) -> MarginFit | None:
    try:
        return fit.refilter(series)
    except FitError:
        return None


def _estimate(name: str, series: Any, margin: Margin, tails: Tails | None, previous: Estimate | None) -> Estimate:
    fit, notes = _fit_margin(name, series, margin, previous.margin if previous else None)
    if tails is None:
        return Estimate(fit, fit.law, notes)
    try:
        law = tails.fit(fit.innovations)
    except FitError:
        return Estimate(fit, fit.law, (*notes, f"{name} tails: no estimate, margin's own law used"))
    return Estimate(fit, law, (*notes, *(f"{name} tails: {note}" for note in law.notes)))


def _fit_margin(
    name: str, series: Any, margin: Margin, previous: MarginFit | None
) -> tuple[MarginFit, tuple[str, ...]]:
    """In order of preference: a converged fit, the last good one, an unconverged one, and EWMA."""
    try:
        fit = margin.fit(series, start=previous)
    except FitError:
        fit = None
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    if fit and fit.converged:
        return fit, ()
    if previous and previous.converged and (filtered := _refiltered(previous, series)):
        return filtered, (f"{name} margin: last good fit",)
    if fit:
        return fit, (f"{name} margin: not converged",)
    return replace(Ewma().fit(series), converged=False), (f"{name} margin: no estimate, EWMA used",)


def fit_copula(
    u: Any, copula: Copula, previous: CopulaFit | None, *, select: bool
) -> tuple[CopulaFit, tuple[str, ...]]:
    try:
        fit = copula.fit(u, start=None if select else previous)
    except FitError:
        if previous is None:
            raise
        return previous.refilter(u), ("copula: last good fit",)
    return fit, tuple(f"copula: {note}" for note in fit.notes)


def risky_positions(assets: list[Asset]) -> list[int]:
    """The assets that a copula joins. A riskless one depends on nothing."""
    return [position for position, asset in enumerate(assets) if not asset.riskless]


def by_asset(columns: dict[int, Array], window: Window) -> pd.DataFrame:
    """One column for each asset, by its position, on the last days that all of them cover."""
    values, names, dates = aligned(columns, window)
    return pd.DataFrame(values.T, dates, names, copy=False)


def aligned(columns: dict[int, Array], window: Window) -> tuple[Array, pd.Index, pd.Index | None]:
    """The same as an array with a row for each asset, and its labels."""
    rows = min(map(len, columns.values()))
    dates = None if window.dates is None else window.dates[-rows:]
    names = window.assets if len(columns) == len(window.assets) else window.assets[list(columns)]
    return np.array([column[-rows:] for column in columns.values()]), names, dates
