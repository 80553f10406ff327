"""Dynamic conditional correlation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from scipy import special

from tailcast._checks import one_of, whole_number
from tailcast._numerics import Array, Seed, clip_unit
from tailcast._numerics.inference import Likelihood, jacobian, standard_errors
from tailcast._numerics.noise import Noise
from tailcast._numerics.optimise import Optimum, Region, best_of, maximise
from tailcast.copulas._correlation import unit_diagonal
from tailcast.copulas._dcc_kernels import q_path, simulate_paths
from tailcast.copulas._dcc_likelihood import NAMES, DccLikelihood, Shocks, degrees
from tailcast.copulas._sample import Sample
from tailcast.copulas.elliptical import NU_BOUNDS, Elliptical, base_draws, to_uniforms
from tailcast.errors import FitError, InputError

MAX_PERSISTENCE = 0.999
_LOW, _HIGH = np.array([0, 0, 0, 1 / NU_BOUNDS[1]]), np.array([0.5, MAX_PERSISTENCE, 0.5, 1 / 2.1])
#: Pairs of (a, b). With a at 0 the likelihood is flat in b, so the search starts from the best of these.
_STARTS = ((0.02, 0.95), (0.005, 0.985), (0.05, 0.8))


@dataclass(frozen=True)
class Dcc:
    r"""Engle's dynamic conditional correlation, as a time-varying copula or on standardised residuals.

    .. math::

        Q_t = (1 - a - b) \bar Q - g \bar N + a\, x_{t-1} x_{t-1}' + g\, n_{t-1} n_{t-1}' + b\, Q_{t-1}

    The correlation matrix is :math:`Q_t` scaled to a unit diagonal. Here :math:`x` are unit-variance shocks,
    :math:`n = \min(x, 0)`, and :math:`\bar Q` and :math:`\bar N` are their sample covariances.

    Parameters
    ----------
    dist
        ``"t"`` or ``"normal"``.
    asymmetric
        Whether joint falls raise correlations more than joint rises, through ``g``.
    ranks
        Fit the copula to the ranks of the data. Otherwise they must be uniforms.
    """

    dist: str = "t"
    asymmetric: bool = False
    ranks: bool = False

    def __post_init__(self) -> None:
        one_of("dist", self.dist, ("t", "normal"))

    def fit(self, u: Any, start: "DccFit | None" = None) -> "DccFit":
        """Fit the copula: the shocks are the normal or t quantiles of the uniforms."""
        sample = Sample.to_fit(u, ranks=self.ranks)
        return self._estimate(DccLikelihood(special.ndtri(sample.u), as_copula=True), sample, start)

    def fit_residuals(self, residuals: Any, start: "DccFit | None" = None) -> "DccFit":
        """Engle's second stage: the shocks are standardised residuals, and the likelihood is theirs."""
        labels = Sample.to_fit(residuals, ranks=True)
        return self._estimate(DccLikelihood(np.asarray(residuals, float).T, as_copula=False), labels, start)

    def filter_residuals(
        self, residuals: Any, params: Mapping[str, float] | pd.Series, presample: float = 0.0
    ) -> "DccFit":
        """Run standardised residuals through fixed parameters.

        ``presample`` is every shock of the day before the sample. rmgarch estimates with 0, and reports as with -1.
        """
        given, names = dict(params), [NAMES[place] for place in self._free]
        if set(given) != set(names):
            raise InputError(f"this model takes the parameters {names}, not {list(given)}")
        theta = np.array([*(given.get(name, 0.0) for name in NAMES[:3]), 1 / given.get("nu", math.inf)])
        if theta.min() < 0 or theta[0] + theta[1] >= 1 or theta[3] >= 0.5:
            raise InputError("DCC needs a, b and g of at least 0, a + b below 1, and nu above 2")
        likelihood = DccLikelihood(np.asarray(residuals, float).T, as_copula=False, presample=presample)
        return DccFit(self, (), theta, likelihood, Sample.to_fit(residuals, ranks=True), None)

    @property
    def _free(self) -> list[int]:
        return [place for place, free in enumerate((True, True, self.asymmetric, self.dist == "t")) if free]

    def _full(self, point: Array) -> Array:
        theta = np.zeros(len(NAMES))
        theta[self._free] = point
        return theta

    def _estimate(self, likelihood: DccLikelihood, sample: Sample, start: "DccFit | None") -> "DccFit":
        free = self._free

        def objective(point: Array) -> tuple[float, Array]:
            loglik, scores = likelihood.with_scores(self._full(point))
            return loglik, scores[free]

        shocks = likelihood.shocks(8 if self.dist == "t" else math.inf)[0]
        try:
            persistence = np.array([1, 1, shocks.asymmetry_weight, 0])[free]
        except np.linalg.LinAlgError as error:
            raise FitError("the assets are collinear, so their correlation matrix is singular") from error
        region = Region.box(_LOW[free], _HIGH[free]).cut(persistence, MAX_PERSISTENCE)
        warm = start._optimum if start is not None and start.spec == self else None
        optima = []
        if warm is not None and warm.point[0] > 1e-4 and persistence @ warm.point < MAX_PERSISTENCE + 1e-9:
            optima.append(maximise(objective, warm.point, region, warm.curvature))
        if not any(optimum.converged for optimum in optima):
            starts = [np.array([a, b, 0.001, 1 / 8])[free] for a, b in _STARTS]
            first = max(starts, key=lambda point: np.nansum(likelihood.pointwise(self._full(point))))
            optima.append(maximise(objective, first, region))
        optimum = best_of(optima)
        if not math.isfinite(optimum.loglik):
            raise FitError("the DCC likelihood is not finite")
        notes = () if optimum.converged else ("not converged",)
        return DccFit(self, notes, self._full(optimum.point), likelihood, sample, optimum)


