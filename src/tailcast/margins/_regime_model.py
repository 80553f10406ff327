"""The one model behind every posterior and every switching fit: an ARMA mean, and a GJR variance in each regime.

The natural vector ``theta`` holds mu, ar1, ma1 and nu; then omega, alpha1, gamma1, beta1 and the tilt of each
regime; then the transition matrix, row by row. A :class:`Form` says which of those are free.
"""

import math
from typing import NamedTuple

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import exp, log, multiply_add
from tailcast.margins._law_kernels import downside_variance, standardisation

MU, AR, MA, NU, FIRST_REGIME = range(5)
OMEGA, ALPHA, GAMMA, BETA, TILT, PER_REGIME = range(6)

#: How the variance recursion begins: at the mean squared shock (rugarch); at the long-run variance, with the
#: first day left out of the likelihood (MSGARCH); or at omega (bayesGARCH).
MEAN_SQUARE, LONG_RUN, AT_OMEGA = range(3)


class Form(NamedTuple):
    regimes: int
    mean: bool
    ar: bool
    ma: bool
    leverage: bool
    heavy: bool
    skewed: bool
    stationary: bool
    #: MSGARCH keeps ``gamma1`` positive; otherwise only ``alpha1 + gamma1`` must be.
    positive_gamma: bool
    start: int
    #: Whether a return of exactly zero adds nothing to the likelihood, and says nothing of the regime.
    zeros_missing: bool = False


@kernel
def regime(theta: Array, k: int) -> Array:
    return theta[FIRST_REGIME + PER_REGIME * k : FIRST_REGIME + PER_REGIME * (k + 1)]


@kernel
def transition(theta: Array, regimes: int, source: int, target: int) -> float:
    return theta[FIRST_REGIME + PER_REGIME * regimes + regimes * source + target]


@kernel
def long_run_variance(theta: Array, k: int) -> float:
    own = regime(theta, k)
    return own[OMEGA] / (1 - own[ALPHA] - downside_variance(theta[NU], own[TILT]) * own[GAMMA] - own[BETA])


@kernel
def stationary_probabilities(theta: Array, regimes: int) -> Array:
    """By the Markov chain tree theorem, for up to three regimes."""
    weights = np.ones(regimes)
    for k in range(regimes):
        i, j = (k + 1) % regimes, (k + 2) % regimes
        if regimes == 2:
            weights[k] = transition(theta, 2, i, k)
        elif regimes == 3:
            from_i, from_j = transition(theta, 3, i, k), transition(theta, 3, j, k)
            weights[k] = from_i * from_j + transition(theta, 3, i, j) * from_j + transition(theta, 3, j, i) * from_i
    return weights / weights.sum()


@kernel
def shocks_of(y: Array, theta: Array) -> Array:
    mu, ar, ma = theta[MU], theta[AR], theta[MA]
    shocks = y - mu
    if ar != 0 or ma != 0:
        for t in range(1, len(y)):
            shocks[t] -= ar * (y[t - 1] - mu) + ma * shocks[t - 1]
    return shocks


@kernel
def first_variance(shocks: Array, theta: Array, k: int, start: int) -> float:
    if start == MEAN_SQUARE:
        return (shocks * shocks).mean()
    return long_run_variance(theta, k) if start == LONG_RUN else regime(theta, k)[OMEGA]


