"""Maximum likelihood for GARCH, on a series of variance 1.

The search does not move ``alpha1`` and ``gamma1`` but what rises and falls each add to persistence, and it
moves ``1 / nu``. In those coordinates every constraint is linear, and the likelihood is nearer a quadratic.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from tailcast._numerics import Array, kernel, optimise
from tailcast._numerics.optimise import Optimum, Region, best_of, constrained_step, outer_product, update_curvature
from tailcast.margins._garch_kernels import (
    ALPHA,
    AR,
    BETA,
    GAMMA,
    MA,
    MU,
    NAMES,
    NU,
    OMEGA,
    SCRATCH_ROWS,
    TILT,
    fill_gradient,
    scores_from,
)
from tailcast.margins._law_kernels import downside_variance

#: The cap on persistence when stationarity is imposed; rugarch uses the same.
MAX_PERSISTENCE = 0.999
NU_BOUNDS = (2.05, 500.0)

_COUNT = len(NAMES)
_LOW = np.array([-10, -0.999, -0.999, 1e-9, 0, 0, 0, 1 / NU_BOUNDS[1], -0.95])
_HIGH = np.array([10, 0.999, 0.999, 100, 2, 2, 1, 1 / NU_BOUNDS[0], 0.95])

# ARMA(1,1) roots nearly cancel on returns, and the ridge where they do has several peaks.
_ARMA_STARTS = (0.0, 0.5, -0.5, 0.9)
#: Pairs of (ARCH weight, GARCH weight).
_VARIANCE_STARTS = ((0.06, 0.92), (0.2, 0.6), (0.02, 0.975))
#: A start is first followed until a step promises less log-likelihood than this.
_ROUGH = 0.02
#: It is then dropped if it is this near a maximum that is already known, in squared standard errors.
_SAME_PEAK = 0.1


@dataclass(frozen=True)
class GarchOptimum(Optimum):
    #: The kernels' full vector at the point.
    theta: Array

    @property
    def has_unit_root(self) -> bool:
        return bool(max(abs(self.theta[AR]), abs(self.theta[MA])) > _HIGH[AR] - 1e-6)

    def is_just_above(self, other: Optimum) -> bool:
        # With no ARCH weight the likelihood is nearly flat in beta1, so that other peaks seem near.
        if not self.converged or self.theta[ALPHA] + abs(self.theta[GAMMA]) < 1e-7:
            return False
        gap = other.point - self.point
        return bool(0 <= self.loglik - other.loglik < _SAME_PEAK and gap @ self.curvature @ gap < _SAME_PEAK)


class Search:
    """The search space of one specification; ``free`` lists the positions of its parameters."""

    def __init__(self, free: tuple[int, ...], stationary: bool) -> None:
        self.free = np.array(free, dtype=np.int64)
        self._leverage = GAMMA in free
        self._arma = AR in free and MA in free
        self.region = Region.box(_LOW[self.free], _HIGH[self.free])
        if stationary:
            persistence = np.isin(self.free, (ALPHA, GAMMA, BETA)).astype(float)
            self.region = self.region.cut(persistence, MAX_PERSISTENCE)

    def on_bound(self, point: Array) -> list[int]:
        """The positions of the parameters that an edge of the search holds in place."""
        low, high = _LOW[self.free], _HIGH[self.free]
        edge = np.minimum(point - low, high - point) < np.where(self.free == OMEGA, 1e-10, 1e-7)
        # With leverage the coordinates are alpha1 and alpha1 + gamma1, and the second's edge is gamma1's bound.
        return [int(place) for place in self.free[edge]]

    def run(self, y: Array, start: Optimum | None) -> GarchOptimum:
        if start is not None:
            warm = self.climb(y, start.point, start.curvature)
            if warm.converged:
                return warm
        first, *others = self.starts(y)
        optima = [self.climb(y, first)]
        for point in others:
            rough = self.climb(y, point, tolerance=_ROUGH)
            if not any(optimum.is_just_above(rough) for optimum in optima):
                optima.append(self.climb(y, rough.point, rough.curvature) if rough.converged else rough)
        # Where the ridge meets a unit root the likelihood can spike, by fitting a trend to the first shock.
        inside = [optimum for optimum in optima if optimum.converged and not optimum.has_unit_root]
        return best_of(inside or optima)

    def climb(
        self, y: Array, start: Array, curvature: Array | None = None, tolerance: float = optimise.TOLERANCE
    ) -> GarchOptimum:
        """What :func:`~tailcast._numerics.optimise.maximise` would find, without a return to Python at each step.

        A search that has no curvature, or is stuck with the one it has learnt, takes a fresh one from the scores.
        """
        point, theta, slopes = start.copy(), np.zeros(_COUNT), np.empty((_COUNT, _COUNT))
        scratch, region = np.empty((SCRATCH_ROWS, len(y))), self.region
        advance = partial(_advance, y, self.free, region.rows, region.limits, point, theta, slopes, scratch, tolerance)
        steps_left, fresh = optimise.MAX_STEPS, curvature is None
        curvature = np.zeros((len(point), len(point))) if curvature is None else curvature.copy()
        while True:
            if fresh:
                if advance(curvature, 0)[0] == -math.inf:
                    return GarchOptimum(point, -math.inf, curvature, False, theta)
                curvature = outer_product(slopes[self.free] @ scores_from(y, theta, scratch))
            loglik, converged, steps = advance(curvature, steps_left)
            steps_left -= steps + 1
            if converged or steps_left <= 0 or (fresh and not steps):
                return GarchOptimum(point, loglik, curvature, converged, theta)
            fresh = True

    def starts(self, y: Array) -> Array:
        points = self._starts.copy()
        points[:, MU] = min(max(y.sum() / len(y), _LOW[MU]), _HIGH[MU])
        return points

    @cached_property
    def _starts(self) -> Array:
        combinations = [(0.0, weights) for weights in _VARIANCE_STARTS]
        if self._arma:
            combinations += [(root, _VARIANCE_STARTS[0]) for root in _ARMA_STARTS[1:]]
        points = np.zeros((len(combinations), _COUNT))
        for point, (root, (arch, garch)) in zip(points, combinations, strict=True):
            point[[AR, MA, OMEGA, BETA, NU]] = root, -root, 1 - arch - garch, garch, 1 / 7
            point[[ALPHA, GAMMA]] = arch / 2 if self._leverage else arch
        return points[:, self.free]


@kernel
def _chart(point: Array, free: NDArray[np.int64], theta: Array, slopes: Array) -> None:
    """Fill ``theta`` with the full vector, and each row of ``slopes`` with its derivatives by one coordinate."""
    leverage = skewed = False
    for i in range(_COUNT):
        theta[i] = 0.0
        for j in range(_COUNT):
            slopes[i, j] = i == j
    for i in range(len(free)):
        theta[free[i]] = point[i]
        leverage |= free[i] == GAMMA
        skewed |= free[i] == TILT
    inverse_nu, tilt = theta[NU], theta[TILT]
    theta[NU] = nu = 1 / inverse_nu if inverse_nu else math.inf
    slopes[NU, NU] = -nu * nu if inverse_nu else 0.0
    if not leverage:
        return
    down, step = 0.5, 1e-7
    by_nu = by_tilt = 0.0
    # At the point, and a step away in each direction. Three calls would be compiled three times.
    for moved in range(3 if skewed else 0):
        value = downside_variance(1 / (inverse_nu - step * (moved == 1)), tilt + step * (moved == 2))
        if moved == 0:
            down = value
        elif moved == 1:
            by_nu = (down - value) / step
        else:
            by_tilt = (value - down) / step
    rise, fall = theta[ALPHA] / (1 - down), theta[GAMMA] / down
    theta[ALPHA], theta[GAMMA] = rise, fall - rise
    slopes[ALPHA, ALPHA], slopes[ALPHA, GAMMA], slopes[GAMMA, GAMMA] = 1 / (1 - down), -1 / (1 - down), 1 / down
    alpha_by_down, gamma_by_down = rise / (1 - down), -fall / down - rise / (1 - down)
    slopes[NU, ALPHA], slopes[NU, GAMMA] = by_nu * alpha_by_down, by_nu * gamma_by_down
    slopes[TILT, ALPHA], slopes[TILT, GAMMA] = by_tilt * alpha_by_down, by_tilt * gamma_by_down


@kernel
def _advance(
    y: Array,
    free: NDArray[np.int64],
    rows: Array,
    limits: Array,
    point: Array,
    theta: Array,
    slopes: Array,
    scratch: Array,
    tolerance: float,
    curvature: Array,
    most_steps: int,
) -> tuple[float, bool, int]:
    """Move ``point``, its ``theta`` and ``curvature`` uphill, until they arrive or no step rises.

    Returns the log-likelihood, whether it is the maximum, and the steps taken. ``slopes`` and ``scratch`` are the
    last trial's. The start is reached as if by a step of no length, so that the likelihood is compiled only once.
    """
    size = len(point)
    trial, trial_theta, by_theta = np.empty(size), np.empty(len(theta)), np.empty(len(theta))
    step, fall, gradient, trial_gradient = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    for i in range(size):
        step[i] = gradient[i] = 0.0
    loglik, gain, length, steps, trials = -math.inf, 0.0, 1.0, 0, 0
    while trials < optimise.MAX_TRIALS:
        for i in range(size):
            trial[i] = point[i] + length * step[i]
        _chart(trial, free, trial_theta, slopes)
        value = fill_gradient(y, trial_theta, scratch, by_theta)
        rise = value - loglik
        for i in range(size):
            slope = 0.0
            for j in range(_COUNT):
                slope += slopes[free[i], j] * by_theta[j]
            trial_gradient[i] = slope
            rise = rise if math.isfinite(slope) else math.nan
        if not rise >= optimise.SUFFICIENT_RISE * length * gain:
            vertex = 0.5 * gain * length / (gain * length - rise)
            length, trials = length * (vertex if vertex > 0.1 else 0.1), trials + 1
            continue
        for i in range(size):
            step[i], point[i] = trial[i] - point[i], trial[i]
            fall[i], gradient[i] = gradient[i] - trial_gradient[i], trial_gradient[i]
        for i in range(_COUNT):
            theta[i] = trial_theta[i]
        if loglik > -math.inf:
            update_curvature(curvature, step, fall)
            steps += 1
        loglik, length, trials = value, 1.0, 0
        if steps == most_steps:
            break
        gain = constrained_step(curvature, gradient, rows, limits, point, step)
        if not gain >= tolerance:
            return loglik, abs(gain) < tolerance, steps
    return loglik, False, steps
