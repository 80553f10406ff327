"""Metropolis-Hastings with a proposal fitted to the posterior.

The proposal is a mixture of multivariate t laws. It begins as a Laplace approximation at each peak, and is
refitted to the draws during warm-up. Each sweep makes two moves: an independent draw from the mixture, which
can jump between peaks, and a random-walk step, which explores where the mixture is thin. The proposal is
frozen before the first kept draw, so the chains have exactly the posterior as their target.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from tailcast._numerics import Array, kernel
from tailcast._numerics.inference import jacobian
from tailcast.errors import FitError
from tailcast.margins import _roots, _target
from tailcast.margins._modes import Problem
from tailcast.margins._regime_model import Form

_DEGREES = 7.0
#: Peaks whose log density is further than this below the highest hold no mass to speak of.
_PEAK_RANGE = 12.0


@dataclass(frozen=True)
class Mixture:
    """Weights, centres, and the Cholesky factors of the scale matrices."""

    weights: Array
    centres: Array
    factors: Array

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Independent points, and random-walk steps that have the shapes of the components."""
        chosen, dim = rng.choice(len(self.weights), count, p=self.weights), self.centres.shape[1]
        normals, steps = rng.standard_normal((2, count, dim))
        points = normals * np.sqrt(_DEGREES / rng.chisquare(_DEGREES, (count, 1)))
        steps *= 2.4 / math.sqrt(dim) * rng.choice([0.6, 1.1], (count, 1))
        for k, (centre, factor) in enumerate(zip(self.centres, self.factors, strict=True)):
            rows = chosen == k
            points[rows], steps[rows] = centre + points[rows] @ factor.T, steps[rows] @ factor.T
        return points, steps

    def terms(self) -> tuple[Array, Array, Array]:
        """What the kernel needs for the density: log weights over determinants, centres, inverse factors."""
        constants = np.log(self.weights) - np.log(np.diagonal(self.factors, axis1=1, axis2=2)).sum(axis=1)
        return constants, self.centres, np.linalg.inv(self.factors).astype(float)


def _spread_out(points: Array, count: int, rng: np.random.Generator) -> Array:
    """The seeding of k-means++, which seldom misses a small, distant cluster."""
    scaled, chosen = points / (points.std(axis=0) + 1e-12), [int(rng.integers(len(points)))]
    distances = np.full(len(points), np.inf)
    while len(chosen) < count:
        distances = np.minimum(distances, ((scaled - scaled[chosen[-1]]) ** 2).sum(axis=1) + 1e-12)
        chosen.append(int(rng.choice(len(points), p=distances / distances.sum())))
    return points[chosen]


def fit_mixture(points: Array, components: int, rng: np.random.Generator) -> Mixture:
    """A few rounds of EM for a normal mixture, from scattered centres; small components lean on the pooled shape."""
    dim = points.shape[1]
    pooled = np.cov(points.T) + 1e-8 * np.eye(dim)
    centres, covariances = _spread_out(points, components, rng), np.array([pooled] * components)
    weights = np.full(components, 1 / components)
    # Both steps are linear in the points and their products, so each is one multiplication of matrices.
    mean, (i, j) = points.mean(axis=0), np.triu_indices(dim)
    centred, centres = (points - mean).T.copy(), centres - mean
    features = np.vstack([centred, centred[i] * centred[j]])
    for _ in range(12):
        precisions = np.linalg.inv(covariances)
        pulled = np.einsum("kij,kj->ki", precisions, centres)
        constants = np.log(weights) - 0.5 * (np.linalg.slogdet(covariances)[1] + (pulled * centres).sum(axis=1))
        logs = np.hstack([pulled, -precisions[:, i, j] / (1 + (i == j))]) @ features + constants[:, None]
        shares = special.softmax(logs, axis=0) + 1e-12
        sizes = shares.sum(axis=1)
        sums = shares @ features.T
        weights, centres = sizes / sizes.sum(), sums[:, :dim] / sizes[:, None]
        scatters = sums[:, dim:] - sizes[:, None] * centres[:, i] * centres[:, j]
        covariances[:, i, j] = covariances[:, j, i] = (scatters + 2 * pooled[i, j]) / (sizes[:, None] + 2)
    # The pooled shape joins as a last component, to keep the proposal's tails wider than the posterior's.
    weights = np.append(0.8 * weights + 0.1 / components, 0.1)
    factors = np.linalg.cholesky([*covariances * 0.9, 1.5 * pooled])
    return Mixture(weights / weights.sum(), np.vstack([centres + mean, mean]), factors)


@kernel
def _proposal_density(x: Array, constants: Array, centres: Array, whiteners: Array) -> float:
    dim, total = len(x), 1e-300
    for k in range(len(constants)):
        distance = 0.0
        for i in range(dim):
            value = 0.0
            for j in range(i + 1):
                value += whiteners[k, i, j] * (x[j] - centres[k, j])
            distance += value * value
        total += math.exp(constants[k] - (_DEGREES + dim) / 2 * math.log(1 + distance / _DEGREES))
    return math.log(total)


