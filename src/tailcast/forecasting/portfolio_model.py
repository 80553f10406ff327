"""Models of the portfolio's own return, which know nothing of its assets."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import pandas as pd

from tailcast._checks import day_name
from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.errors import InputError
from tailcast.forecasting._parts import Asset, update_assets
from tailcast.forecasting._stand_in import StandIn
from tailcast.forecasting.copula_model import CopulaModelFit
from tailcast.forecasting.forecast import Forecaster
from tailcast.forecasting.measures import sample_risk
from tailcast.forecasting.model import Due, Question, Refit, RiskModel, State, Window
from tailcast.margins import Margin
from tailcast.tails import Tails
from tailcast.tails.empirical import EmpiricalFit

_NAME = pd.Index(["portfolio"])

# ES is the mean of the quantile function over the tail. Putting the tail probability at s^4 of its full size
# tames the quantile function's growth, so that Gauss-Legendre quadrature in s converges.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)
_DEPTHS, _SHARES = np.append(1.0, ((_NODES + 1) / 2) ** 4), 2 * _WEIGHTS * ((_NODES + 1) / 2) ** 3
# A quantile function with steps needs even spacing instead.
_EVEN_DEPTHS, _EVEN_SHARES = np.append(1.0, (np.arange(1000) + 0.5) / 1000), np.full(1000, 1 / 1000)


@dataclass(frozen=True)
class PortfolioModel(RiskModel):
    """One margin, with its tails, for the portfolio's own return.

    The model sees only the return that the portfolio would have had with today's weights. One-day VaR and ES are
    computed without simulation. Longer horizons simulate the margin. See :doc:`/book/methods/volatility`.

    Parameters
    ----------
    margin : Margin
        The model of the portfolio's log return.
    tails : Tails, optional
        Estimates the distribution of the innovations from the residuals. By default the margin's own distribution is
        kept.
    refit : Refit, optional
        The re-estimation intervals in a rolling run. By default the parameters are estimated daily.
    checked : bool, default True
        Whether a margin that cannot describe its series gives way to a named fallback
        (:doc:`/book/reference/fallbacks`). Turn it off only to study the raw model, whose forecasts can be absurd.

    Examples
    --------
    This is filtered historical simulation.

    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> margin = tc.margins.Garch(leverage=True, dist="t")
    >>> model = tc.PortfolioModel(margin, tc.tails.Empirical())
    >>> forecast = model.fit(returns).forecast()
    >>> print(f"VaR {forecast.var[0.99]:.2%}, ES {forecast.es[0.99]:.2%}")
    VaR 0.41%, ES 0.57%
    """

    margin: Margin
    tails: Tails | None = None
    refit: Refit = field(default_factory=Refit)
    checked: bool = True

    def fit(self, returns: Any, seed: int = 1) -> "AwaitingWeights":
        """Take the returns. The estimation waits for the weights of a forecast.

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
        return AwaitingWeights(self, Window.of(returns, seed))

    def _update(self, window: Window, question: Question, previous: "PortfolioFit | None", due: Due) -> "PortfolioFit":
        earlier = previous.inner._assets if previous else None
        alone = portfolio_window(window, question)
        assets = update_assets(alone, self.margin, self.tails, earlier, due.margins, checked=self.checked)
        return PortfolioFit(CopulaModelFit((), assets, alone, None))


def portfolio_window(window: Window, question: Question) -> Window:
    """The portfolio as a single asset."""
    return window.shared(("portfolio", question.weights.tobytes()), lambda: _as_one_asset(window, question.weights))


def _as_one_asset(window: Window, weights: Array) -> Window:
    losses = window.losses(weights)
    if losses.max() >= 1:
        day = "a day" if window.dates is None else day_name(window.dates[losses.argmax()])
        raise InputError(f"with these weights the portfolio loses all its value on {day}, so it has no log return")
    return Window(np.log1p(-losses)[:, None], _NAME, window.seed, window.dates)


@dataclass(frozen=True, eq=False)
class AwaitingWeights(Forecaster):
    """A model that is estimated anew for each forecast, because the estimate depends on the question."""

    model: RiskModel
    _window: Window = field(repr=False)

    def _state_for(self, question: Question) -> State:
        return self.model._update(self._window, question, None, Due())


@dataclass(frozen=True)
class PortfolioFit:
    inner: CopulaModelFit
    _joint: tuple[()] = ()

    @classmethod
    def standing_in(cls, window: Window, question: Question) -> Self:
        alone = portfolio_window(window, question)
        return cls(CopulaModelFit((), [Asset(alone.stand_ins[0], StandIn.law, ())], alone, None))

    @property
    def notes(self) -> tuple[str, ...]:
        return self.inner.notes

    def _risk(self, question: Question, noise: Noise, horizon: int) -> Array:
        if horizon > 1:
            return self.inner._risk(Question(np.ones(1), question.levels), noise, horizon)
        (asset,) = self.inner._assets
        if isinstance(asset.law, EmpiricalFit):
            return sample_risk(-np.expm1(asset.margin.simulate(asset.law.values[None])[0]), question.levels)
        depths, shares = (_EVEN_DEPTHS, _EVEN_SHARES) if isinstance(asset.margin, StandIn) else (_DEPTHS, _SHARES)
        # Between refits the distribution stays, and so do its quantiles.
        z = noise.derived(
            ("quantiles", question.levels, len(depths)),
            (asset.law,),
            lambda: asset.law.ppf(np.outer(1 - np.array(question.levels), depths).reshape(1, -1)),
        )
        losses = -np.expm1(asset.margin.simulate(z)).reshape(-1, len(depths))
        return np.array([losses[:, 0], losses[:, 1:] @ shares]).T
