"""Markov-switching GJR-GARCH."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import finite_vector, one_of, series_name, whole_number
from tailcast._numerics import Array, Seed
from tailcast._numerics.inference import Likelihood, jacobian, standard_errors
from tailcast._numerics.optimise import Optimum, best_of
from tailcast.errors import FitError, InputError
from tailcast.margins import _predictive_kernels as kernels
from tailcast.margins._modes import Problem
from tailcast.margins._regime_model import BETA, LONG_RUN, TILT, Form, daily_loglik, long_run_variance
from tailcast.margins._regime_params import REGIME_NAMES, in_order_and_units, named, parts
from tailcast.margins._series import index_of, varying_returns
from tailcast.margins.laws import SkewT
from tailcast.margins.posterior import Posterior, sample_posterior
from tailcast.margins.predictive import Filtered, PredictiveFit, reference_law
from tailcast.margins.priors import Prior, named_prior


@dataclass(frozen=True)
class SwitchingGarch:
    r"""The regime-switching GJR-GARCH of Haas, Mittnik and Paolella, with zero mean and skewed t innovations.

    Every regime :math:`k` updates its own variance every day, and a hidden Markov chain picks one:

    .. math::

        h_{k,t} = \omega_k + (\alpha_k + \gamma_k 1[r_{t-1} < 0])\, r_{t-1}^2 + \beta_k h_{k,t-1}.

    The regimes share ``nu``, and each has its own Fernandez-Steel skew. They are numbered by long-run variance,
    lowest first, and ``p_i_j`` is the chance of moving from i to j. As in MSGARCH, every regime is stationary and
    starts at its long-run variance, ``gamma1`` is not negative, and the first day is left out of the likelihood.

    Parameters
    ----------
    regimes
        1, 2 or 3.
    """

    regimes: int = 2

    def __post_init__(self) -> None:
        one_of("number of regimes", self.regimes, (1, 2, 3))

    def fit(self, series: Any, start: "SwitchingGarchFit | None" = None) -> "SwitchingGarchFit":
        """Maximum likelihood from eight starts, unless ``start``, an earlier fit, leads to an optimum.

        A regime's mean variance must be at least 1% of the series' variance: see ``floor`` in :class:`Prior`.
        """
        values = varying_returns(series)
        scale = float(values.std())
        problem, optima = Problem(values / scale, self._form, Prior()._table()), []
        if start is not None and start.spec == self and start._optimum is not None:
            optima.append(problem.climb(start._optimum.point, with_prior=False))
        if not any(optimum.converged for optimum in optima):
            optima += [problem.climb(point, with_prior=False) for point in problem.starts()]
        optimum = best_of(optima)
        if not math.isfinite(optimum.loglik):
            raise FitError(f"the switching likelihood of {series_name(series)} is not finite at any start")
        return self._at(problem.theta(optimum.point), scale, series, optimum)

    def filter(self, series: Any, params: Mapping[str, float] | pd.Series) -> "SwitchingGarchFit":
        """Run the model through a series at fixed parameters, given in the series' units."""
        return self._at(self._vector(params), 1.0, series, None)

    def posterior(
        self,
        series: Any,
        draws: int = 2000,
        chains: int = 2,
        seed: Seed = 1,
        prior: Prior | str = "default",
        thin: int | None = None,
    ) -> Posterior:
        """Sample the posterior. A :class:`ConvergenceWarning` says if the chains disagree.

        Parameters
        ----------
        draws
            How many each chain keeps.
        prior
            A :class:`Prior`, ``"default"``, or ``"flat"`` for MSGARCH's priors and bounds. Under those, two regimes
            can degenerate on real returns.
        thin
            Sweeps between kept draws: by default 2 for one regime, and 6 for more.
        """
        if prior == "bayesgarch":
            raise InputError("the bayesgarch prior is for Garch; choose default or flat")
        thin = (2 if self.regimes == 1 else 6) if thin is None else thin
        return sample_posterior(series, self._form, named_prior(prior), draws, chains, thin, seed, numbered=True)

    def simulate(self, params: Mapping[str, float] | pd.Series, days: int, seed: Seed = None) -> pd.Series:
        """One path of returns, from the long-run variances and the stationary regime probabilities."""
        theta = self._vector(params)
        uniforms = np.random.default_rng(seed).random((whole_number("days", days), 1))
        state, guesses = kernels.first_state(np.zeros(1), theta, self._form), np.zeros((days, 1))
        return pd.Series(kernels.simulate_days(uniforms, guesses, theta[None], state[None])[:, 0])

    @property
    def _form(self) -> Form:
        return Form(int(self.regimes), False, False, False, True, True, True, True, True, LONG_RUN)

    def _at(self, theta: Array, scale: float, series: Any, optimum: Optimum | None) -> "SwitchingGarchFit":
        thetas = in_order_and_units(theta[None], self.regimes, scale)
        filtered = Filtered(self._form, thetas, finite_vector(series, at_least=2), index_of(series))
        return SwitchingGarchFit(filtered, reference_law(thetas, self._form), self, optimum)

    def _vector(self, params: Mapping[str, float] | pd.Series, *, checked: bool = True) -> Array:
        given, regimes = dict(params), range(1, self.regimes + 1)
        own = [[f"{name}_{k}" for name in REGIME_NAMES] for k in regimes]
        moves = [[f"p_{i}_{j}" for j in regimes[:-1]] for i in regimes]
        names = [*np.ravel(own).tolist(), "nu", *np.ravel(moves).tolist()]
        if set(given) != set(names):
            raise InputError(f"this model takes the parameters {names}, not {list(given)}")
        blocks = np.array([[given[name] for name in row] for row in own], dtype=float)
        blocks[:, TILT] = [SkewT(given["nu"], skew).tilt for skew in blocks[:, TILT]]
        matrix = np.array([[*(given[name] for name in row), 1 - sum(given[name] for name in row)] for row in moves])
        theta = np.concatenate([[0, 0, 0, given["nu"]], blocks.ravel(), matrix.ravel()])
        stationary = all(0 < long_run_variance(theta, k - 1) < math.inf for k in regimes)
        if checked and not (stationary and blocks[:, : BETA + 1].min() >= 0 and matrix.min() > 0):
            raise InputError("every regime must be stationary with no negative parameter, and every move possible")
        return theta


