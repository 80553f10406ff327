"""The mean of several models' forecasts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.errors import InputError
from tailcast.forecasting.model import Due, Question, Refit, RiskModel, State, Window
from tailcast.forecasting.portfolio_model import AwaitingWeights


@dataclass(frozen=True)
class Ensemble(RiskModel):
    """One-day VaR and ES are the plain means of the members'. All members follow the ensemble's refit clocks.

    Longer horizons, contributions and stress tests come from the members that simulate the joint return.
    """

    members: Mapping[str, RiskModel]
    refit: Refit = field(default_factory=Refit)

    def __post_init__(self) -> None:
        if not self.members:
            raise InputError("an ensemble needs at least one member")

    def fit(self, returns: Any, seed: int = 1) -> AwaitingWeights:
        """Take daily log returns, as fractions. The estimation waits for the weights of a forecast."""
        return AwaitingWeights(self, Window.of(returns, seed))

    def _update(self, window: Window, question: Question, previous: "EnsembleFit | None", due: Due) -> "EnsembleFit":
        earlier = previous.members if previous else {}
        return EnsembleFit(
            {name: model._update(window, question, earlier.get(name), due) for name, model in self.members.items()}
        )


@dataclass(frozen=True, eq=False)
class EnsembleFit:
    members: dict[str, State]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(f"{name}: {note}" for name, state in self.members.items() for note in state.notes)

    @property
    def joint_members(self) -> list[str]:
        return [name for name, state in self.members.items() if state._joint]

    @property
    def _joint(self) -> tuple[Any, ...]:
        return tuple(fit for state in self.members.values() for fit in state._joint)

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        names = (horizon > 1 and self.joint_members) or self.members
        return np.mean([self.members[name]._risk(question, noise.view(name), horizon) for name in names], axis=0)
