"""The ARMA(1,1)-GJR-GARCH(1,1) recursions, with analytic derivatives.

Every function takes the full vector of parameters; a smaller model holds the others at zero. ``nu`` of
infinity is the normal law.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import log, multiply_add
from tailcast.margins._law_kernels import standardisation

NAMES = ("mu", "ar1", "ma1", "omega", "alpha1", "gamma1", "beta1", "nu", "skew")
MU, AR, MA, OMEGA, ALPHA, GAMMA, BETA, NU, TILT = range(len(NAMES))


#: The rows of the scratch space that :func:`fill_gradient` works in. Three hold the log density's derivatives.
_SHOCK, _VARIANCE, _BY_Z, _BY_NU, _BY_TILT, _SPARE, SCRATCH_ROWS = range(7)


def filter_path(y: Array, theta: Array) -> tuple[Array, Array]:
    """Shocks for each row, and variances for each row and the day after."""
    shocks, variances = np.empty(len(y)), np.empty(len(y) + 1)
    variances[-1] = _fill_path(y, theta, shocks, variances)
    return shocks, variances


def loglik_and_scores(y: Array, theta: Array) -> tuple[float, Array]:
    """The log-likelihood, and each row's derivatives by the nine parameters, shape (9, rows)."""
    scratch = np.empty((SCRATCH_ROWS, len(y)))
    return fill_gradient(y, theta, scratch, np.empty(len(NAMES))), scores_from(y, theta, scratch)


def scores_from(y: Array, theta: Array, scratch: Array) -> Array:
    """Each row's derivatives, from what :func:`fill_gradient` left in ``scratch`` at the same parameters."""
    scores = np.empty((len(NAMES), len(y)))
    scores[NU], scores[TILT] = scratch[_BY_NU], scratch[_BY_TILT]
    _fill_scores(y, theta, scratch[_SHOCK], scratch[_VARIANCE], scratch[_BY_Z], scores)
    return scores


@kernel
def _fill_scores(y: Array, theta: Array, shocks: Array, variances: Array, by_z: Array, scores: Array) -> None:
    """Each derivative of a shock or a variance follows the same recursion as the thing itself, with another input."""
    mu, ar, ma, alpha, gamma, beta = theta[MU], theta[AR], theta[MA], theta[ALPHA], theta[GAMMA], theta[BETA]
    shock_by_mu, shock_by_ar, shock_by_ma = -1.0, 0.0, 0.0
    by_mu = by_ar = by_ma = by_omega = by_alpha = by_gamma = by_beta = 0.0
    # The shocks' derivatives wait in the scores' rows. Through the mean squared shock, they move the first variance.
    for t in range(len(y)):
        shock, weight = shocks[t], 2 * shocks[t] / len(y)
        scores[MU, t], scores[AR, t], scores[MA, t] = shock_by_mu, shock_by_ar, shock_by_ma
        by_mu, by_ar, by_ma = by_mu + weight * shock_by_mu, by_ar + weight * shock_by_ar, by_ma + weight * shock_by_ma
        shock_by_mu = ar - 1 - ma * shock_by_mu
        shock_by_ar = mu - y[t] - ma * shock_by_ar
        shock_by_ma = -shock - ma * shock_by_ma
    for t in range(len(y)):
        shock, variance = shocks[t], variances[t]
        shock_by_mu, shock_by_ar, shock_by_ma = scores[MU, t], scores[AR, t], scores[MA, t]
        per_shock = by_z[t] / math.sqrt(variance)
        per_variance = -0.5 * (1 + per_shock * shock) / variance
        scores[MU, t] = per_variance * by_mu + per_shock * shock_by_mu
        scores[AR, t] = per_variance * by_ar + per_shock * shock_by_ar
        scores[MA, t] = per_variance * by_ma + per_shock * shock_by_ma
        scores[OMEGA, t], scores[ALPHA, t] = per_variance * by_omega, per_variance * by_alpha
        scores[GAMMA, t], scores[BETA, t] = per_variance * by_gamma, per_variance * by_beta
        fall = min(shock, 0.0)
        response = 2 * (alpha * shock + gamma * fall)
        by_mu = response * shock_by_mu + beta * by_mu
        by_ar = response * shock_by_ar + beta * by_ar
        by_ma = response * shock_by_ma + beta * by_ma
        by_omega = 1 + beta * by_omega
        by_alpha = shock * shock + beta * by_alpha
        by_gamma = fall * fall + beta * by_gamma
        by_beta = variance + beta * by_beta


