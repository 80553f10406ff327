"""What the rolling engine and the forecaster ask of a risk model."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol, TypeVar

import pandas as pd

from tailcast._checks import whole_number
from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.forecasting._stand_in import StandIn
from tailcast.forecasting.portfolio import checked_returns, daily_losses

_SHORTEST_BLOCK = 50
_Made = TypeVar("_Made")


class Due(NamedTuple):
    """Which parts of a model are to be estimated today; the others are only filtered."""

    margins: bool = True
    copula: bool = True
    structure: bool = True
    #: Days since the block began.
    day: int = 0
    #: Days since the forecast before.
    step: int = 1

    def shared_with(self, refit: "Refit") -> "Due":
        """What is due for a model within another, which has intervals of its own."""
        own = refit._due(self.day, self.step)
        margins, copula = self.margins and own.margins, self.copula and own.copula
        return Due(margins, copula, self.structure and own.structure, self.day, self.step)


@dataclass(frozen=True)
class Refit:
    """The re-estimation intervals of a model's parts in a rolling run.

    Between estimates, volatilities and correlations still follow each new return. The intervals count days at every
    horizon: an estimate that falls due between two forecasts is made at the second. So with forecasts 10 days apart, an
    interval of 25 gives estimates on days 0, 30, 50, 80 and so on. See :doc:`/book/methods/pipeline`.

    Parameters
    ----------
    margins : int, default 1
        Days between estimates of the margins, or their posteriors, with their tails.
    copula : int, default 1
        Days between estimates of the copula's parameters.
    structure : int, optional
        Days between selections of a vine's structure and families. The default is once in each block.

    Attributes
    ----------
    block : int
        The days in each block of a rolling run: the least common multiple of the intervals, repeated to reach 50. A
        block begins with a fresh estimate of every part.

    Examples
    --------
    >>> refit = tc.Refit(margins=1, copula=25, structure=250)
    >>> refit.block
    250
    >>> refit.every(20)
    Refit(margins=20, copula=20, structure=260)
    """

    margins: int = 1
    copula: int = 1
    structure: int | None = None

    def __post_init__(self) -> None:
        whole_number("the refit interval of the margins", self.margins)
        whole_number("the refit interval of the copula", self.copula)
        if self.structure is not None:
            whole_number("the refit interval of the structure", self.structure)

    def every(self, days: int) -> "Refit":
        """The intervals that estimate both the margins and the copula every so many days.

        Parameters
        ----------
        days : int
            Their new interval.

        Returns
        -------
        Refit
            A copy, in which the structure's interval has risen to a multiple of ``days``.
        """
        days = whole_number("refit", days)
        structure = self.structure and days * math.ceil(self.structure / days)
        return replace(self, margins=days, copula=days, structure=structure)

    @property
    def block(self) -> int:
        """The days in a block of a rolling run: each block begins on a day when every part is due."""
        cycle = math.lcm(self.margins, self.copula, self.structure or 1)
        return cycle * math.ceil(_SHORTEST_BLOCK / cycle)

    def _due(self, day: int, step: int = 1) -> Due:
        """The parts whose turn has come in the ``step`` days that end with this one."""
        structure = day % (self.structure or self.block) < step
        return Due(day % self.margins < step, structure or day % self.copula < step, structure, day, step)


@dataclass(frozen=True)
class Window:
    """The past that one estimate may see: log returns of shape (days, assets)."""

    returns: Array
    assets: pd.Index
    #: For models whose estimation is random.
    seed: int
    #: Left out in rolling runs, where nobody reads the labels and making them takes time.
    dates: pd.Index | None = None
    #: In a rolling run, the block's dates and this window's part of them.
    place: tuple[pd.Index, slice] | None = None
    _shared: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, returns: Any, seed: int) -> "Window":
        table = checked_returns(returns)
        return cls(table.to_numpy(), table.columns, whole_number("seed", seed, at_least=0), table.index)

    @property
    def calendar(self) -> pd.Index | None:
        """The dates in a rolling run, for the models that do read them."""
        return None if self.place is None else self.place[0][self.place[1]]

    def series(self, position: int) -> Any:
        values = self.returns[:, position]
        return values if self.dates is None else pd.Series(values, self.dates, name=self.assets[position])

    def shared(self, name: Hashable, make: Callable[[], _Made]) -> _Made:
        """Something that follows from this window, made once for all the members of an ensemble."""
        if name not in self._shared:
            self._shared[name] = make()
        return self._shared[name]

    def losses(self, weights: Array) -> Array:
        """What the portfolio would have lost on each day."""
        return self.shared(("losses", weights.tobytes()), lambda: daily_losses(self.returns, weights))

    @property
    def stand_ins(self) -> list[StandIn]:
        """Each asset's simple forecast, by which its margin is checked."""
        return self.shared(
            "stand-ins", lambda: [StandIn(values, at, self.dates) for at, values in enumerate(self.returns.T.copy())]
        )


@dataclass(frozen=True)
class Question:
    """Whose risk is wanted, and at which levels."""

    weights: Array
    levels: tuple[float, ...]


class State(Protocol):
    """A model brought up to the end of a window."""

    @property
    def notes(self) -> tuple[str, ...]: ...

    @property
    def _joint(self) -> tuple[Any, ...]:
        """The fits within that simulate every asset."""

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        """Shape (levels, 2): VaR and ES."""


class RiskModel(ABC):
    """The base class of every model that :func:`~tailcast.roll` can run.

    A model of your own needs no subclass. Write a function from returns, weights and a level to VaR and ES, as
    :class:`~tailcast.FunctionModel` describes. Or write a margin, tails or a copula, and put it in a
    :class:`~tailcast.CopulaModel` or a :class:`~tailcast.PortfolioModel`, as :doc:`/book/reference/contributing` shows.

    Attributes
    ----------
    refit : Refit
        The model's own re-estimation intervals.

    Examples
    --------
    >>> from tailcast.forecasting import RiskModel
    >>> model = tc.preset("dcc-copula")
    >>> isinstance(model, RiskModel), model.refit
    (True, Refit(margins=1, copula=25, structure=None))
    """

    refit: Refit

    @abstractmethod
    def fit(self, returns: Any, seed: int = 1) -> Any:
        """Estimate the model.

        Parameters
        ----------
        returns : DataFrame
            Daily log returns, as fractions, oldest first, with a column for each asset.
        seed : int, default 1
            It matters only to margins that sample a posterior.

        Returns
        -------
        object
            Its ``forecast`` method is that of :class:`~tailcast.forecasting.CopulaModelFit`.
        """

    @abstractmethod
    def _update(self, window: Window, question: Question, previous: Any, due: Due) -> State:
        """Today's state, from that of the forecast before if there is one."""

    @property
    def _inner_models(self) -> tuple["RiskModel", ...]:
        """The models within this one that keep their own re-estimation intervals."""
        return ()

    def _check_horizon(self, horizon: int) -> None:
        """Refuse, before any work, a horizon that the model cannot forecast."""
        for model in self._inner_models:
            model._check_horizon(horizon)


def status_of(notes: tuple[str, ...]) -> str:
    return "; ".join(notes) or "ok"
