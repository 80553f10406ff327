"""Maximum likelihood for DCC.

The likelihood has a long, curved ridge in ``a`` and ``b``. The search moves the shares of persistence that are due to
``a`` and ``g``, the log of 1 less persistence, and ``1 / nu``. There the ridge is nearly straight, and every
constraint is linear.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from tailcast._numerics import Array
from tailcast._numerics.optimise import Optimum, Region, best_of, maximise
from tailcast.copulas._dcc_likelihood import DccLikelihood
from tailcast.copulas.elliptical import NU_BOUNDS
from tailcast.errors import FitError

MAX_PERSISTENCE = 0.999
_LOW = np.array([0, math.log(1 - MAX_PERSISTENCE), 0, 1 / NU_BOUNDS[1]])
_HIGH = np.array([1, -1e-8, 1, 1 / 2.1])
#: Pairs of (a, b), for up to ``_FEW_ASSETS``. Beyond that the estimate of ``a`` falls about as their number rises.
_STARTS = ((0.02, 0.95), (0.005, 0.985), (0.05, 0.8))
_FEW_ASSETS = 6


def on_bound(theta: Array) -> NDArray[np.bool_]:
    """Whether each parameter is held in place by a bound of its own."""
    low, high = np.array([0, 0, 0, _LOW[3]]), np.array([MAX_PERSISTENCE, MAX_PERSISTENCE, math.inf, _HIGH[3]])
    return np.minimum(theta - low, high - theta) < 1e-7


def estimate(likelihood: DccLikelihood, free: list[int], start: Optimum | None) -> tuple[Array, Optimum]:
    """The full vector of parameters, of which those at ``free`` are estimated; and where the search ended."""
    try:
        weight = likelihood.shocks(8 if 3 in free else math.inf)[0].asymmetry_weight
    except np.linalg.LinAlgError as error:
        raise FitError("the assets are collinear, so their correlation matrix is singular") from error
    search, optima = _Search(likelihood, free, weight), []
    if start is not None and search.reaction(start) > 1e-4:
        optima.append(search.climb(start.point, start.curvature))
    if not any(optimum.converged for optimum in optima):
        for point in search.starts():
            optima.append(search.climb(point))
            # With a at 0 the likelihood is flat in b, and a search can stall there beside a peak.
            if search.reaction(optima[-1]) > 1e-7:
                break
    optimum = best_of(optima)
    if not math.isfinite(optimum.loglik):
        raise FitError("the DCC likelihood is not finite")
    return search.chart(optimum.point)[0], optimum


@dataclass(frozen=True)
class _Search:
    likelihood: DccLikelihood
    free: list[int]
    #: What a unit of ``g`` adds to persistence.
    weight: float

    def chart(self, point: Array) -> tuple[Array, Array]:
        """The parameters at a point, and in each row their derivatives by one coordinate."""
        full = np.zeros(4)
        full[self.free] = point
        # Rounding can leave a point just outside its bounds.
        of_a, log_gap, of_g, inverse_nu = np.maximum(full, [0, -math.inf, 0, 0]).tolist()
        shares, gap = np.array([of_a, max(1 - of_a - of_g, 0), of_g / self.weight, 0]), math.exp(log_gap)
        theta, held = (1 - gap) * shares, 1 - gap
        theta[3] = inverse_nu
        slopes = np.array([[held, -held, 0, 0], -gap * shares, [0, -held, held / self.weight, 0], [0, 0, 0, 1]])
        return theta, slopes[self.free]

    def reaction(self, optimum: Optimum) -> float:
        """``a`` itself. Its share says nothing where persistence is 0."""
        return float(self.chart(optimum.point)[0][0])

    def starts(self) -> list[Array]:
        """The likeliest first."""
        shrink = min(1, _FEW_ASSETS / len(self.likelihood.values))
        pairs = ((shrink * a, shrink * a + b) for a, b in _STARTS)
        points = [np.array([a / total, math.log(1 - total), 0.001, 1 / 8])[self.free] for a, total in pairs]
        return sorted(points, key=lambda point: -np.nansum(self.likelihood.pointwise(self.chart(point)[0])))

    def climb(self, point: Array, curvature: Array | None = None) -> Optimum:
        region = Region.box(_LOW[self.free], _HIGH[self.free]).cut(np.array([1.0, 0, 1, 0])[self.free], 1)
        return maximise(self._objective, point, region, curvature)

    def _objective(self, point: Array) -> tuple[float, Array]:
        theta, slopes = self.chart(point)
        loglik, scores = self.likelihood.with_scores(theta)
        return loglik, slopes @ scores
