"""The coordinates that the sampler moves in: cube roots in place of logarithms.

A small positive parameter has a posterior like a gamma law. Its logarithm has a long left tail in which chains get
stuck, but its cube root is close to normal (Wilson and Hilferty). So the sampler moves the cube roots of omega, of
the ARCH shares of persistence and of 1 less persistence, and of the chances of leaving a regime.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast.margins import _target
from tailcast.margins._regime_model import FIRST_REGIME, PER_REGIME, Form


def to_roots(x: Array, form: Form) -> Array:
    roots, at, shares = x.copy(), _target.shared_size(form), 2 + form.leverage
    for _ in range(form.regimes):
        values = np.exp(x[at : at + 1 + shares])
        if form.stationary:
            values[1:] = np.append(values[1:-1], 1) / (1 + values[1:].sum())
        roots[at : at + 1 + shares] = np.cbrt(values)
        at += _target.regime_size(form)
    odds = np.exp(x[at:]).reshape(form.regimes, form.regimes - 1)
    roots[at:] = np.cbrt(odds / (1 + odds.sum(axis=1, keepdims=True))).ravel()
    return roots


@kernel
def _take_logs(x: Array, first: int, count: int) -> tuple[float, float]:
    """Replace cube roots by the logs of their cubes. Gives the log Jacobian, and what the cubes leave of 1."""
    jacobian, rest = 0.0, 1.0
    for i in range(first, first + count):
        rest -= x[i] ** 3
        x[i] = 3 * math.log(x[i])
        jacobian -= x[i] / 3
    return jacobian, rest


@kernel
def from_roots(roots: Array, form: Form) -> tuple[Array, float]:
    """The unconstrained coordinates, which hold NaN outside the support, and the log Jacobian."""
    x, total, shares = roots.copy(), 0.0, 2 + form.leverage
    at = form.mean + form.ar + form.ma + form.heavy
    for _ in range(form.regimes):
        total += _take_logs(x, at, 1)[0]
        jacobian, beta = _take_logs(x, at + 1, shares)
        total += jacobian
        if form.stationary:
            log_gap, x[at + shares] = x[at + shares], math.log(beta)
            for i in range(1, shares + 1):
                x[at + i] -= log_gap
            total -= math.log(beta)
        at += 1 + shares + form.skewed
    for _ in range(form.regimes):
        jacobian, stay = _take_logs(x, at, form.regimes - 1)
        total += jacobian - math.log(stay)
        for _ in range(form.regimes - 1):
            x[at] -= math.log(stay)
            at += 1
    return x, total


@kernel
def model_vectors(draws: Array, form: Form, prior: Array) -> Array:
    """The model's vector for each row of roots."""
    thetas = np.empty((len(draws), FIRST_REGIME + form.regimes * (PER_REGIME + form.regimes)))
    for draw in range(len(draws)):
        theta = _target.natural(from_roots(draws[draw], form)[0], form, prior)[0]
        for i in range(len(theta)):
            thetas[draw, i] = theta[i]
    return thetas


@kernel
def log_density(roots: Array, y: Array, form: Form, prior: Array) -> float:
    x, jacobian = from_roots(roots, form)
    height = _target.log_posterior(x, y, form, prior)
    return height + jacobian if height > -math.inf else height
