"""Engle's two-stage DCC-GARCH."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tailcast._numerics import Array
from tailcast._numerics.noise import Noise
from tailcast.copulas import Dcc, DccFit
from tailcast.forecasting._parts import by_asset, update_assets
from tailcast.forecasting.joint import JointFit
from tailcast.forecasting.model import Due, Question, Refit, RiskModel, Window
from tailcast.margins import Garch, Law, Normal, StudentT


@dataclass(frozen=True)
class DccGarch(RiskModel):
    """GARCH margins, then a DCC on their standardised residuals, which are multivariate normal or t.

    The margins' own laws serve only to estimate them. To keep each asset's law, put :class:`~tailcast.copulas.Dcc`
    in a :class:`CopulaModel`.
    """

    margin: Garch = field(default_factory=lambda: Garch(dist="t"))
    dcc: Dcc = field(default_factory=Dcc)
    refit: Refit = field(default_factory=Refit)

    def fit(self, returns: Any, seed: int = 1) -> "DccGarchFit":
        """Estimate on daily log returns, as fractions."""
        return self._update(Window.of(returns, seed), None, None, Due())

    def _update(
        self, window: Window, question: Question | None, previous: "DccGarchFit | None", due: Due
    ) -> "DccGarchFit":
        assets = update_assets(window, self.margin, None, previous._assets if previous else None, due.margins)
        residuals = by_asset([asset.margin.innovations for asset in assets], window)
        if previous and not due.copula:
            dcc = previous.dcc.refilter(residuals)
        else:
            dcc = self.dcc.fit_residuals(residuals, previous.dcc if previous else None)
        return DccGarchFit(tuple(f"DCC: {note}" for note in dcc.notes), assets, window, dcc)


@dataclass(frozen=True, eq=False)
class DccGarchFit(JointFit):
    """A fitted :class:`DccGarch`. ``dcc`` is its second stage."""

    dcc: DccFit

    @property
    def loglik(self) -> float:
        """The joint log-likelihood of the returns."""
        return self.dcc.loglik - sum(float(np.log(fit.volatility).sum()) for fit in self.margins.values())

    @property
    def residuals(self) -> pd.DataFrame:
        """Each asset's standardised residuals."""
        return pd.DataFrame({name: fit.residuals for name, fit in self.margins.items()})

    @property
    def next_covariance(self) -> pd.DataFrame:
        """The covariance matrix of the day after the sample."""
        volatilities = [fit.next_volatility for fit in self.margins.values()]
        return self.dcc.forecast() * np.outer(volatilities, volatilities)

    def _paths(self, noise: Noise, horizon: int) -> Array:
        shocks = self.dcc._simulate_shocks(noise, horizon)
        return np.array([asset.margin.simulate(z) for asset, z in zip(self._assets, shocks, strict=True)])

    def _next_day(self) -> tuple[Any, list[Law]]:
        law: Law = StudentT(self.dcc._nu) if self.dcc.spec.dist == "t" else Normal()
        return self.dcc.distribution, [law] * len(self._assets)
