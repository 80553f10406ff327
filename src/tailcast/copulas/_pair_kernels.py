"""The Archimedean pair copulas, whose densities a vine's selection evaluates some hundred times for each edge.

Each family's kernel takes points of shape (2, n), a row for ``u`` and one for ``v``. It gives two rows: the log
density, and the log of ``h(u | v)``, the distribution function of ``u`` given ``v``. The formulas are worked in
logarithms, a few steps to a loop, because a processor overlaps short loops far better than one long one.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import exp, expm1, log, log1p


@kernel
def _log_each(values: Array) -> Array:
    logs = np.empty(len(values))
    for i in range(len(values)):
        logs[i] = log(values[i])
    return logs


@kernel
def _log_complement(values: Array, scale: float) -> Array:
    """``log(1 - scale * values)``."""
    logs = np.empty(len(values))
    for i in range(len(values)):
        logs[i] = log1p(-scale * values[i])
    return logs


@kernel
def _expm1_each(values: Array, scale: float) -> Array:
    """``exp(scale * values) - 1``."""
    rises = np.empty(len(values))
    for i in range(len(values)):
        rises[i] = expm1(scale * values[i])
    return rises


@kernel
def _exp_each(values: Array, scale: float) -> Array:
    """``exp(scale * values)``."""
    powers = np.empty(len(values))
    for i in range(len(values)):
        powers[i] = exp(scale * values[i])
    return powers


@kernel
def _log_norm(logs: Array, delta: float) -> Array:
    """``log((x^delta + y^delta)^(1 / delta))``, where the halves of ``logs`` are ``log x`` and ``log y``."""
    n = len(logs) // 2
    first, second, norms = logs[:n], logs[n:], np.empty(n)
    for i in range(n):
        norms[i] = exp(-delta * abs(first[i] - second[i]))
    for i in range(n):
        norms[i] = max(first[i], second[i]) + log(1 + norms[i]) / delta
    return norms


@kernel
def _joe_generator(log_gaps: Array, theta: float) -> Array:
    """``-log(1 - (1 - u)^theta)``, from ``log(1 - u)``."""
    values = _log_complement(_exp_each(log_gaps, theta), 1.0)
    for i in range(len(values)):
        # Where the power is close to 1, its distance from 1 comes better from the series.
        x = -theta * log_gaps[i]
        values[i] = -values[i] if x > 1e-3 else x / 2 - x * x / 24 - log(x)
    return values


@kernel
def bb1(points: Array, theta: float, delta: float) -> Array:
    """The generator is ``(u^-theta - 1)^delta``. With ``delta`` at 1 this is Clayton's copula."""
    n, log_u = points.shape[1], _log_each(points.ravel())
    inner = _log_each(_expm1_each(log_u, -theta))
    log_norm = _log_norm(inner, delta)
    norm, out = _exp_each(log_norm, 1.0), np.empty((2, n))
    outer, log_v, inner_v = _log_complement(norm, -1.0), log_u[n:], inner[n:]
    for i in range(n):
        out[1, i] = (delta - 1) * (inner_v[i] - log_norm[i]) - (1 / theta + 1) * outer[i] - (theta + 1) * log_v[i]
    for i in range(n):
        slope = (delta - 1) * inner[i] - (theta + 1) * log_u[i]
        bend = log(theta * (delta - 1) + (theta * delta + 1) * norm[i]) - outer[i] - delta * log_norm[i]
        out[0, i] = out[1, i] + slope + bend
    return out


@kernel
def bb6(points: Array, theta: float, delta: float) -> Array:
    """The generator is Joe's to the power ``delta``. With ``theta`` at 1 this is Gumbel's copula."""
    n, log_gap = points.shape[1], _log_complement(points.ravel(), 1.0)
    joe = _joe_generator(log_gap, theta)
    inner = _log_each(joe)
    log_norm = _log_norm(inner, delta)
    norm, out = _exp_each(log_norm, 1.0), np.empty((2, n))
    fall, log_gap_v, joe_v, inner_v = _expm1_each(norm, -1.0), log_gap[n:], joe[n:], inner[n:]
    for i in range(n):
        slope = (delta - 1) * (inner_v[i] - log_norm[i]) + joe_v[i] + (theta - 1) * log_gap_v[i]
        out[1, i] = slope + (1 / theta - 1) * log(-fall[i]) - norm[i]
    for i in range(n):
        slope = (delta - 1) * inner[i] + joe[i] + (theta - 1) * log_gap[i]
        bend = log(theta * (delta - 1) + (1 - (theta - 1) / fall[i]) * norm[i]) - delta * log_norm[i]
        out[0, i] = out[1, i] + slope + bend
    return out


