"""The paper's procedure, with our choices where it is silent."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tailcast._numerics import Array
from tailcast.copulas import Clayton, Frank, Gaussian, Gumbel, StaticFit, Student
from tailcast.copulas.static import StaticCopula
from tailcast.data._definitions import banks
from tailcast.forecasting import DccGarch, DccGarchFit

COUNTRIES = ("UK", "Germany", "Greece", "Spain", "France", "Italy", "Sweden")
LEVELS = (0.99, 0.95, 0.90)
CLASSES: dict[str, dict[str, type[StaticCopula]]] = {
    "archimedean": {"gumbel": Gumbel, "clayton": Clayton, "frank": Frank},
    "elliptical": {"gaussian": Gaussian, "student_t": Student},
}
#: The paper simulates one history. We average over several, so that no one seed decides a verdict.
HISTORIES = 20


def missing_banks(country: str) -> list[str]:
    listed = banks()
    return list(listed.index[(listed["country"] == country) & (listed["source"] == "")])


@dataclass(frozen=True, eq=False)
class Country:
    """One country's DCC-GARCH fit, and five copulas fitted to the ranks of its residuals."""

    name: str
    returns: pd.DataFrame
    model: DccGarchFit
    copulas: dict[str, StaticFit]

    def best(self, copula_class: str) -> str:
        return min(CLASSES[copula_class], key=lambda family: self.copulas[family].aic)

    def simulate(self, copula_class: str, *, standardised: bool) -> Array:
        """Histories of the portfolio's return, shape (histories, days): each day's own volatility times a draw.

        The paper's margins are "Student's t". ``standardised`` scales them to variance 1, as GARCH requires.
        """
        days = len(self.returns)
        u = self.copulas[self.best(copula_class)].sample(HISTORIES * days, seed=1).reshape(HISTORIES, days, -1)
        total = np.zeros((HISTORIES, days))
        for position, margin in enumerate(self.model.margins.values()):
            spread = 1 if standardised else np.sqrt(margin.law.nu / (margin.law.nu - 2))
            total += margin.mean.to_numpy() + margin.volatility.to_numpy() * spread * margin.law.ppf(u[..., position])
        return total / self.returns.shape[1]

    def var(self, copula_class: str, level: float, *, standardised: bool = False) -> float:
        """One quantile of the whole simulated history, as a (negative) return."""
        histories = self.simulate(copula_class, standardised=True) if standardised else self._histories[copula_class]
        return float(np.quantile(histories, 1 - level, axis=1).mean())

    def exceptions(self, copula_class: str, level: float, skipped: int) -> int:
        """Simulated days below their own history's quantile, after the first ``skipped`` days."""
        histories = self._histories[copula_class]
        quantiles = np.quantile(histories, 1 - level, axis=1, keepdims=True, method="lower")
        return round((histories < quantiles)[:, skipped:].sum(axis=1).mean())

    @cached_property
    def _histories(self) -> dict[str, Array]:
        return {name: self.simulate(name, standardised=False) for name in CLASSES}


def study(name: str, returns: pd.DataFrame) -> Country:
    model = DccGarch().fit(returns)
    families = {family: copula for members in CLASSES.values() for family, copula in members.items()}
    return Country(
        name, returns, model, {key: copula(ranks=True).fit(model.residuals) for key, copula in families.items()}
    )
