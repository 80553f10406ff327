"""What the paper's printed numbers reveal of how they were computed. Those of the backtests are in ``uk_banks``."""

import pandas as pd

from tailcast.copulas import VineFit
from tailcast.forecasting import Run
from tailcast.margins import Posterior
from tailcast.papers.bayes_vine_uk.procedure import at_mean, published_var
from tailcast.papers.causes import cause
from tailcast.papers.scorecard import Paper
from tailcast.papers.uk_banks import LEVELS, late_var, loss_days_only
from tailcast.papers.uk_banks.tables import KEPT, sampler_noise

#: Two chains of 100,000 draws, before any are discarded.
_ALL_DRAWS = 200_000


@cause(
    change="The labels of Barclays and Lloyds are exchanged.",
    free_choices=1,
    tried="The labels as printed.",
)
def swapped_banks(label: str) -> str:
    """The series whose numbers stand under a label."""
    return {"BARC": "LLOY", "LLOY": "BARC"}.get(label, label)


@cause(
    change="The tests for volatility clustering, whose lags are not given, use 36 lags for the banks, and 12 (Engle's"
    " test) and 1 (the Ljung-Box test) for the portfolio.",
    free_choices=3,
    tried="Every lag from 1 to 60 for the Ljung-Box test; 10, 30 and 36 lags for Engle's test.",
    builds_on=(swapped_banks,),
)
def other_lags(name: str) -> tuple[int, int]:
    """The lags of Engle's test and of the Ljung-Box test."""
    return (12, 1) if name == "portfolio" else (36, 36)


@cause(
    change="The R-vine's log-likelihoods and AICs are listed by the columns of the vine's matrix, while the rows of"
    " the table run tree by tree.",
    free_choices=3,
    tried="The order of the table's rows.",
)
def matrix_order(fit: VineFit, diagonal: tuple[str, ...] = ("STAN", "HSBA", "LLOY", "BARC")) -> pd.DataFrame:
    """The edges by column. A column has the edges that join one bank to those still left, the highest tree first."""
    edges = fit.edges
    column = edges[["first", "second"]].map(lambda bank: (*diagonal, bank).index(bank)).min(axis=1)
    return edges.assign(column=column).sort_values(["column", "tree"], ascending=[True, False])


@cause(
    change="The standard errors measure only the sampler's noise: they are posterior standard deviations, without the"
    " stated constraint that keeps the variance finite, divided by the square root of the 2,000 kept draws.",
    free_choices=2,
    tried="The posterior standard deviations themselves, with the constraint and without it.",
    builds_on=(swapped_banks,),
)
def error_of_the_mean(draws: pd.DataFrame, count: int = KEPT) -> pd.Series:
    return sampler_noise(draws.std(), count)


@cause(
    change="The portfolio's standard errors are divided by the square root of all 200,000 draws, not the 2,000 kept.",
    free_choices=1,
    tried="The 2,000 kept draws, as for the banks.",
    builds_on=(error_of_the_mean,),
)
def error_from_all_draws(draws: pd.DataFrame) -> pd.Series:
    errors: pd.Series = error_of_the_mean(draws, _ALL_DRAWS)
    return errors


@cause(
    change="The C-vine's VaR uses the two quantiles that the paper prints from its own random draws, and a GARCH model"
    " estimated without the stated constraint that keeps the variance finite.",
    free_choices=2,
    tried="Quantiles from 1.56 to 1.67, the constrained estimates, the printed ones and maximum likelihood, and the"
    " mean added, subtracted or left out.",
    builds_on=(late_var, loss_days_only),
)
def printed_quantiles(paper: Paper, portfolio: pd.Series, posterior: Posterior) -> Run:
    """The run, on time."""
    text = paper["text"]
    quantiles = {level: text.number(("c_vine", "portfolio", f"quantile_{100 * level:.0f}")) for level in LEVELS}
    return published_var(portfolio, at_mean(portfolio, posterior.draws), quantiles)