@kernel
def _fill_path(y: Array, theta: Array, shocks: Array, variances: Array) -> float:
    """Returns the variance of the day after."""
    mu, ar, ma = theta[MU], theta[AR], theta[MA]
    omega, alpha, gamma, beta = theta[OMEGA], theta[ALPHA], theta[GAMMA], theta[BETA]
    shock = before = total = 0.0
    for t in range(len(y)):
        centred = y[t] - mu
        shock = shocks[t] = multiply_add(-ma, shock, centred - ar * before)
        before = centred
        total += shock * shock
    variance = total / len(y)
    for t in range(len(y)):
        shock, variances[t] = shocks[t], variance
        variance = multiply_add(beta, variance, omega + (alpha * shock + gamma * min(shock, 0.0)) * shock)
    return variance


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
def _law_terms(z: Array, nu: float, tilt: float, by_nu: Array, by_tilt: Array) -> tuple[float, float, float]:
    """The sum of the log densities at ``z``, and its derivatives by ``nu`` and ``tilt``.

    Each density's own derivatives fill ``by_nu`` and ``by_tilt``, and those by ``z`` replace it.
    """
    total = total_by_nu = total_by_tilt = 0.0
    if nu == math.inf:
        for t in range(len(z)):
            value = z[t]
            total -= 0.5 * (value * value + math.log(2 * math.pi))
            z[t], by_nu[t], by_tilt[t] = -value, 0.0, 0.0
        return total, 0.0, 0.0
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
        nu_slope = (
            log_peak_by_nu
            + spread_by_nu / spread
            - log_kernel / 2
            + pull * ((spread_by_nu * value + shift_by_nu) * narrowing - x / (2 * (nu - 2)))
        )
        tilt_slope = spread_by_tilt / spread + pull * narrowing * (spread_by_tilt * value + shift_by_tilt - side * x)
        z[t], by_nu[t], by_tilt[t] = pull * spread * narrowing, nu_slope, tilt_slope
        total += constant - (nu + 1) / 2 * log_kernel
        total_by_nu += nu_slope
        total_by_tilt += tilt_slope
    return total, total_by_nu, total_by_tilt


@kernel
def fill_gradient(y: Array, theta: Array, scratch: Array, gradient: Array) -> float:
    """Return the log-likelihood, and fill ``gradient`` with the sum of the scores.

    The sum needs only two recursions, which run backwards: ``later`` is the effect on the whole likelihood of the next
    day's variance, and then of the next day's shock.
    """
    mu, ar, ma, alpha, gamma, beta = theta[MU], theta[AR], theta[MA], theta[ALPHA], theta[GAMMA], theta[BETA]
    shocks, variances, by_z, spare = scratch[_SHOCK], scratch[_VARIANCE], scratch[_BY_Z], scratch[_SPARE]
    _fill_path(y, theta, shocks, variances)
    loglik = 0.0
    for t in range(len(y)):
        precision = spare[t] = 1 / math.sqrt(variances[t])
        by_z[t] = shocks[t] * precision
        loglik += log(precision)
    densities, gradient[NU], gradient[TILT] = _law_terms(
        by_z, theta[NU], theta[TILT], scratch[_BY_NU], scratch[_BY_TILT]
    )
    later = by_omega = by_alpha = by_gamma = by_beta = 0.0
    for t in range(len(y) - 1, -1, -1):
        shock, precision = shocks[t], spare[t]
        fall, per_shock = min(shock, 0.0), by_z[t] * precision
        by_omega += later
        by_alpha += later * shock * shock
        by_gamma += later * fall * fall
        by_beta += later * variances[t]
        spare[t] = per_shock + 2 * later * (alpha * shock + gamma * fall)
        later = multiply_add(beta, later, -0.5 * (1 + per_shock * shock) * precision * precision)
    gradient[OMEGA], gradient[ALPHA], gradient[GAMMA], gradient[BETA] = by_omega, by_alpha, by_gamma, by_beta
    # Every shock is also part of the first variance.
    through_first = 2 * later / len(y)
    later = total = by_ar = by_ma = 0.0
    for t in range(len(y) - 1, -1, -1):
        shock = shocks[t]
        by_ar -= later * (y[t] - mu)
        by_ma -= later * shock
        later = multiply_add(-ma, later, spare[t] + through_first * shock)
        total += later
    gradient[MU], gradient[AR], gradient[MA] = ar * (total - later) - total, by_ar, by_ma
    return loglik + densities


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
