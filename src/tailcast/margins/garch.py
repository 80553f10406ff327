"""ARMA-GJR-GARCH margins."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tailcast._checks import one_of, series_name, whole_number
from tailcast._numerics import Array, Seed
from tailcast.errors import FitError, InputError
from tailcast.margins import _garch_kernels as kernels
from tailcast.margins._garch_kernels import ALPHA, AR, BETA, GAMMA, MA, MU, NAMES, NU, OMEGA, TILT
from tailcast.margins._garch_search import Search
from tailcast.margins._regime_model import AT_OMEGA, MEAN_SQUARE, Form
from tailcast.margins._series import index_of, varying_returns
from tailcast.margins.garch_fit import GarchFit, filtered, parameter_units
from tailcast.margins.laws import HansenSkewT, Normal, SkewT, StudentT
from tailcast.margins.posterior import Posterior, sample_posterior
from tailcast.margins.priors import Prior, named_prior

DISTRIBUTIONS = ("normal", "t", "skew-t", "hansen-skew-t")


@dataclass(frozen=True)
class Garch:
    r"""An ARMA mean with a GARCH(1,1) or GJR variance.

    The return :math:`r_t` has the shock :math:`\varepsilon_t = \sigma_t z_t`, whose innovation :math:`z_t` has mean 0
    and variance 1:

    .. math::

        r_t - \mu = \phi (r_{t-1} - \mu) + \theta \varepsilon_{t-1} + \varepsilon_t,

    .. math::

        \sigma_t^2 = \omega + (\alpha + \gamma 1[\varepsilon_{t-1} < 0]) \varepsilon_{t-1}^2 + \beta \sigma_{t-1}^2.

    The parameters are named ``mu``, ``ar1``, ``ma1``, ``omega``, ``alpha1``, ``gamma1`` and ``beta1``, with ``nu`` and
    ``skew`` for the innovations. As in rugarch, the first shock is :math:`r_1 - \mu` and the first variance is the mean
    squared shock. See :doc:`/book/methods/volatility`.

    Parameters
    ----------
    ar : {0, 1}, default 0
        The autoregressive order. For higher orders use :class:`ArchMargin`.
    ma : {0, 1}, default 0
        The moving-average order.
    leverage : bool, default False
        Whether falls move the variance differently from rises. ``gamma1`` may be negative, down to ``-alpha1``.
    dist : {"normal", "t", "skew-t", "hansen-skew-t"}, default "normal"
        The distribution of the innovations: :class:`Normal`, :class:`StudentT`, :class:`SkewT` or :class:`HansenSkewT`.
    stationary : bool, default True
        Whether persistence is capped at 0.999.

    Examples
    --------
    Simulate returns, and recover the parameters.

    >>> model = tc.margins.Garch()
    >>> truth = {"mu": 0.0, "omega": 0.05, "alpha1": 0.10, "beta1": 0.85}
    >>> series = model.simulate(truth, days=5000, seed=1)
    >>> model.fit(series).summary().round(2)
            estimate  std_error
    mu         -0.01       0.01
    omega       0.05       0.01
    alpha1      0.10       0.01
    beta1       0.85       0.02
    """

    ar: int = 0
    ma: int = 0
    leverage: bool = False
    dist: str = "normal"
    stationary: bool = True

    def __post_init__(self) -> None:
        one_of("dist", self.dist, DISTRIBUTIONS)
        if self.ar not in (0, 1) or self.ma not in (0, 1):
            raise InputError(f"ar and ma must be 0 or 1, not {self.ar} and {self.ma}; see ArchMargin for more")

    def fit(self, series: Any, start: GarchFit | None = None) -> GarchFit:
        """Estimate the parameters by joint maximum likelihood.

        Parameters
        ----------
        series : array_like
            One asset's returns, oldest first, on any scale.
        start : GarchFit, optional
            An earlier fit of this specification. Several starts are tried, unless this one leads to an optimum.

        Returns
        -------
        GarchFit
            The estimates, in the series' units.

        Raises
        ------
        FitError
            If the likelihood is not finite at any start.
        """
        values = varying_returns(series)
        scale = math.sqrt(np.square(values - values.sum() / len(values)).sum() / len(values))
        warm = start._optimum if start is not None and start.spec == self else None
        optimum = self._search.run(values / scale, warm)
        if not math.isfinite(optimum.loglik):
            raise FitError(f"the GARCH likelihood of {series_name(series)} is not finite at any start")
        theta = optimum.theta * parameter_units(scale)
        return GarchFit(self, optimum.converged, theta, values, index_of(series), optimum)

    def filter(self, series: Any, params: Mapping[str, float] | pd.Series) -> GarchFit:
        """Run the model through a series at fixed parameters.

        Parameters
        ----------
        series : array_like
            One asset's returns, oldest first.
        params : mapping or Series
            A value for every parameter, by name, in the units of the returns.

        Returns
        -------
        GarchFit
            The volatilities, residuals and likelihood at these parameters.
        """
        return filtered(self, self._vector(params), series, True, None)

    def posterior(
        self,
        series: Any,
        draws: int = 2000,
        chains: int = 2,
        seed: Seed = 1,
        prior: Prior | str = "default",
        thin: int = 2,
    ) -> Posterior:
        """Sample the posterior distribution of the parameters.

        Persistence is kept below 1 if the specification is ``stationary``. A :class:`ConvergenceWarning` says if the
        chains disagree. See :doc:`/book/methods/bayes_regimes`.

        Parameters
        ----------
        series : array_like
            One asset's returns, oldest first, on any scale.
        draws : int, default 2000
            How many draws each chain keeps.
        chains : int, default 2
            The number of chains.
        seed : int or numpy.random.Generator, default 1
            Fixes the random numbers.
        prior : Prior or {"default", "flat", "bayesgarch"}, default "default"
            The last brings that R package's conventions with its priors: there is no mean, so demean the series, and
            the first variance is ``omega``.
        thin : int, default 2
            Sweeps between kept draws.

        Returns
        -------
        Posterior
            The draws, with their diagnostics and forecasts.
        """
        as_in_r, free = prior == "bayesgarch", self._free
        flags = (place in free for place in (AR, MA, GAMMA, NU, TILT))
        form = Form(1, not as_in_r, *flags, bool(self.stationary), False, AT_OMEGA if as_in_r else MEAN_SQUARE)  # type: ignore[call-arg]
        naming = {"numbered": False, "hansen": self.dist == "hansen-skew-t"}
        return sample_posterior(series, form, named_prior(prior), draws, chains, thin, seed, **naming)

    def simulate(self, params: Mapping[str, float] | pd.Series, days: int, seed: Seed = None) -> pd.Series:
        """Simulate one path of returns, after a burn-in of 500 days.

        Parameters
        ----------
        params : mapping or Series
            A value for every parameter, by name, in the units of the returns.
        days : int
            The length of the path.
        seed : int or numpy.random.Generator, optional
            Fixes the random numbers.

        Returns
        -------
        Series
            The returns.
        """
        theta, burn_in = self._vector(params), 500
        uniforms = np.random.default_rng(seed).random((whole_number("days", days) + burn_in, 1))
        path = kernels.run_forward(theta, theta[MU], theta[OMEGA], self._law(theta).ppf(uniforms))
        return pd.Series(path[burn_in:, 0])

    @cached_property
    def _free(self) -> tuple[int, ...]:
        optional = {AR: self.ar, MA: self.ma, GAMMA: self.leverage}
        optional |= {NU: self.dist != "normal", TILT: "skew" in self.dist}
        return tuple(place for place in range(len(NAMES)) if optional.get(place, True))

    @property
    def _names(self) -> list[str]:
        return [NAMES[place] for place in self._free]

    @cached_property
    def _search(self) -> Search:
        return Search(self._free, self.stationary)

    def _vector(self, params: Mapping[str, float] | pd.Series) -> Array:
        given = dict(params)
        if set(given) != set(self._names):
            raise InputError(f"this model takes the parameters {self._names}, not {list(given)}")
        theta = np.array([given.get(name, math.inf if name == "nu" else 0.0) for name in NAMES], dtype=float)
        if not (theta[OMEGA] > 0 and min(theta[ALPHA], theta[ALPHA] + theta[GAMMA], theta[BETA]) > -1e-9):
            raise InputError("a positive variance needs omega > 0, and alpha1, alpha1 + gamma1 and beta1 >= 0")
        if self.dist == "skew-t":
            theta[TILT] = SkewT(theta[NU], theta[TILT]).tilt
        self._law(theta)
        return theta

    def _law(self, theta: Array) -> Normal | StudentT:
        nu, tilt = float(theta[NU]), float(theta[TILT])
        if self.dist == "skew-t":
            return SkewT(nu, float(SkewT.skew_of(tilt)))
        if self.dist == "hansen-skew-t":
            return HansenSkewT(nu, tilt)
        return StudentT(nu) if self.dist == "t" else Normal()
