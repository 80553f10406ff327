"""The candidates for the default model, and the rule that chooses among them. Both were fixed before any result.

The rule sees the large study's early days alone. There the member ``shared`` has the constants that were trained on
still earlier days (:func:`.training.stored_model`).
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from tailcast._numerics import Array
from tailcast.study.large import design, inference
from tailcast.study.large.forecasts import Forecasts

SHARED, INCUMBENT = "shared", "old ensemble"
#: The limit on cost: a default has no member but the old one's and the shared rule, which has nothing to estimate.
#: Every team has the member that simulates all the assets, for contributions and stress tests.
TEAMS = (("evt-t-copula",), ("evt-t-copula", "fhs"), ("evt-t-copula", "ewma", "fhs"), design.OLD_ENSEMBLE)
#: The shared rule weighs so many times as much as the rest of its team together.
MULTIPLES = (1, 2, 4)
#: Each candidate is a weighted mean of its members' VaR and ES.
CANDIDATES: dict[str, dict[str, int]] = {
    f"{multiple * len(team)} {SHARED}, {', '.join(team)}": {SHARED: multiple * len(team), **dict.fromkeys(team, 1)}
    for team in TEAMS
    for multiple in MULTIPLES
}
#: Of each horizon in the criterion. Ten days count for less, since they have a tenth of the periods.
SHARES = {1: 2 / 3, 10: 1 / 3}
CONFIDENCE = 0.9


def ranking(early: Mapping[int, Forecasts]) -> pd.DataFrame:
    """A row for each candidate and for the incumbent, with the lowest ``criterion`` first.

    The criterion is the FZ0 score less that of ``fhs``, averaged over portfolios, levels and, by ``SHARES``, horizons.
    A candidate ``qualifies`` to displace the incumbent if

    - the interval of the gap between their criteria, from ``low`` to ``high``, lies below zero;
    - it is ``ahead`` of the incumbent on more than half of the portfolios; and
    - at ten days its score is no higher than that of ``fhs`` by the square-root rule (``to_square_root``).
    """
    if any(found.loss.index[-1] > pd.Timestamp(design.PERIODS["early"]) for found in early.values()):
        raise ValueError(f"the default is chosen on the days up to {design.PERIODS['early']} alone")
    teams = {INCUMBENT: dict.fromkeys(design.OLD_ENSEMBLE, 1), **CANDIDATES}
    gaps = {name: {horizon: _gaps(early[horizon], team) for horizon in SHARES} for name, team in teams.items()}
    criteria = {name: _by_period(by_horizon) for name, by_horizon in gaps.items()}
    leads = {name: criterion - criteria[INCUMBENT] for name, criterion in criteria.items()}
    daily = pd.DataFrame({name: lead.mean(axis=1) for name, lead in leads.items()})
    table = inference.estimate(daily, max(SHARES), CONFIDENCE)[["gap", "low", "high"]].rename_axis("candidate")
    table.insert(0, "criterion", [criterion.mean() for criterion in criteria.values()])
    table["ahead"] = [np.mean(lead.mean(axis=0) < 0) for lead in leads.values()]
    square_root = _gaps(early[10], {design.SQUARE_ROOT: 1}).mean()
    table["to_square_root"] = [by_horizon[10].mean() - square_root for by_horizon in gaps.values()]
    table["qualifies"] = (table["high"] < 0) & (table["ahead"] > 0.5) & (table["to_square_root"] <= 0)
    return table.sort_values("criterion", kind="stable")


def winner(table: pd.DataFrame) -> str:
    """The first candidate of the :func:`ranking` that qualifies, or else the incumbent."""
    return next(iter(table.index[table["qualifies"]]), INCUMBENT)


def runner_up(table: pd.DataFrame) -> str:
    """The first of the :func:`ranking` that was not chosen. The later days report on it, but cannot choose it."""
    return table.index.drop(winner(table))[0]


def _gaps(found: Forecasts, team: Mapping[str, int]) -> Array:
    """Shape (dates, portfolios): the team's score less that of ``fhs``, averaged over the levels."""
    return (found.with_mean("team", team).scores("team") - found.scores(design.FHS)).mean(axis=-1)


def _by_period(gaps: Mapping[int, Array]) -> Array:
    """Shape (periods of the longest horizon, portfolios)."""
    shape = len(gaps[max(SHARES)]), -1, gaps[max(SHARES)].shape[1]
    return np.sum([share * gaps[horizon].reshape(shape).mean(axis=1) for horizon, share in SHARES.items()], axis=0)
