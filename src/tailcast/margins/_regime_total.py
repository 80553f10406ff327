"""The total of :func:`_regime_model.daily_loglik`, which is all that a sampler needs, at a fraction of its cost.

A day's density in a regime is ``constant * v^(nu / 2) / w^((nu + 1) / 2)``, where ``v`` is the variance and ``w`` is
that variance widened by the shock. A sum of logarithms needs only one for each several factors. And Hamilton's filter
for two regimes needs only the ratio of their densities, and is a product of matrices that can be taken in blocks.
"""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.elementary import exp, log
from tailcast.margins._law_kernels import standardisation
from tailcast.margins._regime_model import (
    LONG_RUN,
    NU,
    TILT,
    Form,
    regime,
    stationary_probabilities,
    transition,
)

#: The days that share a logarithm, and that the filter takes in one step.
_BLOCK = 4


@kernel
def _sum_of_logs(values: Array) -> float:
    total = 0.0
    for block in range(len(values) // _BLOCK):
        product = 1.0
        for day in range(_BLOCK):
            product *= values[_BLOCK * block + day]
        total += log(product)
    return total


@kernel
def _log_mixture(ratios: Array, theta: Array, steps: Array) -> float:
    """The log-likelihood when the first regime's densities are ``ratios``, and the second's are 1."""
    p11, p12 = transition(theta, 2, 0, 0), transition(theta, 2, 0, 1)
    p21, p22 = transition(theta, 2, 1, 0), transition(theta, 2, 1, 1)
    for block in range(len(ratios) // _BLOCK):
        a, b, c, d = 1.0, 0.0, 0.0, 1.0
        for day in range(_BLOCK):
            a, c = a * ratios[_BLOCK * block + day], c * ratios[_BLOCK * block + day]
            a, b, c, d = a * p11 + b * p21, a * p12 + b * p22, c * p11 + d * p21, c * p12 + d * p22
        steps[0, block], steps[1, block], steps[2, block], steps[3, block] = a, b, c, d
    start = stationary_probabilities(theta, 2)
    calm, wild, total = start[0], start[1], 0.0
    for block in range(len(ratios) // _BLOCK):
        calm, wild = calm * steps[0, block] + wild * steps[2, block], calm * steps[1, block] + wild * steps[3, block]
        size = calm + wild
        if not 1e-100 < size < 1e100:
            calm, wild, total = calm / size, wild / size, total + math.log(size)
    return total + math.log(calm + wild)


@kernel
def total_loglik(y: Array, shocks: Array, variances: Array, theta: Array, form: Form) -> float:
    """For one or two regimes, and a finite ``nu``. It is not finite if a block's product overflows."""
    days, nu, first = len(y), theta[NU], 1 if form.start == LONG_RUN else 0
    blocks = (days + _BLOCK - 1) // _BLOCK
    room = np.empty((5, blocks * _BLOCK))
    # These hold the last regime's values, once those of the regime before have gone into the ratios.
    own, widened, ratios, powers = room[0], room[1], room[2], room[3]
    constant = 1.0
    for k in range(form.regimes):
        tilt, variance = regime(theta, k)[TILT], variances[k]
        peak, shift, spread = standardisation(nu, tilt)
        left, right = 1 / ((1 - tilt) * (1 - tilt) * (nu - 2)), 1 / ((1 + tilt) * (1 + tilt) * (nu - 2))
        for t in range(days):
            sigma = math.sqrt(variance[t])
            x = spread * shocks[t] + shift * sigma
            wide = variance[t] + x * x * (left if x < 0 else right)
            if k == 1:
                ratios[t] = constant / (peak * spread) * sigma / own[t]
                powers[t] = wide * own[t] * own[t] / (widened[t] * variance[t])
            own[t], widened[t] = sigma, wide
        constant = peak * spread
    if form.regimes == 2:
        for t in range(days):
            powers[t] = (nu + 1) / 2 * log(powers[t])
        for t in range(days):
            ratios[t] *= exp(powers[t])
    # A day that is left out has a density of 1 in every regime, as have those that fill the last block.
    counted = 0
    for t in range(days):
        counts = (t >= first) & ((y[t] != 0) | (not form.zeros_missing))
        counted += counts
        own[t], widened[t], ratios[t] = (own[t], widened[t], ratios[t]) if counts else (1.0, 1.0, 1.0)
    for t in range(days, len(own)):
        own[t] = widened[t] = ratios[t] = 1.0
    total = counted * math.log(constant) + nu * _sum_of_logs(own) - (nu + 1) / 2 * _sum_of_logs(widened)
    return total + _log_mixture(ratios, theta, room[4].reshape(_BLOCK, blocks)) if form.regimes == 2 else total
