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


#: The rows of scratch space that :func:`fill_scores` needs. The first three are the shocks' derivatives.
_SHOCK, _VARIANCE, _Z, _BY_Z, SCRATCH_ROWS = range(OMEGA, OMEGA + 5)


def filter_path(y: Array, theta: Array) -> tuple[Array, Array]:
    """Shocks for each row, and variances for each row and the day after."""
    shocks, variances = np.empty(len(y)), np.empty(len(y) + 1)
    _fill_path(y, theta, shocks, variances)
    return shocks, variances


def loglik_and_scores(y: Array, theta: Array) -> tuple[float, Array]:
    """The log-likelihood, and each row's derivatives by the nine parameters, shape (9, rows)."""
    scores = np.empty((len(NAMES), len(y)))
    return fill_scores(y, theta, np.empty((SCRATCH_ROWS, len(y))), scores), scores


@kernel
def _fill_path(y: Array, theta: Array, shocks: Array, variances: Array) -> None:
    mu, ar, ma = theta[MU], theta[AR], theta[MA]
    omega, alpha, gamma, beta = theta[OMEGA], theta[ALPHA], theta[GAMMA], theta[BETA]
    shock = before = total = 0.0
    for t in range(len(y)):
        shock = shocks[t] = y[t] - mu - ar * before - ma * shock
        before = y[t] - mu
        total += shock * shock
    variance = variances[0] = total / len(y)
    for t in range(len(y)):
        shock = shocks[t]
        variance = variances[t + 1] = omega + (alpha + gamma * (shock < 0)) * shock * shock + beta * variance


@kernel
def _digamma(x: float) -> float:
    """The asymptotic series, after stepping up to where it is accurate to 1e-12."""
    total = 0.0
    while x < 10:
        total -= 1 / x
        x += 1
    f = 1 / (x * x)
    return total + math.log(x) - 0.5 / x - f * (1 / 12 - f * (1 / 120 - f * (1 / 252 - f / 240)))


@kernel
def _law_terms(z: Array, nu: float, tilt: float, by_z: Array, by_nu: Array, by_tilt: Array) -> float:
    """The sum of the log densities at ``z``. Their derivatives fill the last three arguments."""
    total = 0.0
    if nu == math.inf:
        for t in range(len(z)):
            total -= 0.5 * (z[t] * z[t] + math.log(2 * math.pi))
            by_z[t], by_nu[t], by_tilt[t] = -z[t], 0.0, 0.0
        return total
    peak, shift, spread = standardisation(nu, tilt)
    log_peak_by_nu = (_digamma((nu + 1) / 2) - _digamma(nu / 2) - 1 / (nu - 2)) / 2
    shift_by_nu = shift * (log_peak_by_nu + 1 / (nu - 2) - 1 / (nu - 1))
    shift_by_tilt = 4 * peak * (nu - 2) / (nu - 1)
    spread_by_nu = -shift * shift_by_nu / spread
    spread_by_tilt = (3 * tilt - shift * shift_by_tilt) / spread
    constant, left, right = math.log(peak * spread), 1 / (1 - tilt), 1 / (1 + tilt)
    for t in range(len(z)):
        value = z[t]
        side = 1.0 if spread * value + shift >= 0 else -1.0
        narrowing = right if side > 0 else left
        x = (spread * value + shift) * narrowing
        log_kernel = log(1 + x * x / (nu - 2))
        pull = -(nu + 1) * x / (nu - 2 + x * x)
        total += constant - (nu + 1) / 2 * log_kernel
        by_z[t] = pull * spread * narrowing
        by_nu[t] = (
            log_peak_by_nu
            + spread_by_nu / spread
            - log_kernel / 2
            + pull * ((spread_by_nu * value + shift_by_nu) * narrowing - x / (2 * (nu - 2)))
        )
        by_tilt[t] = spread_by_tilt / spread + pull * narrowing * (spread_by_tilt * value + shift_by_tilt - side * x)
    return total


