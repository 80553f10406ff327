"""The CAViaR recursion, its score, and the search for its weights, on losses of variance 1."""

import math

import numpy as np

from tailcast._numerics import Array, kernel
from tailcast._numerics.arrays import sorted_quantile
from tailcast._numerics.elementary import log

#: The constant, the weights of yesterday's gain and loss, and that of yesterday's VaR.
LOW, HIGH = np.array([1e-4, 0.0, 0.0, 0.0]), np.array([5.0, 2.0, 2.0, 0.999])
_WEIGHTS = len(LOW)
_MEMORIES = (0.95, 0.85, 0.6)
#: The search ends when the corners of its simplex are this close, in every weight and in their scores.
WEIGHT_TOLERANCE, SCORE_TOLERANCE = 1e-3, 1e-5
_MOST_SCORES = 800


def first_var(losses: Array, level: float) -> float:
    return max(sorted_quantile(np.sort(losses[:300]), level), 0.01)


def var_path(losses: Array, b: Array, level: float) -> Array:
    """The VaR of each day and of the day after."""
    path = np.empty(len(losses) + 1)
    path[0] = first_var(losses, level)
    score(b, losses, level, path)
    return path


def estimate(losses: Array, level: float) -> Array:
    """The four weights, and the ratio of ES to VaR."""
    typical = max(sorted_quantile(np.sort(losses), level), 0.05)
    path = np.full(len(losses) + 1, first_var(losses, level))
    starts = (np.append((1 - memory) * typical * np.array([0.3, 0.6, 1.4]), memory) for memory in _MEMORIES)
    best = min((descend(start, losses, level, path) for start in starts), key=lambda corner: corner[-1])
    return np.append(best[:-1], score(best, losses, level, path)[1])


def descend(start: Array, losses: Array, level: float, path: Array) -> Array:
    """The weights at a local minimum, followed by their score. That has kinks, so the search uses no derivatives."""
    corners = np.clip(start, LOW, HIGH) * (1 + 0.05 * np.eye(_WEIGHTS + 1, _WEIGHTS, -1))
    simplex = np.zeros((_WEIGHTS + 1, _WEIGHTS + 1))
    simplex[:, :-1] = np.minimum(corners, 2 * HIGH - corners)
    _nelder_mead(simplex, np.empty((2, _WEIGHTS)), losses, level, path)
    return simplex[0]


@kernel
def score(b: Array, losses: Array, level: float, path: Array) -> tuple[float, float]:
    """The mean FZ0 score at the best ratio of ES to VaR, which has a closed form; and that ratio.

    ``path`` begins with the first day's VaR, and receives those of the later days.
    """
    constant, on_gain, on_loss, memory = b[0], b[1], b[2], b[3]
    days, var, excess, size = len(losses), path[0], 0.0, 0.0
    # The news is a loop of its own, so that the recursion waits for only one product a day.
    for t in range(days):
        path[t + 1] = constant + (on_loss if losses[t] > 0 else -on_gain) * losses[t]
    for t in range(days):
        var = path[t + 1] = path[t + 1] + memory * var
    for t in range(days):
        excess += losses[t] / path[t] - 1 if losses[t] > path[t] else 0.0
        size += log(path[t])
    ratio = 1 + excess / (days * (1 - level))
    return math.log(ratio) + size / days, ratio


@kernel
def _nelder_mead(simplex: Array, trials: Array, losses: Array, level: float, path: Array) -> None:
    """Nelder and Mead's search, with the steps and the clipping of SciPy's.

    Each row of ``simplex`` is a corner and then its score. The best corner ends up first.
    """
    worst = last = _WEIGHTS
    first_unscored = scores = 0
    while True:
        for row in range(first_unscored, worst + 1):
            simplex[row, last] = score(simplex[row], losses, level, path)[0]
            scores += 1
        if _sort_corners(simplex) or scores >= _MOST_SCORES:
            return
        # Reflect the worst corner through the centre of the others. Then perhaps try further out, or further in.
        reach, to_beat, chosen = 1.0, simplex[worst, last], -1
        for attempt in range(2):
            for j in range(_WEIGHTS):
                centre = (simplex[0, j] + simplex[1, j] + simplex[2, j] + simplex[3, j]) / _WEIGHTS
                weight = centre + reach * (centre - simplex[worst, j])
                trials[attempt, j] = LOW[j] if weight < LOW[j] else HIGH[j] if weight > HIGH[j] else weight
            value = score(trials[attempt], losses, level, path)[0]
            scores += 1
            if attempt == 1:
                if value < to_beat:
                    chosen, to_beat = 1, value
            elif value < simplex[worst - 1, last]:
                reach, chosen, to_beat = 2.0, 0, value
                if value >= simplex[0, last]:
                    break
            elif value < to_beat:
                reach, to_beat = 0.5, value
            else:
                reach = -0.5
        if chosen >= 0:
            for j in range(_WEIGHTS):
                simplex[worst, j] = trials[chosen, j]
            simplex[worst, last], first_unscored = to_beat, worst + 1
        else:
            for row in range(1, worst + 1):
                for j in range(_WEIGHTS):
                    simplex[row, j] = (simplex[0, j] + simplex[row, j]) / 2
            first_unscored = 1


@kernel
def _sort_corners(simplex: Array) -> bool:
    """Put the best corner first, and say whether the others have closed in on it."""
    for unsorted in range(1, _WEIGHTS + 1):
        row = unsorted
        while row > 0 and simplex[row, _WEIGHTS] < simplex[row - 1, _WEIGHTS]:
            for j in range(_WEIGHTS + 1):
                simplex[row, j], simplex[row - 1, j] = simplex[row - 1, j], simplex[row, j]
            row -= 1
    for row in range(1, _WEIGHTS + 1):
        for j in range(_WEIGHTS + 1):
            if abs(simplex[row, j] - simplex[0, j]) > (WEIGHT_TOLERANCE if j < _WEIGHTS else SCORE_TOLERANCE):
                return False
    return True
