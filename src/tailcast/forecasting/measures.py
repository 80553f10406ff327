"""VaR and ES of a sample of losses."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from tailcast._numerics import Array
from tailcast.errors import FitError, InputError


@lru_cache(maxsize=16)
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
    weightings = [tail_weights(len(losses), level) for level in levels]
    unused = len(losses) - max(map(len, weightings))
    worst = losses.copy()
    worst.partition(unused)
    worst = worst[unused:]
    worst.sort()
    if not math.isfinite(worst[-1]):
        raise FitError("the model's simulated losses are not finite")
    risk = []
    for weights in weightings:
        var = worst.item(-len(weights))
        risk.append((var, var + weights.dot(worst[-len(weights) :] - var)))
    return np.array(risk)
