"""What every model that simulates all the assets at once has in common."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Self

import numpy as np

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.copulas.conditional import draw_given
from tailcast.forecasting._limits import in_chunks
from tailcast.forecasting._parts import Asset, Estimate, risky_positions
from tailcast.forecasting.forecast import Forecaster
from tailcast.forecasting.measures import sample_risk, tail_weights
from tailcast.forecasting.model import Question, Window
from tailcast.forecasting.portfolio import path_losses, position_losses
from tailcast.margins import Law, MarginFit

_RAREST_SHOCK = 1e-6


@dataclass(frozen=True, eq=False)
class JointFit(Forecaster):
    _dependence_notes: tuple[str, ...] = field(repr=False)
    _assets: list[Asset] = field(repr=False)
    _window: Window = field(repr=False)

    @property
    def margins(self) -> dict[str, Any]:
        """Each asset's fitted margin."""
        return {name: part.margin for name, part in self._estimates.items()}

    @property
    def notes(self) -> tuple[str, ...]:
        """The fallbacks that the estimation took."""
        return (*(note for asset in self._assets for note in asset.notes), *self._dependence_notes)

    @property
    def _estimates(self) -> dict[str, Asset | Estimate]:
        return {name: asset.estimate or asset for name, asset in zip(self._window.assets, self._assets, strict=True)}

    @cached_property
    def _risky(self) -> list[int]:
        return risky_positions(self._assets)

    def _riskless_paths(self, horizon: int, count: int) -> Array:
        """Room for all the assets' paths, with those of the riskless filled in."""
        paths = np.empty((len(self._assets), horizon, count))
        for position, asset in enumerate(self._assets):
            if asset.riskless:
                paths[position] = self._window.returns[-1, position]
        return paths

    @abstractmethod
    def _paths(self, noise: Noise, horizon: int) -> Array:
        """Simulated log returns, of shape (assets, days, paths)."""

    @abstractmethod
    def _next_day(self) -> tuple[Any, list[Law]]:
        """Tomorrow's copula, and the distribution of each risky asset's innovation."""

    @property
    def _joint(self) -> tuple[Self]:
        return (self,)

    def _state_for(self, question: Question) -> Self:
        return self

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        def losses(part: Noise) -> Array:
            return path_losses(self._paths(part, horizon), question.weights)

        return sample_risk(in_chunks(losses, noise, len(self._assets) * horizon), question.levels)

    def _contributions(self, question: Question, noise: Noise, horizon: int) -> Array:
        """Shape (assets, levels): each position's mean loss over the very paths that make up the ES."""

        def by_position(part: Noise) -> Array:
            return position_losses(self._paths(part, horizon), question.weights)

        losses = in_chunks(by_position, noise, len(self._assets) * horizon)
        order = np.argsort(losses.sum(axis=0))
        tails = (tail_weights(noise.paths, level) for level in question.levels)
        return np.column_stack([losses[:, order[-len(weights) :]] @ weights for weights in tails])

    def _stressed_risk(self, question: Question, noise: Noise, shocks: Mapping[int, float]) -> Array:
        """One day's VaR and ES, given the log returns of the assets at some positions."""

        def losses(part: Noise) -> Array:
            return path_losses(self._stressed_paths(part, shocks), question.weights)

        return sample_risk(in_chunks(losses, noise, len(self._assets)), question.levels)

    def _stressed_paths(self, noise: Noise, shocks: Mapping[int, float]) -> Array:
        if not shocks.keys() & set(self._risky):
            paths = self._paths(noise, 1)
        else:
            copula, laws = self._next_day()
            rows = [(at, self._assets[at].margin, law) for at, law in zip(self._risky, laws, strict=True)]
            sizes = {row: _innovation(fit, shocks[at]) for row, (at, fit, _) in enumerate(rows) if at in shocks}
            given = {row: _probability(z, laws[row], laws, len(self._window.returns)) for row, z in sizes.items()}
            paths = self._riskless_paths(1, noise.paths)
            for (at, fit, law), uniforms in zip(rows, draw_given(copula, len(rows), given, noise), strict=True):
                paths[at] = fit.simulate(law.ppf(uniforms[None]))
        for at, shock in shocks.items():
            paths[at] = shock
        return paths


def _innovation(margin: MarginFit, value: float) -> Array:
    """The innovation that would give this return tomorrow."""
    innovations = np.sinh(np.linspace(-7, 7, 4001))
    return np.interp([value], margin.simulate(innovations[None])[0], innovations)


def _probability(z: Array, law: Law, all_laws: list[Law], days: int) -> float:
    """The chance of an innovation below ``z``, as the copula is told it.

    Beyond the window's days a tail is a guess. A thin one would call a large shock all but impossible, and the copula
    would pass that rarity on to an asset with a heavy tail, as a move many times the shock. So there the heaviest of
    the assets' tails says how rare the shock is, down to one day in a million.
    """
    below = [float(one.cdf(z)[0]) for one in (law, *all_laws)]
    own, *others = below if below[0] < 0.5 else [1 - chance for chance in below]
    rarity = max(own, min(max(others), 1 / days), _RAREST_SHOCK)
    return rarity if below[0] < 0.5 else 1 - rarity
