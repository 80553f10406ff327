"""What the paper's printed numbers reveal about how they were computed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar

import numpy as np
import pandas as pd
from scipy import integrate

from tailcast.forecasting import Run
from tailcast.margins import Prior, SwitchingGarch
from tailcast.margins.priors import named_prior
from tailcast.papers.causes import cause
from tailcast.papers.scorecard import Paper
from tailcast.papers.uk_banks import LEVELS, dq_on_last_days, loss_days_only, scaled_volatility
from tailcast.papers.uk_banks.tables import sampler_noise

_Value = TypeVar("_Value")


@cause(
    change="The standard errors of the volatility models measure only the sampler's noise: they are posterior standard"
    " deviations divided by the square root of the 2,000 kept draws.",
    free_choices=1,
    tried="The posterior standard deviations themselves.",
)
def error_of_the_mean(deviation: float) -> float:
    return sampler_noise(deviation)


@cause(
    change="In the tables of estimates, bank 2 is Barclays and bank 3 is Lloyds, where the text has the reverse.",
    free_choices=1,
    tried="The order that the text gives, which table 1 follows.",
    builds_on=(error_of_the_mean,),
)
def banks_exchanged(by_bank: Mapping[str, _Value]) -> dict[str, _Value]:
    """The same keys, with Barclays' value under Lloyds' name and the reverse."""
    other = {"LLOY": "BARC", "BARC": "LLOY"}
    return {bank: by_bank[other.get(bank, bank)] for bank in by_bank}


@cause(
    change="The one-regime volatility model has very narrow priors on three of its parameters, centred on the default"
    " values of the R package MSGARCH; the paper does not state its priors.",
    # Three standard deviations, and the choice of MSGARCH's three centres.
    free_choices=4,
    tried="Flat priors, and a sampler of MSGARCH's design under its own wide priors, which leaves its starting values"
    " far behind.",
    builds_on=(error_of_the_mean, banks_exchanged),
)
def tight_priors() -> Prior:
    """MSGARCH's priors, narrowed to the standard deviations that table 2 implies."""
    return replace(named_prior("flat"), alpha1=(0.05, 0.001), gamma1=(0.1, 0.0005), beta1=(0.8, 0.008))


@cause(
    change="The one-regime VaR multiplies the portfolio quantiles printed in the paper's table 8 by a volatility fitted"
    " by maximum likelihood, in place of the Bayesian one of its table 2.",
    free_choices=2,
    tried="The narrow priors of table 2; flat priors, which do almost as well as maximum likelihood; a rolling window"
    " of 1,869 days; and a VaR one day late.",
    builds_on=(loss_days_only, dq_on_last_days),
)
def likelihood_volatility(paper: Paper, portfolio: pd.Series) -> dict[str, Run]:
    """The runs of the two one-regime models, on time."""
    fit, runs = SwitchingGarch(1, zeros="observed").fit(portfolio), {}
    for panel in ("gjr_student_t", "gjr_frank"):
        quantiles = {level: paper[8].number((panel, "portfolio", f"quantile_{100 * level:.0f}")) for level in LEVELS}
        runs[panel] = scaled_volatility(portfolio, fit, quantiles)
    return runs


@cause(
    change="The Frank copula's standard error uses the formula of the R package copula (version 0.999-18) for the slope"
    " of Kendall's tau, in which one term differs from the exact derivative.",
    free_choices=0,
    tried="The exact derivative, which gives the printed standard errors of the other two Archimedean copulas.",
)
def frank_slope(theta: float, std_error: float) -> float:
    """The standard error of ``theta`` under that slope, given the one under the exact slope."""
    debye = integrate.quad(lambda t: t / np.expm1(t), 0, theta)[0] / theta
    common = 1 + theta / np.expm1(theta)
    return float(std_error * (common - 2 * debye) / (common - debye / theta))
