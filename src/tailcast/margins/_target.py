"""The posterior density in coordinates that have no constraints.

In order, the coordinates are: mu; artanh of ar1 and ma1; a logit of nu; for each regime, the log of omega's excess
over its bound, the log-ratios of the shares of persistence, and artanh of the tilt; and each move's log-odds against
staying. Parameters that a form does not have are left out.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast.margins._law_kernels import downside_variance
from tailcast.margins._regime_model import (
    ALPHA,
    AR,
    BETA,
    FIRST_REGIME,
    GAMMA,
    MA,
    MU,
    NU,
    OMEGA,
    PER_REGIME,
    TILT,
    Form,
    daily_loglik,
    mean_variance,
    regime,
    shocks_of,
    variance_paths,
)
from tailcast.margins._regime_total import total_loglik
from tailcast.margins.priors import ARMA_ROW, MU_ROW, NU_BOUNDS_ROW, NU_ROW, OMEGA_BOUNDS_ROW, REGIMES_ROW

#: Beyond this, exponentials lose the digits that the Jacobian needs.
REACH = 25.0


def shared_size(form: Form) -> int:
    return form.mean + form.ar + form.ma + form.heavy


def regime_size(form: Form) -> int:
    return 3 + form.leverage + form.skewed


@kernel
def _normal(value: float, prior: Array) -> float:
    return -0.5 * ((value - prior[0]) / prior[1]) ** 2


@kernel
def _fill_regime(x: Array, own: Array, nu: float, form: Form, prior: Array) -> float:
    """Set one regime's parameters from the coordinates at the start of ``x``; return prior plus Jacobian."""
    shares = 3 if form.leverage else 2
    own[OMEGA], total = prior[OMEGA_BOUNDS_ROW, 0] + math.exp(x[0]), x[0]
    if form.skewed:
        own[TILT] = math.tanh(x[1 + shares])
        total += x[1 + shares] + _normal(math.exp(x[1 + shares]), prior[TILT])
    divisor = 1.0
    for i in range(1, 1 + shares):
        divisor += math.exp(x[i]) * form.stationary
        total += x[i]
    total -= (shares + 1) * math.log(divisor)
    own[ALPHA], own[BETA] = math.exp(x[1]) / divisor, math.exp(x[shares]) / divisor
    if form.leverage:
        down = downside_variance(nu, own[TILT])
        own[GAMMA] = math.exp(x[2]) / divisor / down
        total -= math.log(down)
        if not form.positive_gamma:
            own[ALPHA] /= 1 - down
            own[GAMMA] -= own[ALPHA]
            total -= math.log(1 - down)
        total += _normal(own[GAMMA], prior[GAMMA])
    for i in (OMEGA, ALPHA, BETA):
        total += _normal(own[i], prior[i])
    return total if own[OMEGA] <= prior[OMEGA_BOUNDS_ROW, 1] else -math.inf


@kernel
def natural(x: Array, form: Form, prior: Array) -> tuple[Array, float]:
    """The model's vector at these coordinates, and the log of the prior density times the Jacobian."""
    regimes = form.regimes
    theta, total, at = np.zeros(FIRST_REGIME + regimes * (PER_REGIME + regimes)), 0.0, 0
    if form.mean:
        theta[MU], at = x[0], 1
        total += _normal(theta[MU], prior[MU_ROW])
    for place, free in ((AR, form.ar), (MA, form.ma)):
        if free:
            theta[place], at = math.tanh(x[at]), at + 1
            total += _normal(theta[place], prior[ARMA_ROW]) + math.log(1 - theta[place] ** 2)
    theta[NU] = math.inf
    if form.heavy:
        low, high, share = prior[NU_BOUNDS_ROW, 0], prior[NU_BOUNDS_ROW, 1], 1 / (1 + math.exp(-x[at]))
        theta[NU], at = low + (high - low) * share, at + 1
        total += (prior[NU_ROW, 0] - 1) * math.log(theta[NU]) - prior[NU_ROW, 1] * theta[NU]
        total += math.log(share * (1 - share))
    for k in range(regimes):
        total += _fill_regime(x[at:], regime(theta, k), theta[NU], form, prior)
        at += 3 + form.leverage + form.skewed
    for k in range(regimes):
        row = theta[FIRST_REGIME + regimes * (PER_REGIME + k) :][:regimes]
        for j in range(regimes):
            row[j] = 1.0 if j == k else math.exp(x[at])
            at += j != k
        divisor = row.sum()
        for j in range(regimes):
            row[j] /= divisor
            total += (prior[REGIMES_ROW, 0] if j == k else 1.0) * math.log(row[j])
    return theta, total


@kernel
def log_posterior(x: Array, y: Array, form: Form, prior: Array) -> float:
    """Up to a constant, where the regimes are in order of their mean variance.

    Relabelling the regimes leaves the posterior unchanged, so one ordering stands for all. The mean variance is
    used because it is far steadier than the long-run variance, by which the draws are sorted afterwards.
    """
    for value in x:
        if not abs(value) <= REACH:
            return -math.inf
    theta, total = natural(x, form, prior)
    shocks = shocks_of(y, theta)
    variances = variance_paths(shocks, theta, form)
    for k in range(1, form.regimes):
        if not mean_variance(variances, k) >= mean_variance(variances, k - 1) >= prior[REGIMES_ROW, 1]:
            return -math.inf
    loglik = total_loglik(y, shocks, variances, theta, form) if form.heavy and form.regimes < 3 else math.nan
    total += loglik if math.isfinite(loglik) else daily_loglik(y, theta, form)[0].sum()
    return total if math.isfinite(total) else -math.inf


@kernel
def objective(x: Array, y: Array, form: Form, prior: Array, with_prior: bool) -> tuple[float, Array]:
    """The log-likelihood or log posterior, and its scores by forward differences; the first day carries the prior."""
    scores, moved = np.empty((len(x), len(y))), x.copy()
    theta, log_prior = natural(x, form, prior)
    daily, levels = daily_loglik(y, theta, form)
    for i in range(len(x)):
        moved[i] += 1e-7
        theta, moved_prior = natural(moved, form, prior)
        nudged = daily_loglik(y, theta, form)[0]
        for t in range(len(y)):
            scores[i, t] = (nudged[t] - daily[t]) / 1e-7
        if with_prior:
            scores[i, 0] += (moved_prior - log_prior) / 1e-7
        moved[i] = x[i]
    if form.regimes > 1 and levels.min() < prior[REGIMES_ROW, 1]:
        return -math.inf, scores
    return daily.sum() + (log_prior if with_prior else 0.0), scores
