"""Margins, tails and a copula, joined into one distribution of the portfolio's loss."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.copulas import Copula, Gaussian, Student
from tailcast.copulas._sample import Sample
from tailcast.forecasting._parts import Asset, aligned, by_asset, fit_copula, risky_positions, update_assets
from tailcast.forecasting.joint import JointFit
from tailcast.forecasting.model import Due, Question, Refit, RiskModel, Window
from tailcast.margins import Garch, Law, Margin
from tailcast.tails import Tails


@dataclass(frozen=True)
class CopulaModel(RiskModel):
    r"""Any margin, with any tails, joined by any copula.

    A forecast draws uniforms from the copula, turns them into each asset's innovations and then its log returns
    :math:`r_i`, and reads VaR and ES from the simulated losses :math:`L = -\sum_i w_i (e^{r_i} - 1)`. A simulated price
    at most doubles in a day, since otherwise a short position could have an infinite ES. See
    :doc:`/book/methods/pipeline`.

    Parameters
    ----------
    margin : Margin, optional
        Fitted to each asset; by default a GARCH(1,1) with t innovations.
    tails : Tails, optional
        Estimates the distribution of each asset's innovations from its residuals. By default the margin's own
        distribution is kept.
    copula : Copula, optional
        Fitted to the innovations' probability transforms; by default the t copula. It is not used for a single asset.
    refit : Refit, optional
        The re-estimation intervals in a rolling run. By default the parameters are estimated daily.
    checked : bool, default True
        Whether a margin that cannot describe its series gives way to a named fallback
        (:doc:`/book/reference/fallbacks`). Turn it off only to study the raw model, whose forecasts can be absurd.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates").tail(1000)
    >>> model = tc.CopulaModel(
    ...     margin=tc.margins.Garch(leverage=True, dist="t"),
    ...     tails=tc.tails.SemiParametric(),
    ...     copula=tc.copulas.Student(),
    ... )
    >>> forecast = model.fit(returns).forecast(horizon=10)
    >>> print(f"VaR {forecast.var[0.99]:.1%}, ES {forecast.es[0.99]:.1%}")
    VaR 1.7%, ES 2.0%
    """

    margin: Margin = field(default_factory=lambda: Garch(dist="t"))
    tails: Tails | None = None
    copula: Copula = field(default_factory=Student)
    refit: Refit = field(default_factory=Refit)
    checked: bool = True

    def fit(self, returns: Any, seed: int = 1) -> "CopulaModelFit":
        """Estimate the margins, then their tails, and then the copula.

        Parameters
        ----------
        returns : DataFrame
            Daily log returns, as fractions, oldest first, with a column for each asset.
        seed : int, default 1
            It matters only to margins that sample a posterior.

        Returns
        -------
        CopulaModelFit
            The fitted model.
        """
        return self._update(Window.of(returns, seed), None, None, Due())

    def _update(
        self, window: Window, question: Question | None, previous: "CopulaModelFit | None", due: Due
    ) -> "CopulaModelFit":
        earlier = previous._assets if previous else None
        assets = update_assets(window, self.margin, self.tails, earlier, due.margins, checked=self.checked)
        risky = risky_positions(assets)
        if len(risky) < 2:
            return CopulaModelFit((), assets, window, None)
        before = previous.copula if previous and previous._risky == risky else None
        if previous and before and not due.copula:
            copula = before.refilter(_uniforms(assets, risky, window)) if before.dynamic else before
            return CopulaModelFit(previous._dependence_notes, assets, window, copula)
        # These fits are so quick that building a frame, and taking it apart again, would add a third to them.
        bare = type(self.copula) in (Gaussian, Student) and not getattr(self.copula, "ranks", False)
        u = (
            Sample(*aligned({at: assets[at].uniforms for at in risky}, window))
            if bare
            else _uniforms(assets, risky, window)
        )
        copula, notes = fit_copula(u, self.copula, before, select=due.structure)
        return CopulaModelFit(notes, assets, window, copula)


def _uniforms(assets: list[Asset], positions: list[int], window: Window) -> pd.DataFrame:
    return by_asset({at: assets[at].uniforms for at in positions}, window)


@dataclass(frozen=True, eq=False)
class CopulaModelFit(JointFit):
    """A fitted :class:`~tailcast.CopulaModel`.

    See :doc:`/book/methods/pipeline`.

    Attributes
    ----------
    margins : dict of str to MarginFit
        Each asset's fitted margin.
    tails : dict of str to Law
        The fitted distribution of each asset's innovations.
    uniforms : DataFrame
        The innovations' probability transforms, to which the copula was fitted.
    copula : CopulaFit or None
        The fitted copula; ``None`` unless two or more assets have risk.
    notes : tuple of str
        The fallbacks that the estimation took; empty if none.

    Examples
    --------
    >>> returns = tc.datasets.load("ecb_rates", assets=["USD", "JPY"]).tail(1000)
    >>> fit = tc.CopulaModel().fit(returns)
    >>> print(f"{fit.copula.params['rho']:.2f}")
    0.29
    >>> forecast = fit.forecast({"USD": 0.6, "JPY": 0.4}, levels=0.99)
    >>> print(f"VaR {forecast.var[0.99]:.2%}, ES {forecast.es[0.99]:.2%}")
    VaR 0.81%, ES 1.07%
    """

    copula: Any

    @property
    def tails(self) -> dict[str, Any]:
        """The fitted distribution of each asset's innovations."""
        return {name: part.law for name, part in self._estimates.items()}

    @property
    def uniforms(self) -> pd.DataFrame:
        """The innovations' probability transforms, to which the copula was fitted."""
        return _uniforms(self._assets, self._risky or [0], self._window)

    def _paths(self, noise: Noise, horizon: int) -> Array:
        # Between refits only the volatilities move, so the draws before that step are reused.
        uniforms = noise.derived(("uniforms", horizon), (self.copula,), lambda: self._simulate_uniforms(noise, horizon))
        paths = self._riskless_paths(horizon, noise.paths)
        for row, position in enumerate(self._risky):
            asset = self._assets[position]
            make = partial(asset.law.ppf, uniforms[row])
            paths[position] = asset.margin.simulate(noise.derived(position, (uniforms, asset.law), make))
        return paths

    def _next_day(self) -> tuple[Any, list[Law]]:
        return getattr(self.copula, "distribution", self.copula), [self._assets[at].law for at in self._risky]

    def _simulate_uniforms(self, noise: Noise, horizon: int) -> Array:
        if self.copula is None:
            return np.stack([noise.uniforms(1, day) for day in range(horizon)], axis=1)
        return self.copula.simulate(noise, horizon)