@kernel
def _sweep(
    x: Array,
    y: Array,
    form: Form,
    prior: Array,
    terms: tuple[Array, Array, Array],
    points: Array,
    steps: Array,
    log_u: Array,
) -> tuple[Array, int, int]:
    """The state after each sweep, and how many moves of each kind were accepted."""
    states, jumps, walks = np.empty_like(points), 0, 0
    height, likeliness = _roots.log_density(x, y, form, prior), _proposal_density(x, *terms)
    for sweep in range(len(points)):
        for move in range(2):
            point = points[sweep] if move == 0 else x + steps[sweep]
            proposed = _roots.log_density(point, y, form, prior)
            # A step is as likely as its reverse, so it needs the proposal's density only once it is accepted.
            if proposed > -math.inf and (move == 0 or log_u[sweep, 1] < proposed - height):
                density = _proposal_density(point, *terms)
                if move == 1 or log_u[sweep, 0] < proposed - height + likeliness - density:
                    x, height, likeliness = point, proposed, density
                    jumps, walks = jumps + 1 - move, walks + move
        for i in range(len(x)):
            states[sweep, i] = x[i]
    return states, jumps, walks


def run_chain(
    problem: Problem, x: Array, mixture: Mixture, sweeps: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The states, and the acceptance rates of the two moves. Short calls keep the run interruptible."""
    pieces: list[Array] = []
    accepted, terms = np.zeros(2), mixture.terms()
    for first in range(0, sweeps, 4000):
        count = min(4000, sweeps - first)
        points, steps = mixture.draw(count, rng)
        log_u = -rng.standard_exponential((count, 2))
        states, jumps, walks = _sweep(x, problem.y, problem.form, problem.prior, terms, points, steps, log_u)
        pieces.append(states)
        x, accepted = states[-1], accepted + np.array([jumps, walks])
    return np.concatenate(pieces), accepted / sweeps


def laplace_mixture(problem: Problem) -> Mixture:
    """One component at each distinct peak, highest first."""
    peaks = sorted((problem.climb(x, with_prior=True) for x in problem.starts()), key=lambda peak: -peak.loglik)
    centres: list[Array] = []
    factors: list[Array] = []
    for peak in peaks:
        x = np.take(peak.point, problem.ordering(peak.point))
        if not (peak.loglik > peaks[0].loglik - _PEAK_RANGE and math.isfinite(problem.log_posterior(x))):
            continue
        if all(
            np.linalg.norm(np.linalg.solve(factor, x - centre)) > 1
            for centre, factor in zip(centres, factors, strict=True)
        ):
            centres.append(x)
            factors.append(_laplace_factor(problem, x))
    if not centres:
        raise FitError("the posterior has no finite peak")
    to_roots, steps = partial(_roots.to_roots, form=problem.form), np.full(len(centres[0]), 1e-6)
    factors = [jacobian(to_roots, x, steps).T @ factor for x, factor in zip(centres, factors, strict=True)]
    # At a peak on a bound, some direction has no width at all.
    covariances = [factor @ factor.T + 1e-10 * (1 + (factor**2).sum()) * np.eye(len(factor)) for factor in factors]
    weights = np.full(len(centres), 1 / len(centres))
    return Mixture(weights, np.array([to_roots(x) for x in centres]), np.linalg.cholesky(covariances).astype(float))


def _laplace_factor(problem: Problem, x: Array) -> Array:
    def gradient(at: Array) -> Array:
        return _target.objective(at, problem.y, problem.form, problem.prior, True)[1].sum(axis=1)

    hessian = np.nan_to_num(jacobian(gradient, x, np.full(len(x), 0.01)))
    values, vectors = np.linalg.eigh(-(hessian + hessian.T) / 2)
    # No direction is taken to be wider than 2, however flat it looks at the peak.
    return np.linalg.cholesky((vectors / np.maximum(values, 0.25)) @ vectors.T)


def dispersed_starts(problem: Problem, mixture: Mixture, count: int, rng: np.random.Generator) -> list[Array]:
    """Around the peaks in turn, at twice the posterior's spread."""
    starts = []
    for number in range(count):
        centre, factor = (part[number % len(mixture.weights)] for part in (mixture.centres, mixture.factors))
        tries = (centre + spread * factor @ rng.standard_normal(len(centre)) for spread in [2.0] * 20 + [0.0])
        possible = (x for x in tries if _roots.log_density(x, problem.y, problem.form, problem.prior) > -math.inf)
        if (start := next(possible, None)) is None:
            raise FitError("the posterior's peak lies on a bound, where no chain can start")
        starts.append(start)
    return starts


def attempts(
    problem: Problem, draws: int, chains: int, thin: int, rng: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """The model's vectors, chain after chain, and each chain's two acceptance rates.

    Each further attempt treats the last as warm-up, and thins twice as much.
    """
    mixture, switching = laplace_mixture(problem), problem.form.regimes > 1
    states = dispersed_starts(problem, mixture, max(chains, len(mixture.weights), 4), rng)
    components, seen = 10 if switching else 2, []
    for sweeps in (250, 500, 750, 1000) if switching else (200, 400):
        warm = [run_chain(problem, x, mixture, sweeps, rng)[0] for x in states]
        states = [path[-1] for path in warm]
        seen.append(np.concatenate([path[sweeps // 5 :: 1 + switching] for path in warm]))
        mixture = fit_mixture(np.concatenate(seen[-2:] if switching else seen[-1:]), components, rng)
    while True:
        runs = [run_chain(problem, x, mixture, draws * thin, rng) for x in states[:chains]]
        kept = np.concatenate([path[thin - 1 :: thin] for path, _ in runs])
        yield _roots.model_vectors(kept, problem.form, problem.prior), np.array([rates for _, rates in runs])
        states, thin = [path[-1] for path, _ in runs], 2 * thin
        seen.append(kept)
        mixture = fit_mixture(np.concatenate(seen[-2:]), 2 * components, rng)