@kernel
def bb7(points: Array, theta: float, delta: float) -> Array:
    """The generator is ``(1 - (1 - u)^theta)^-delta - 1``."""
    n, log_gap = points.shape[1], _log_complement(points.ravel(), 1.0)
    joe = _joe_generator(log_gap, theta)
    generator, outer, out = _expm1_each(joe, delta), np.empty(n), np.empty((2, n))
    log_gap_v, joe_v, generator_v = log_gap[n:], joe[n:], generator[n:]
    for i in range(n):
        outer[i] = log1p(generator[i] + generator_v[i])
    fall = _expm1_each(outer, -1 / delta)
    for i in range(n):
        slope = (delta + 1) * joe_v[i] + (theta - 1) * log_gap_v[i]
        out[1, i] = slope + (1 / theta - 1) * log(-fall[i]) - (1 / delta + 1) * outer[i]
    for i in range(n):
        slope = (delta + 1) * joe[i] + (theta - 1) * log_gap[i]
        out[0, i] = out[1, i] + slope + log(theta * delta + 1 - (theta - 1) / fall[i]) - outer[i]
    return out


@kernel
def bb8(points: Array, theta: float, delta: float) -> Array:
    """The generator is Joe's at ``delta u``, less its value at ``delta``. With ``delta`` at 1 this is Joe's copula."""
    n, log_gap = points.shape[1], _log_complement(points.ravel(), delta)
    power, floor, out = _exp_each(log_gap, theta), (1 - delta) ** theta, np.empty((2, n))
    fall, log_gap_v, power_v = _expm1_each(log_gap[:n], theta), log_gap[n:], power[n:]
    rest = np.empty(n)
    for i in range(n):
        rest[i] = (max(power[i] - floor, 0.0) - power_v[i] * fall[i]) / (1 - floor)
        out[1, i] = (1 / theta - 1) * log(rest[i]) + (theta - 1) * log_gap_v[i]
    for i in range(n):
        out[0, i] = out[1, i] + (theta - 1) * log_gap[i] + log(delta / (1 - floor) * (1 + (theta - 1) / rest[i]))
    for i in range(n):
        out[1, i] += log(-fall[i] / (1 - floor))
    return out


@kernel
def frank(points: Array, theta: float) -> Array:
    """``theta`` may be negative, but not 0."""
    u, v, n = points[0], points[1], points.shape[1]
    fall, odds, out = _expm1_each(u, -theta), np.empty(n), np.empty((2, n))
    for i in range(n):
        odds[i] = exp(theta * (v[i] - u[i])) * expm1(-theta * (1 - u[i])) / fall[i]
    log_h, constant = _log_complement(odds, -1.0), -theta * math.expm1(-theta)
    for i in range(n):
        out[0, i] = log(constant / fall[i] ** 2) + theta * (v[i] - u[i]) - 2 * log_h[i]
        out[1, i] = -log_h[i]
    return out


@kernel
def newton_step(terms: Array, u: Array, search: Array) -> Array:
    """Move each search for ``h(u | v) = w`` on by a step, and give the steps' lengths.

    ``terms`` is a family's output at ``u``. The rows of ``search`` are logits: of ``w``, of ``u``, and of the ends
    of a bracket. On that scale ``h`` is nearly straight. A step that would leave the bracket halves it instead.
    """
    target, logit, low, high = search[0], search[1], search[2], search[3]
    density, h, misses = _exp_each(terms[0], 1.0), _exp_each(terms[1], 1.0), np.empty(len(u))
    for i in range(len(u)):
        h[i] = min(h[i], 1 - 1e-16)
        misses[i] = log(h[i] / (1 - h[i])) - target[i]
    lengths = np.empty(len(u))
    for i in range(len(u)):
        below, above = (logit[i], high[i]) if misses[i] < 0 else (low[i], logit[i])
        step = misses[i] * h[i] * (1 - h[i]) / (density[i] * u[i] * (1 - u[i]))
        inside = (below <= logit[i] - step) & (logit[i] - step <= above)
        logit[i] = logit[i] - step if inside else (below + above) / 2
        # Newton's step leaves an error of about its square, and so the bracket's width is judged by its root.
        low[i], high[i], lengths[i] = below, above, abs(step) if inside else math.sqrt(above - below)
    return lengths