@kernel
def _recursions(y: Array, theta: Array, scratch: Array, slopes: Array) -> None:
    """The path with its derivatives: the variances' go to ``slopes``, and all else to ``scratch``."""
    mu, ar, ma = theta[MU], theta[AR], theta[MA]
    omega, alpha, gamma, beta = theta[OMEGA], theta[ALPHA], theta[GAMMA], theta[BETA]
    size = len(y)
    shock, shock_by_mu, shock_by_ar, shock_by_ma = y[0] - mu, -1.0, 0.0, 0.0
    # The first variance is the mean squared shock, so it too moves with the mean's parameters.
    variance = by_mu = by_ar = by_ma = by_omega = by_alpha = by_gamma = by_beta = 0.0
    for t in range(size):
        if t:
            shock_by_mu = ar - 1 - ma * shock_by_mu
            shock_by_ar = mu - y[t - 1] - ma * shock_by_ar
            shock_by_ma = -shock - ma * shock_by_ma
            shock = y[t] - mu - ar * (y[t - 1] - mu) - ma * shock
        scratch[_SHOCK, t], scratch[MU, t], scratch[AR, t], scratch[MA, t] = (
            shock,
            shock_by_mu,
            shock_by_ar,
            shock_by_ma,
        )
        variance += shock * shock
        by_mu += shock * shock_by_mu
        by_ar += shock * shock_by_ar
        by_ma += shock * shock_by_ma
    variance, by_mu, by_ar, by_ma = variance / size, 2 * by_mu / size, 2 * by_ar / size, 2 * by_ma / size
    for t in range(size):
        scratch[_VARIANCE, t], slopes[MU, t], slopes[AR, t], slopes[MA, t] = variance, by_mu, by_ar, by_ma
        slopes[OMEGA, t], slopes[ALPHA, t], slopes[GAMMA, t], slopes[BETA, t] = by_omega, by_alpha, by_gamma, by_beta
        shock = scratch[_SHOCK, t]
        fall = min(shock, 0.0)
        response = alpha * shock + gamma * fall
        by_mu = 2 * response * scratch[MU, t] + beta * by_mu
        by_ar = 2 * response * scratch[AR, t] + beta * by_ar
        by_ma = 2 * response * scratch[MA, t] + beta * by_ma
        by_omega = 1 + beta * by_omega
        by_alpha = shock * shock + beta * by_alpha
        by_gamma = fall * fall + beta * by_gamma
        by_beta = variance + beta * by_beta
        variance = omega + response * shock + beta * variance


@kernel
def fill_scores(y: Array, theta: Array, scratch: Array, scores: Array) -> float:
    """:func:`loglik_and_scores` in the caller's arrays. All but the recursions is in loops that vectorise."""
    _recursions(y, theta, scratch, scores)
    shocks, variances, z, by_z = scratch[_SHOCK], scratch[_VARIANCE], scratch[_Z], scratch[_BY_Z]
    # Each of these takes the row of something that is no longer needed, so that more stays in the processor's cache.
    precisions, per_shock, per_variance = variances, by_z, shocks
    loglik = 0.0
    for t in range(len(y)):
        precision = precisions[t] = 1 / math.sqrt(variances[t])
        z[t] = shocks[t] * precision
        loglik += log(precision)
    loglik += _law_terms(z, theta[NU], theta[TILT], by_z, scores[NU], scores[TILT])
    for t in range(len(y)):
        per_variance[t] = -0.5 * (1 + by_z[t] * z[t]) * precisions[t] * precisions[t]
        per_shock[t] = by_z[t] * precisions[t]
    for i in range(OMEGA):
        for t in range(len(y)):
            scores[i, t] = per_variance[t] * scores[i, t] + per_shock[t] * scratch[i, t]
    for i in range(OMEGA, NU):
        for t in range(len(y)):
            scores[i, t] *= per_variance[t]
    return loglik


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