@kernel
def mean_variance(variances: Array, k: int) -> float:
    """A regime's, over the second half of the sample: near a unit root the first variance is arbitrarily large."""
    days, total = variances.shape[1] - 1, 0.0
    later = variances[k, days // 2 : days]
    for t in range(len(later)):
        total += later[t]
    return total / len(later)


@kernel
def variance_paths(shocks: Array, theta: Array, form: Form) -> Array:
    """Shape (regimes, days + 1). Every regime's recursion runs on every day's shock (Haas, Mittnik and Paolella)."""
    paths = np.empty((form.regimes, len(shocks) + 1))
    for k in range(form.regimes):
        own, path = regime(theta, k), paths[k]
        omega, alpha, gamma = own[OMEGA], own[ALPHA], own[GAMMA]
        later = path[1:]
        for t in range(len(shocks)):
            later[t] = omega + (alpha + gamma if shocks[t] < 0 else alpha) * shocks[t] * shocks[t]
        path[0] = first_variance(shocks, theta, k, form.start)
    # Each day waits for the one before, so two regimes take no longer than one. An odd one out is its own partner.
    for k in range(0, form.regimes, 2):
        partner = min(k + 1, form.regimes - 1)
        one, other = paths[k, 1:], paths[partner, 1:]
        beta, other_beta = regime(theta, k)[BETA], regime(theta, partner)[BETA]
        variance, other_variance = paths[k, 0], paths[partner, 0]
        for t in range(len(shocks)):
            variance = multiply_add(beta, variance, one[t])
            other_variance = multiply_add(other_beta, other_variance, other[t])
            one[t], other[t] = variance, other_variance
    return paths


@kernel
def log_densities(shocks: Array, variances: Array, nu: float, tilt: float, out: Array) -> None:
    peak, shift, spread = standardisation(nu, tilt)
    constant = math.log(peak * spread)
    if nu == math.inf:
        for t in range(len(shocks)):
            out[t] = constant - 0.5 * (log(variances[t]) + shocks[t] ** 2 / variances[t])
        return
    left, right = 1 / ((1 - tilt) ** 2 * (nu - 2)), 1 / ((1 + tilt) ** 2 * (nu - 2))
    for t in range(len(shocks)):
        x = spread * shocks[t] + shift * math.sqrt(variances[t])
        widened = variances[t] + x * x * (left if x < 0 else right)
        out[t] = constant + nu / 2 * log(variances[t]) - (nu + 1) / 2 * log(widened)


@kernel
def t_densities(shocks: Array, variances: Array, nu: float, tilt: float, out: Array) -> None:
    """The exponential of :func:`log_densities` for a finite ``nu``, with one logarithm in place of two."""
    peak, shift, spread = standardisation(nu, tilt)
    left, right = 1 / ((1 - tilt) ** 2 * (nu - 2)), 1 / ((1 + tilt) ** 2 * (nu - 2))
    for t in range(len(shocks)):
        x = spread * shocks[t] / math.sqrt(variances[t]) + shift
        out[t] = -(nu + 1) / 2 * log(1 + x * x * (left if x < 0 else right))
    for t in range(len(shocks)):
        out[t] = peak * spread * exp(out[t]) / math.sqrt(variances[t])


@kernel
def daily_loglik(y: Array, theta: Array, form: Form) -> tuple[Array, Array]:
    """Each day's log-likelihood by Hamilton's filter, and each regime's mean variance."""
    shocks, regimes, days = shocks_of(y, theta), form.regimes, len(y)
    variances, densities, levels = variance_paths(shocks, theta, form), np.empty((regimes, days)), np.zeros(regimes)
    for k in range(regimes):
        levels[k] = mean_variance(variances, k)
    first = 1 if form.start == LONG_RUN else 0
    if regimes == 1:
        log_densities(shocks, variances[0], theta[NU], regime(theta, 0)[TILT], densities[0])
        densities[0, :first] = 0.0
        _blank_zeros(y, form, densities[0], 0.0)
        return densities[0], levels
    for k in range(regimes):
        t_densities(shocks, variances[k], theta[NU], regime(theta, k)[TILT], densities[k])
        _blank_zeros(y, form, densities[k], 1.0)
    daily = _mix(densities, theta, first)
    for t in range(days):
        daily[t] = log(daily[t])
    return daily, levels


@kernel
def _blank_zeros(y: Array, form: Form, densities: Array, blank: float) -> None:
    if form.zeros_missing:
        for t in range(len(y)):
            densities[t] = blank if y[t] == 0 else densities[t]


@kernel
def _mix(densities: Array, theta: Array, first: int) -> Array:
    """Each day's density under the predicted probabilities."""
    regimes, days = densities.shape
    predicted, mixed, joint = stationary_probabilities(theta, regimes), np.ones(days), np.empty(regimes)
    if regimes == 2:
        # The usual case, on scalars. The weights are left to drift, so that no day waits for a division.
        p11, p12 = transition(theta, 2, 0, 0), transition(theta, 2, 0, 1)
        p21, p22 = transition(theta, 2, 1, 0), transition(theta, 2, 1, 1)
        calm, wild = predicted[0], predicted[1]
        for t in range(first, days):
            one, other = calm * densities[0, t], wild * densities[1, t]
            total = one + other
            mixed[t] = total / (calm + wild)
            calm, wild = p11 * one + p21 * other, p12 * one + p22 * other
            if not 1e-30 < total < 1e30:
                calm, wild = calm / total, wild / total
        return mixed
    for t in range(first, days):
        mixed[t] = 0.0
        for k in range(regimes):
            joint[k] = predicted[k] * densities[k, t]
            mixed[t] += joint[k]
        for j in range(regimes):
            predicted[j] = 0.0
            for k in range(regimes):
                predicted[j] += joint[k] * transition(theta, regimes, k, j) / mixed[t]
    return mixed