@dataclass(frozen=True, eq=False)
class DccFit(Likelihood):
    """A :class:`Dcc` at given parameters, filtered through a sample."""

    dynamic: ClassVar[bool] = True

    spec: Dcc
    notes: tuple[str, ...]
    _theta: Array = field(repr=False)
    _likelihood: DccLikelihood = field(repr=False)
    _sample: Sample = field(repr=False)
    _optimum: Optimum | None = field(repr=False)

    @cached_property
    def loglik(self) -> float:  # type: ignore[override]
        """The log-likelihood of the copula, or of the residuals."""
        return float(self.pointwise_loglik.sum())

    @property
    def pointwise_loglik(self) -> Array:
        """Each day's part of the log-likelihood."""
        return self._likelihood.pointwise(self._theta)

    @property
    def nobs(self) -> int:
        return self._likelihood.values.shape[1]

    @property
    def params(self) -> pd.Series:
        """``a`` and ``b``, with ``g`` and ``nu`` where the model has them. The targets are not counted."""
        return pd.Series([*self._theta[:3], self._nu], NAMES).iloc[self.spec._free]

    @cached_property
    def std_errors(self) -> pd.Series:
        """Sandwich errors that take the margins and the targets as known."""
        free = self.spec._free

        def scores(point: Array) -> Array:
            return self._likelihood.with_scores(self.spec._full(point))[1][free]

        point = self._theta[free]
        information = -jacobian(lambda at: scores(at).sum(axis=1), point, np.full(len(free), 1e-4))
        errors = standard_errors(information, scores(point) @ scores(point).T)
        return pd.Series(errors * np.array([1, 1, 1, self._nu**2])[free], self.params.index)

    @property
    def correlations(self) -> pd.DataFrame:
        """Each day's correlation of each pair, from the days before it."""
        path = unit_diagonal(self._q(self.nobs + 1)[:-1])
        pairs = [f"{first}_{second}" for first, second in combinations(self._sample.names, 2)]
        return pd.DataFrame(path[:, *np.triu_indices(path.shape[1], 1)], self._sample.index, pairs)

    def forecast(self, days_ahead: int = 1) -> pd.DataFrame:
        """The correlation matrix of a day after the sample.

        The first day's is exact. For later days Q decays to its mean at the rate ``a + b``, which is Engle and
        Sheppard's approximation; :meth:`simulate` needs none.
        """
        mean, decay = self._shocks.targets[0], self._theta[:2].sum() ** (whole_number("days_ahead", days_ahead) - 1)
        names = self._sample.names
        return pd.DataFrame(unit_diagonal(mean + decay * (self._q(1)[0] - mean)), names, names)

    @property
    def distribution(self) -> Elliptical:
        """The copula of the day after the sample."""
        return Elliptical(unit_diagonal(self._q(1)[0]), self._nu)

    def refilter(self, u: Any) -> "DccFit":
        """The same parameters, run through other data of the kind that they were fitted to."""
        if self._likelihood.as_copula:
            sample = Sample.of(u, ranks=self.spec.ranks)
            values = special.ndtri(sample.u)
        else:
            sample, values = Sample.of(u, ranks=True), np.asarray(u, float).T
        return replace(self, _likelihood=replace(self._likelihood, values=values), _sample=sample)

    def sample(self, n: int, seed: Seed = None) -> Array:
        """Independent draws of the uniforms of the day after the sample, of shape (n, assets)."""
        return clip_unit(self.simulate(Noise(whole_number("n", n), seed, quasi=False), 1)[:, 0].T)

    def sample_path(self, days: int, seed: Seed = None) -> Array:
        """One path of uniforms that follows the sample, of shape (days, assets)."""
        dim = len(self._likelihood.values)
        draws = base_draws(Noise(whole_number("days", days), seed, quasi=False), dim, self._nu, 0)
        return self._uniforms(self._correlate(draws[:, :, None]))[:, :, 0].T

    def simulate(self, noise: Noise, days: int) -> Array:
        """Uniforms for the days after the sample, of shape (assets, days, paths)."""
        return self._uniforms(self._simulate_shocks(noise, days))

    def _simulate_shocks(self, noise: Noise, days: int) -> Array:
        dim = len(self._likelihood.values)

        def draw() -> Array:
            return np.stack([base_draws(noise, dim, self._nu, day) for day in range(days)], axis=1)

        return self._correlate(noise.derived(("dcc", days), (self._theta,), draw))

    def _correlate(self, draws: Array) -> Array:
        draws, start = draws * math.sqrt(1 - 2 / self._nu), self._q(1)[0]
        if draws.shape[1] == 1:
            return (np.linalg.cholesky(unit_diagonal(start)) @ draws[:, 0])[:, None]
        return simulate_paths(draws, start, self._shocks.targets, self._theta)

    def _uniforms(self, shocks: Array) -> Array:
        return to_uniforms(shocks / math.sqrt(1 - 2 / self._nu), self._nu)

    def _q(self, keep: int) -> Array:
        return q_path(self._shocks.x, self._shocks.targets, self._theta, keep)

    @property
    def _nu(self) -> float:
        return degrees(self._theta[3])

    @cached_property
    def _shocks(self) -> Shocks:
        return self._likelihood.shocks(self._nu)[0]
