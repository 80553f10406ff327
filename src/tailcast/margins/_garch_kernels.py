"""The ARMA(1,1)-GJR-GARCH(1,1) recursions, with analytic scores.

Every kernel takes the full vector of parameters; a smaller model holds the others at zero. ``nu`` of
infinity is the normal law.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import log
from tailcast.margins._law_kernels import standardisation

NAMES = ("mu", "ar1", "ma1", "omega", "alpha1", "gamma1", "beta1", "nu", "skew")
MU, AR, MA, OMEGA, ALPHA, GAMMA, BETA, NU, TILT = range(len(NAMES))


@kernel
def filter_path(y: Array, theta: Array) -> tuple[Array, Array]:
    """Shocks for each row, and variances for each row and the day after."""
    mu, ar, ma, omega, alpha, gamma, beta = (
        theta[0],
        theta[1],
        theta[2],
        theta[3],
        theta[4],
        theta[5],
        theta[6],
    )
    size = len(y)
    shocks, variances = np.empty(size), np.empty(size + 1)
    shock = y[0] - mu
    shocks[0], total = shock, shock**2
    for t in range(1, size):
        shock = y[t] - mu - ar * (y[t - 1] - mu) - ma * shock
        shocks[t] = shock
        total += shock**2
    variance = variances[0] = total / size
    for t in range(size):
        variance = omega + (alpha + gamma * (shocks[t] < 0)) * shocks[t] ** 2 + beta * variance
        variances[t + 1] = variance
    return shocks, variances


@kernel
def _digamma(x: float) -> float:
    """The asymptotic series, after stepping up to where it is accurate to 1e-12."""
    total = 0.0
    while x < 10:
        total -= 1 / x
        x += 1
    f = 1 / x**2
    return total + math.log(x) - 0.5 / x - f * (1 / 12 - f * (1 / 120 - f * (1 / 252 - f / 240)))


@kernel
def law_terms(z: Array, nu: float, tilt: float) -> Array:
    """Rows: the log density at ``z``, and its derivatives by ``z``, ``nu`` and ``tilt``."""
    terms = np.zeros((4, len(z)))
    if nu == math.inf:
        for t in range(len(z)):
            terms[0, t] = -0.5 * (z[t] ** 2 + math.log(2 * math.pi))
            terms[1, t] = -z[t]
        return terms
    peak, shift, spread = standardisation(nu, tilt)
    log_peak_by_nu = (_digamma((nu + 1) / 2) - _digamma(nu / 2) - 1 / (nu - 2)) / 2
    shift_by_nu = shift * (log_peak_by_nu + 1 / (nu - 2) - 1 / (nu - 1))
    shift_by_tilt = 4 * peak * (nu - 2) / (nu - 1)
    spread_by_nu = -shift * shift_by_nu / spread
    spread_by_tilt = (3 * tilt - shift * shift_by_tilt) / spread
    constant, left, right = math.log(peak * spread), 1 / (1 - tilt), 1 / (1 + tilt)
    for t in range(len(z)):
        side = 1.0 if spread * z[t] + shift >= 0 else -1.0
        narrowing = right if side > 0 else left
        x = (spread * z[t] + shift) * narrowing
        log_kernel = log(1 + x * x / (nu - 2))
        pull = -(nu + 1) * x / (nu - 2 + x * x)
        terms[0, t] = constant - (nu + 1) / 2 * log_kernel
        terms[1, t] = pull * spread * narrowing
        terms[2, t] = (
            log_peak_by_nu
            + spread_by_nu / spread
            - log_kernel / 2
            + pull * ((spread_by_nu * z[t] + shift_by_nu) * narrowing - x / (2 * (nu - 2)))
        )
        terms[3, t] = spread_by_tilt / spread + pull * narrowing * (spread_by_tilt * z[t] + shift_by_tilt - side * x)
    return terms


@kernel
def _shock_slopes(y: Array, shocks: Array, mu: float, ar: float, ma: float) -> Array:
    """The derivatives of each shock by ``mu``, ``ar`` and ``ma``."""
    slopes = np.zeros((3, len(y)))
    by_mu, by_ar, by_ma = -1.0, 0.0, 0.0
    slopes[0, 0] = by_mu
    for t in range(1, len(y)):
        by_mu = ar - 1 - ma * by_mu
        by_ar = mu - y[t - 1] - ma * by_ar
        by_ma = -shocks[t - 1] - ma * by_ma
        slopes[0, t], slopes[1, t], slopes[2, t] = by_mu, by_ar, by_ma
    return slopes


@kernel
def loglik_and_scores(y: Array, theta: Array) -> tuple[float, Array]:
    """The log-likelihood, and each row's derivatives by the nine parameters, shape (9, rows)."""
    alpha, gamma, beta = theta[ALPHA], theta[GAMMA], theta[BETA]
    size = len(y)
    shocks, variances = filter_path(y, theta)
    precision = 1 / np.sqrt(variances[:size])
    z = shocks * precision
    terms = law_terms(z, theta[NU], theta[TILT])
    slopes = _shock_slopes(y, shocks, theta[MU], theta[AR], theta[MA])
    # The first variance is the mean squared shock, so it too moves with the mean's parameters.
    by_mu = by_ar = by_ma = by_omega = by_alpha = by_gamma = by_beta = loglik = 0.0
    for t in range(size):
        by_mu += 2 * shocks[t] * slopes[0, t] / size
        by_ar += 2 * shocks[t] * slopes[1, t] / size
        by_ma += 2 * shocks[t] * slopes[2, t] / size
        loglik += terms[0, t] + log(precision[t])
    scores = np.empty((len(theta), size))
    for t in range(size):
        per_shock = terms[1, t] * precision[t]
        per_variance = -0.5 * (1 + terms[1, t] * z[t]) * precision[t] ** 2
        scores[MU, t] = per_variance * by_mu + per_shock * slopes[0, t]
        scores[AR, t] = per_variance * by_ar + per_shock * slopes[1, t]
        scores[MA, t] = per_variance * by_ma + per_shock * slopes[2, t]
        scores[OMEGA, t] = per_variance * by_omega
        scores[ALPHA, t] = per_variance * by_alpha
        scores[GAMMA, t] = per_variance * by_gamma
        scores[BETA, t] = per_variance * by_beta
        scores[NU, t] = terms[2, t]
        scores[TILT, t] = terms[3, t]
        fall = min(shocks[t], 0.0)
        response = 2 * (alpha * shocks[t] + gamma * fall)
        by_mu = response * slopes[0, t] + beta * by_mu
        by_ar = response * slopes[1, t] + beta * by_ar
        by_ma = response * slopes[2, t] + beta * by_ma
        by_omega = 1 + beta * by_omega
        by_alpha = shocks[t] ** 2 + beta * by_alpha
        by_gamma = fall**2 + beta * by_gamma
        by_beta = variances[t] + beta * by_beta
    return loglik, scores


def run_forward(theta: Array, mean: Array | float, variance: Array | float, innovations: Array) -> Array:
    """Returns from innovations of shape (days, paths), given the first day's mean and variance.

    Each parameter is a number, or a vector with one entry for each path.
    """
    mu, ar, ma, omega, alpha, gamma, beta = theta[:NU]
    returns = np.empty_like(innovations)
    for day, z in enumerate(innovations):
        shock = np.sqrt(variance) * z
        returns[day] = mean + shock
        if day + 1 < len(innovations):
            mean = mu + ar * (returns[day] - mu) + ma * shock
            variance = omega + (alpha + gamma * (shock < 0)) * shock**2 + beta * variance
    return returns
