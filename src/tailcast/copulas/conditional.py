"""Drawing from a copula when some of its uniforms are given."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy
from scipy import special

from tailcast._numerics import Array, clip_unit
from tailcast._numerics.noise import Noise
from tailcast._numerics.student import t_from_normal
from tailcast.copulas.elliptical import Elliptical, base_draws, to_uniforms
from tailcast.errors import FitError

_PROPOSAL_DEGREES = 6.0
_FEWEST_EFFECTIVE = 1000


def draw_given(copula: Any, dim: int, given: Mapping[int, float], noise: Noise) -> Array:
    """Uniforms of shape (assets, paths), with the rows in ``given`` fixed. Uses ``logpdf`` and ``sample``."""
    fixed, free = list(given), [position for position in range(dim) if position not in given]
    u = np.empty((dim, noise.paths))
    u[fixed] = clip_unit(np.array(list(given.values())))[:, None]
    if not free:
        return u
    scores = special.ndtri(u[fixed, 0])
    if isinstance(copula, Elliptical):
        nu = copula.nu
        x = scores if nu == math.inf else t_from_normal(scores, nu)
        centre, spread, distance = _regression(copula.correlation, fixed, free, x)
        # A t law given some coordinates is again a t, wider the further out they lie.
        spread *= 1 if nu == math.inf else (nu + distance) / (nu + len(fixed))
        draws = base_draws(noise, len(free), nu + len(fixed), 0)
        u[free] = to_uniforms(centre[:, None] + np.linalg.cholesky(spread) @ draws, nu)
        return u
    correlation = np.corrcoef(special.ndtri(clip_unit(copula.sample(4000, seed=0))).T)
    centre, spread, _ = _regression(correlation, fixed, free, scores)
    return _resampled(copula, u, free, centre, 2 * spread, noise)


def _regression(correlation: Array, fixed: list[int], free: list[int], x: Array) -> tuple[Array, Array, float]:
    inverse, cross = np.linalg.inv(correlation[np.ix_(fixed, fixed)]), correlation[np.ix_(free, fixed)]
    return cross @ inverse @ x, correlation[np.ix_(free, free)] - cross @ inverse @ cross.T, float(x @ inverse @ x)


def _resampled(copula: Any, u: Array, free: list[int], centre: Array, spread: Array, noise: Noise) -> Array:
    """Importance sampling on the normal scores, from a t proposal that is moved twice towards its target."""
    draws = base_draws(noise, len(free), _PROPOSAL_DEGREES, 0)
    log_proposal = -(_PROPOSAL_DEGREES + len(free)) / 2 * np.log1p((draws**2).sum(axis=0) / _PROPOSAL_DEGREES)
    for _ in range(3):
        scores = centre[:, None] + np.linalg.cholesky(spread) @ draws
        u[free] = clip_unit(special.ndtr(scores))
        weights = special.softmax(copula.logpdf(u.T) + scipy.stats.norm.logpdf(scores).sum(axis=0) - log_proposal)
        centre, spread = scores @ weights, np.atleast_2d(np.cov(scores, aweights=weights, ddof=0)) + 0.05 * spread
    if (effective := 1 / (weights @ weights)) < min(_FEWEST_EFFECTIVE, noise.paths / 10):
        raise FitError(
            f"only {effective:.0f} draws carry this scenario; raise the draws, or use a Gaussian, t or DCC copula"
        )
    chosen = np.searchsorted(np.cumsum(weights), (np.arange(noise.paths) + 0.5) / noise.paths)
    return u[:, np.minimum(chosen, noise.paths - 1)]
