"""What every model that simulates all the assets at once has in common."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Any, Self

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.forecasting._parts import Asset
from tailcast.forecasting.forecast import Forecaster
from tailcast.forecasting.measures import sample_risk
from tailcast.forecasting.model import Question, Window
from tailcast.forecasting.portfolio import position_losses


@dataclass(frozen=True, eq=False)
class JointFit(Forecaster):
    _dependence_notes: tuple[str, ...] = field(repr=False)
    _assets: list[Asset] = field(repr=False)
    _window: Window = field(repr=False)

    @property
    def margins(self) -> dict[str, Any]:
        """Each asset's fitted margin."""
        return {name: asset.margin for name, asset in zip(self._window.assets, self._assets, strict=True)}

    @property
    def notes(self) -> tuple[str, ...]:
        """The fallbacks that the estimation took."""
        return (*(note for asset in self._assets for note in asset.notes), *self._dependence_notes)

    @abstractmethod
    def _paths(self, noise: Noise, horizon: int) -> Array:
        """Simulated log returns, of shape (assets, days, paths)."""

    def _state_for(self, question: Question) -> Self:
        return self

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        losses = position_losses(self._paths(noise, horizon), question.weights)
        return sample_risk(losses.sum(axis=0), question.levels)
