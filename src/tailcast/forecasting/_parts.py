"""Estimating one part of a model, with the fallbacks that keep a rolling run going."""

from dataclasses import dataclass
from typing import Any

from tailcast._numerics import Array
from tailcast.copulas import Copula, CopulaFit
from tailcast.errors import FitError, InputError
from tailcast.margins import Law, Margin, MarginFit
from tailcast.tails import Tails


@dataclass(frozen=True)
class Asset:
    """One asset's fitted margin, and the law that its innovations are drawn from."""

    margin: MarginFit
    law: Law
    notes: tuple[str, ...]

    def refilter(self, series: Any) -> "Asset":
        return Asset(self.margin.refilter(series), self.law, self.notes)

    def returns_from(self, uniforms: Array) -> Array:
        return self.margin.simulate(self.law.ppf(uniforms))


def fit_asset(name: str, series: Any, margin: Margin, tails: Tails | None, previous: Asset | None) -> Asset:
    fit, notes = _fit_margin(name, series, margin, previous.margin if previous else None)
    if tails is None:
        return Asset(fit, fit.law, notes)
    try:
        law = tails.fit(fit.innovations)
    except FitError:
        return Asset(fit, fit.law, (*notes, f"{name} tails: no estimate, margin's own law used"))
    return Asset(fit, law, (*notes, *(f"{name} tails: {note}" for note in law.notes)))


def _fit_margin(
    name: str, series: Any, margin: Margin, previous: MarginFit | None
) -> tuple[MarginFit, tuple[str, ...]]:
    try:
        fit = margin.fit(series, start=previous)
        if fit.converged:
            return fit, ()
        if previous is None or not previous.converged:
            return fit, (f"{name} margin: not converged",)
    except (FitError, InputError) as error:
        if previous is None:
            raise type(error)(f"{name}: {error}") from error
    return previous.refilter(series), (f"{name} margin: last good fit",)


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