@dataclass(frozen=True, eq=False)
class SwitchingGarchFit(PredictiveFit, Likelihood):
    """A :class:`SwitchingGarch` at given parameters, filtered through a series, in the series' units."""

    spec: SwitchingGarch
    _optimum: Optimum | None = field(repr=False)

    @property
    def converged(self) -> bool:
        """Whether the search reached an optimum."""
        return self._optimum is None or self._optimum.converged

    @cached_property
    def loglik(self) -> float:  # type: ignore[override]
        """The log-likelihood."""
        return float(daily_loglik(self._filtered.values, self._filtered.thetas[0], self.spec._form)[0].sum())

    @property
    def nobs(self) -> int:
        return len(self._filtered.values) - 1

    @property
    def params(self) -> pd.Series:
        return named(self._filtered.thetas, self.spec._form, numbered=True).iloc[0].rename(None)

    @cached_property
    def std_errors(self) -> pd.Series:
        """From the observed information, taking as known any parameter that lies on a bound; that one has NaN."""
        params, values = self.params, self._filtered.values
        room = np.where(params.index.str.startswith("p_"), np.minimum(params, 1 - params), params)
        free = room / np.where(params.index.str.startswith("omega"), values.var(), 1) > 1e-5
        steps = 1e-4 * np.minimum(room, np.where(params.index.str.startswith("beta"), 1 - params, np.inf))[free]

        def loglik(point: Array) -> Array:
            moved = dict(params) | dict(zip(params.index[free], point, strict=True))
            return daily_loglik(values, self.spec._vector(moved, checked=False), self.spec._form)[0].sum()

        steps = 10 * steps
        information = -jacobian(lambda at: jacobian(loglik, at, steps), params[free].to_numpy(), steps)
        errors = standard_errors(information * np.outer(steps, steps)) * steps
        return pd.Series(errors, params.index[free]).reindex(params.index)

    @property
    def transition_matrix(self) -> pd.DataFrame:
        """The chance of moving from each row's regime to each column's."""
        regimes = self.predicted.columns
        return pd.DataFrame(parts(self._filtered.thetas, self.spec.regimes)[2][0], regimes, regimes)

    @property
    def smoothed(self) -> pd.DataFrame:
        """Each regime's probability given the whole sample (Kim's smoother). It sees the future."""
        moves, predicted = self.transition_matrix.to_numpy(), self.predicted.to_numpy()
        smoothed = self.filtered.to_numpy(copy=True)
        for day in range(len(smoothed) - 2, -1, -1):
            smoothed[day] *= moves @ (smoothed[day + 1] / predicted[day + 1])
        return pd.DataFrame(smoothed, self._filtered.index, self.predicted.columns)
