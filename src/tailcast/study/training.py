"""Training the constants of the shared volatility rule, on days before 2012 and on portfolios of its own."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy import optimize

from tailcast._numerics import Array
from tailcast._resources import TABLES
from tailcast.data import _markets, catalogue
from tailcast.forecasting.measures import sample_risk
from tailcast.forecasting.portfolio import daily_losses
from tailcast.study.large import portfolios
from tailcast.study.shared_signals import MEMORY, SIZES, TILTS, Signals
from tailcast.study.shared_volatility import HORIZONS, NAMES, Rule, SharedVolatility, student_risk

#: The last day that each set of constants sees. The first forecasts the large study's early days, and the second its
#: later ones, so that the rule is always out of sample, as its rivals are.
LAST_DAYS = {"to 2007": "2007-12-31", "to 2011": "2011-12-31"}
#: Half of the groups of assets have no prices before 2000. The later era's first window ends where the earlier stops.
EARLIER_ERA, LATER_START = ("1991-01-02", "2003-12-31"), "2000-03-01"
#: The large study draws its portfolios from seed 1.
SEED = 2
LEVELS = (0.95, 0.975, 0.99)
#: The days that are forecast from each window's means, correlations and residuals.
STRIDE = 50
#: The residuals depend on the constants, so they are made again, and the search repeated.
ROUNDS = 2
#: The penalty on the squared distance of the sizes' and tilts' weights from their start, for each day of the horizon.
#: A longer horizon has fewer independent periods, and without it the weights of ten days differed widely between eras.
RIDGE = 0.01
SETTINGS = {"last_days": LAST_DAYS, "first_day": EARLIER_ERA[0], "seed": SEED, "levels": LEVELS, "ridge": RIDGE}

_EARLIER_SIZES = {
    "shares": (1, 1, 1, 1, 2, 2, 3, 3, 5, 8, 12, 20),
    "indices": (1, 1, 2, 3, 5),
    "commodities": (1, 1),
    "bonds": (1, 1, 2, 3),
    "mixed": (2, 3, 4, 5, 8, 12),
}
_START = np.array([0.085] * len(SIZES) + [0.0] * len(TILTS) + [0.3, 8.0])
_BOUNDS = [(0, 2)] * len(SIZES) + [(-2, 2)] * len(TILTS) + [(0, 1), (3, 30)]
_PENALISED = np.isin(NAMES, SIZES + TILTS)
#: The search's units, in which the score curves about equally in every direction.
_UNITS = np.array([1.0] * len(SIZES) + [2.0] * len(TILTS) + [5.0, 30.0])

#: Log returns of shape (days, assets), and weights.
Portfolio = tuple[Array, Array]


@dataclass(frozen=True)
class Sample:
    """Forecast days of many portfolios, along the last axis of every array."""

    sizes: Array
    tilts: Array
    drift: Array
    #: Shape (levels, 2, days): the VaR and ES of the window's residuals.
    own_risk: Array
    #: Shape (horizons, days): the loss in log terms from this day on. Periods overlap.
    losses: Array

    @classmethod
    def of(cls, held: Sequence[Portfolio], daily: Rule) -> Self:
        pieces = [piece for assets, weights in held for piece in _pieces(assets, weights, daily)]
        return cls(*(np.concatenate(arrays, axis=-1) for arrays in zip(*pieces, strict=True)))

    def score(self, values: Array, horizon: int) -> tuple[float, Array]:
        """The mean FZ0 score over days and levels, and its gradient."""
        rule, losses = Rule.of(values), self.losses[HORIZONS.index(horizon)]
        student = student_risk(rule.nu, LEVELS)
        tail = (1 - rule.own_tail) * student[..., None] + rule.own_tail * self.own_risk
        scale = math.sqrt(horizon) * rule.scale(self.sizes, self.tilts)
        var, es = np.swapaxes(scale * tail - horizon * self.drift, 0, 1)
        # A trial step can make an ES negative, where the score has no meaning.
        es, rarity = np.maximum(es, 0.1 * scale), 1 / (1 - np.array(LEVELS)[:, None])
        shortfall = (var + rarity * np.maximum(losses - var, 0)) / es
        slopes = np.stack([1 - rarity * (losses > var), 1 - shortfall], axis=1) / es[:, None]
        by_tail = slopes * scale
        by_log_scale, by_student = np.einsum("lmd,lmd->d", by_tail, tail), by_tail.sum(axis=-1)
        gradient = [
            *self.sizes @ (by_log_scale / (rule.sizes @ self.sizes)),
            *self.tilts @ by_log_scale,
            np.vdot(by_tail, self.own_risk) - np.vdot(by_student, student),
            (1 - rule.own_tail) * np.vdot(by_student, student_risk(rule.nu + 1e-6, LEVELS) - student) / 1e-6,
        ]
        return float(np.mean(shortfall + np.log(es) - 1)), np.array(gradient) / es.size

    def best(self, start: Array, horizon: int) -> Array:
        def in_units(steps: Array) -> tuple[float, Array]:
            score, gradient = self.score(steps * _UNITS, horizon)
            distance = _PENALISED * (steps * _UNITS - _START)
            return score + RIDGE * horizon * distance @ distance, (gradient + 2 * RIDGE * horizon * distance) * _UNITS

        bounds, options = np.array(_BOUNDS) / _UNITS[:, None], {"ftol": 1e-7, "maxiter": 100}
        found = optimize.minimize(in_units, start / _UNITS, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        return found.x * _UNITS


def _pieces(assets: Array, weights: Array, daily: Rule) -> Iterator[tuple[Array, ...]]:
    """The fields of a :class:`Sample`, for the days after each window."""
    returns = np.log1p(-daily_losses(assets, weights))
    losses = [-sliding_window_view(returns, horizon).sum(axis=1) for horizon in HORIZONS]
    for end in range(MEMORY, len(losses[-1]) - STRIDE + 1, STRIDE):
        read = slice(end - MEMORY, end + STRIDE - 1)
        signals = Signals.of(returns[read], assets[read], weights, known=MEMORY)
        own_risk = sample_risk(daily.residuals(returns[end - MEMORY : end], signals), LEVELS)
        yield (
            signals.sizes[:, MEMORY:].copy(),
            signals.tilts[:, MEMORY:].copy(),
            np.full(STRIDE, signals.drift),
            np.repeat(own_risk[..., None], STRIDE, axis=-1),
            np.array([loss[end : end + STRIDE] for loss in losses]),
        )


def train(held: Sequence[Portfolio]) -> pd.DataFrame:
    """A row for each constant, and a column for each horizon."""
    daily = _START
    for _ in range(ROUNDS):
        sample = Sample.of(held, Rule.of(daily))
        daily = sample.best(daily, HORIZONS[0])
    found = {HORIZONS[0]: daily, HORIZONS[1]: sample.best(daily, HORIZONS[1])}
    return pd.DataFrame(found, pd.Index(NAMES, name="constant")).round(3)


def portfolios_until(last: str) -> list[Portfolio]:
    """No day after ``last`` is loaded."""
    held = []
    for days, sizes in ((EARLIER_ERA, _EARLIER_SIZES), ((LATER_START, last), portfolios.SIZES)):
        groups = _markets.prices(catalogue.data_folder(), *days)
        returns = np.log(pd.concat(groups.values(), axis=1)).diff().iloc[1:]
        names: Any = {group: list(table) for group, table in groups.items() if not table.empty}
        for basket in portfolios.draw(names, SEED, sizes):
            held += [(returns[list(basket.assets)].to_numpy(), weights) for weights in basket.weights.values()]
    return held


def training() -> pd.DataFrame:
    """Both sets of constants."""
    return pd.concat({name: train(portfolios_until(last)) for name, last in LAST_DAYS.items()}, names=["set"])


def stored_model(name: str) -> SharedVolatility:
    """The rule with a stored set of constants, which is named as in ``LAST_DAYS``."""
    table = pd.read_csv(TABLES / "study" / "training.csv", index_col=["set", "constant"]).loc[name]
    return SharedVolatility({constant: (daily, later) for constant, daily, later in table.itertuples()})
