"""VaR and ES of a sample of losses."""

import math
from collections.abc import Sequence

import numpy as np

from tailcast._numerics import Array
from tailcast.errors import FitError, InputError


def tail_weights(size: int, level: float) -> Array:
    """The weights that ES gives the largest of ``size`` sorted losses; the first of those is the VaR.

    VaR is the order statistic ``ceil(size * level)``. ES averages the worst ``size * (1 - level)`` losses,
    counting the VaR itself for the fraction that is left.
    """
    # 0.07 * 100 is 7.000000000000001, which would round up to the wrong order statistic.
    position = round(size * level, 7)
    rank = math.ceil(position)
    if rank >= size:
        raise InputError(
            f"{size} draws or days leave none beyond the {100 * level:g}% VaR; "
            f"at least {math.ceil(round(1 / (1 - level), 7))} are needed"
        )
    weights = np.ones(size - rank + 1)
    weights[0] = rank - position
    return weights / weights.sum()


def sample_risk(losses: Array, levels: Sequence[float]) -> Array:
    """Shape (levels, 2): VaR and ES, both from the same sample."""
    ordered = np.sort(losses)
    if not math.isfinite(ordered[-1]):
        raise FitError("the model's simulated losses are not finite")
    risk = np.empty((len(levels), 2))
    for row, level in enumerate(levels):
        weights = tail_weights(len(ordered), level)
        tail = ordered[-len(weights) :]
        risk[row] = tail[0], tail[0] + weights @ (tail - tail[0])
    return risk
