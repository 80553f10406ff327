"""Any model of the arch package as a margin."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from tailcast._checks import finite_vector, series_name
from tailcast._numerics import Array, clip_unit
from tailcast.errors import FitError
from tailcast.margins._series import index_of, varying_returns


@dataclass(frozen=True)
class ArchMargin:
    """A margin estimated by arch.

    Parameters
    ----------
    build
        Makes an arch model from an array of returns. :meth:`of` covers what ``arch_model`` offers.
    """

    build: Callable[[Array], Any]

    @classmethod
    def of(cls, **options: Any) -> Self:
        """From the keywords of ``arch.arch_model``, as in ``ArchMargin.of(vol="EGARCH", o=1, dist="t")``."""
        from arch import arch_model

        return cls(partial(arch_model, **options))

    def fit(self, series: Any, start: "ArchFit | None" = None) -> "ArchFit":
        """Estimate on any scale; ``start`` is an earlier fit."""
        values = varying_returns(series)
        # On daily returns as fractions, arch's optimiser stops far from the maximum and reports success.
        scale = float(values.std())
        model = self._model(values / scale)
        with warnings.catch_warnings():
            # Trial points overflow, and a start may be refused; `converged` reports the outcome.
            warnings.simplefilter("ignore")
            guess = start.result.params.to_numpy() if isinstance(start, ArchFit) else None
            result = model.fit(disp="off", show_warning=False, starting_values=guess)
            if guess is not None and (result.convergence_flag or not _sound(result)):
                result = model.fit(disp="off", show_warning=False)
        if not _sound(result):
            raise FitError(f"arch found no sound fit to {series_name(series)}")
        return ArchFit(self, scale, result.convergence_flag == 0, result, index_of(series))

    def _model(self, values: Array) -> Any:
        model = self.build(values)
        model.rescale = False
        return model


def _sound(result: Any) -> bool:
    """arch can report success at a nonsensical point. A real fit is about as good as a constant variance, or better."""
    constant = -0.5 * math.log(2 * math.pi * math.e * np.var(result.model.y))
    with np.errstate(over="ignore"):
        ahead = result.forecast().residual_variance.iloc[-1, 0] / np.var(result.model.y)
    return bool(result.loglikelihood / result.nobs > constant - 0.1 and 1e-4 < ahead < 1e4)


@dataclass(frozen=True)
class _ArchLaw:
    distribution: Any
    shape: Array

    def cdf(self, z: Any) -> Array:
        return self.distribution.cdf(np.ravel(z), self.shape).reshape(np.shape(z))

    def ppf(self, u: Any) -> Array:
        return self.distribution.ppf(clip_unit(np.ravel(u)), self.shape).reshape(np.shape(u))


@dataclass(frozen=True, eq=False)
class ArchFit:
    """A fitted :class:`ArchMargin`.

    ``result`` is arch's own, for the series divided by ``scale``. Everything else is in the series' units.
    Rows that the mean needs as lags have no residual.
    """

    spec: ArchMargin
    scale: float
    converged: bool
    result: Any = field(repr=False)
    _index: pd.Index | None = field(repr=False)

    @property
    def loglik(self) -> float:
        """The log-likelihood."""
        return float(self.result.loglikelihood - len(self.innovations) * math.log(self.scale))

    @property
    def residuals(self) -> pd.Series:
        """Standardised residuals."""
        return pd.Series(np.asarray(self.result.std_resid), self._index).dropna()

    @property
    def volatility(self) -> pd.Series:
        """Each day's conditional standard deviation."""
        return pd.Series(np.asarray(self.result.conditional_volatility) * self.scale, self._index).dropna()

    @property
    def innovations(self) -> Array:
        """:attr:`residuals` as a plain array."""
        return self.residuals.to_numpy()

    @property
    def law(self) -> _ArchLaw:
        """The fitted law of the innovations."""
        distribution, params = self.result.model.distribution, self.result.params.to_numpy()
        return _ArchLaw(distribution, params[len(params) - distribution.num_params :])

    def refilter(self, series: Any) -> "ArchFit":
        """The same parameters, run through another series."""
        result = self.spec._model(finite_vector(series) / self.scale).fix(self.result.params.to_numpy())
        if not _sound(result):
            # Some filters, such as EGARCH with a negative alpha, run away on data that they were not fitted to.
            raise FitError(f"these parameters fail on {series_name(series)}")
        return ArchFit(self.spec, self.scale, self.converged, result, index_of(series))

    def simulate(self, innovations: Array) -> Array:
        """The returns that follow the sample, given future innovations. Both have shape (days, paths)."""
        days, paths = innovations.shape
        forecast = self.result.forecast(
            horizon=days, method="simulation", simulations=paths, rng=lambda _shape: innovations.T
        )
        return forecast.simulations.values[-1].T * self.scale
