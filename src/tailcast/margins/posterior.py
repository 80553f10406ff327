"""Posterior draws of a margin, and the margin that forecasts with them."""

import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import series_name, whole_number
from tailcast._numerics import Seed
from tailcast._numerics.threads import one_thread
from tailcast.errors import FitError
from tailcast.margins import _sampler
from tailcast.margins._modes import Problem
from tailcast.margins._regime_model import Form
from tailcast.margins._regime_params import in_order_and_units, named
from tailcast.margins._series import index_of, varying_returns
from tailcast.margins.predictive import Filtered, PredictiveFit, reference_law
from tailcast.margins.priors import Prior

MAX_RHAT = 1.05
#: The sampler refits its proposal and starts again, up to this many runs in all, until R-hat is below 1.03.
ATTEMPTS, _GOOD_RHAT = 3, 1.03
#: Forecasts average over this many evenly spaced draws.
FORECAST_DRAWS = 100


class ConvergenceWarning(UserWarning):
    """Chains that should agree do not."""


@dataclass(frozen=True, eq=False)
class Chains:
    draws: pd.DataFrame
    acceptance: pd.DataFrame

    @cached_property
    def rhat(self) -> pd.Series:
        return self._statistic("rhat", method="rank")

    @cached_property
    def ess(self) -> pd.Series:
        return self._statistic("ess", method="bulk")

    def _statistic(self, name: str, method: str) -> pd.Series:
        from arviz_stats.base import array_stats

        values = self.draws.to_numpy().reshape(len(self.acceptance), -1, self.draws.shape[1])
        if len(values) == 1:
            values = values[0, len(values[0]) % 2 :].reshape(2, -1, values.shape[2])
        with np.errstate(invalid="ignore", divide="ignore"):
            found = getattr(array_stats, name)(values, chain_axis=0, draw_axis=1, method=method)
        return pd.Series(found, self.draws.columns, name=name)


@dataclass(frozen=True, eq=False)
class Posterior(PredictiveFit):
    """Draws from a margin's posterior, in the series' units.

    Volatilities, transforms and forecasts average over 100 evenly spaced draws.
    """

    _chains: Chains = field(repr=False)

    @property
    def draws(self) -> pd.DataFrame:
        """A column for each parameter, indexed by chain and draw."""
        return self._chains.draws

    @property
    def params(self) -> pd.Series:
        """The posterior means."""
        return self.draws.mean()

    @property
    def std_errors(self) -> pd.Series:
        """The posterior standard deviations."""
        return self.draws.std()

    @property
    def acceptance(self) -> pd.DataFrame:
        """Each chain's acceptance rates, of independent proposals and of random-walk steps."""
        return self._chains.acceptance

    @property
    def rhat(self) -> pd.Series:
        """ArviZ's rank-normalised split R-hat. Chains that agree give values near 1."""
        return self._chains.rhat

    @property
    def ess(self) -> pd.Series:
        """ArviZ's bulk effective sample size."""
        return self._chains.ess

    @property
    def converged(self) -> bool:
        """Whether every R-hat is below 1.05."""
        return bool((self.rhat < MAX_RHAT).all())

    def summary(self) -> pd.DataFrame:
        """Each parameter's mean, standard deviation, 95% interval, effective sample size and R-hat."""
        low, high = self.draws.quantile([0.025, 0.975]).to_numpy()
        table = {"mean": self.params, "sd": self.std_errors, "2.5%": low, "97.5%": high}
        return pd.DataFrame(table | {"ess": self.ess, "rhat": self.rhat})


def sample_posterior(
    series: Any, form: Form, prior: Prior, draws: int, chains: int, thin: int, seed: Seed, **naming: bool
) -> Posterior:
    values = varying_returns(series)
    draws, chains, thin = (
        whole_number("draws", draws, at_least=10),
        whole_number("chains", chains),
        whole_number("thin", thin),
    )
    scale = prior.scale or float(values.std())
    problem = Problem(values / scale, form, prior._table())
    index = pd.MultiIndex.from_product([range(1, chains + 1), range(1, draws + 1)], names=["chain", "draw"])
    with one_thread():
        for sampled, rates in islice(
            _sampler.attempts(problem, draws, chains, thin, np.random.default_rng(seed)), ATTEMPTS
        ):
            thetas = in_order_and_units(sampled, form.regimes, scale)
            acceptance = pd.DataFrame(rates, index.levels[0], ["independent", "random_walk"])
            found = Chains(named(thetas, form, **naming).set_axis(index), acceptance)
            if (found.rhat < _GOOD_RHAT).all():
                break
    used = thetas[np.linspace(0, len(thetas) - 1, FORECAST_DRAWS).astype(int)]
    filtered = Filtered(form, used, values, index_of(series))
    posterior = Posterior(filtered, reference_law(used, form), found)
    if not posterior.converged:
        worst = posterior.rhat.fillna(np.inf)
        warnings.warn(
            f"the chains for {series_name(series)} disagree: R-hat is {worst.max():.2f} for {worst.idxmax()}. "
            "Raise draws or thin; if that does not help, the posterior has several peaks and needs a firmer prior.",
            ConvergenceWarning,
            stacklevel=3,
        )
    return posterior


@dataclass(frozen=True)
class Bayesian:
    """A :class:`Garch` or :class:`SwitchingGarch` as a margin whose forecasts integrate over its posterior.

    The other arguments are those of ``posterior``. Inside a :class:`~tailcast.CopulaModel` the seed comes from
    the fit or the run, and chains that disagree show in the status, not as a warning.
    """

    model: Any
    draws: int = 1000
    chains: int = 2
    prior: Prior | str = "default"
    seed: int = 1

    def fit(self, series: Any, start: Any = None) -> Posterior:
        """Sample the posterior."""
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            try:
                return self.model.posterior(series, self.draws, self.chains, self.seed, self.prior)
            except np.linalg.LinAlgError as error:
                raise FitError(f"the posterior of {series_name(series)} is too narrow to sample") from error

    def with_seed(self, seed: int) -> "Bayesian":
        """The same margin, with another seed."""
        return replace(self, seed=seed)
