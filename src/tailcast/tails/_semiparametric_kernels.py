"""The loops of the semi-parametric distribution.

``centre`` holds the distribution function on an even grid between the two thresholds. ``tails`` has a row for the
lower tail and one for the upper, each with the threshold, shape, scale and fraction of a GPD of losses.
"""

import math

import numpy as np
from numpy.typing import NDArray

from tailcast._numerics import CLIP, Array, kernel
from tailcast._numerics.elementary import exp, log
from tailcast.tails.gpd import MIN_EXCEEDANCES, maximise_profile

#: The centre is piecewise linear on this many intervals, which makes it exactly invertible.
INTERVALS = 256
#: The unit interval is cut into this many equal bins, each of which knows the interval that its lower end is in.
BINS = 1024
#: The Gaussian kernel reaches six bandwidths beyond either end of the grid, and a bandwidth is at most the whole grid.
MOST_CELLS = 13 * INTERVALS + 4
Guide = NDArray[np.uint8]
#: A shape of 0 is a limit of the formulas. This close to it they give that limit to seven digits, and closer, fewer.
LEAST_SHAPE = 1e-8


@kernel
def fill_fit(z: Array, quartile_range: float, tails: Array, room: Array, centre: Array, guide: Guide) -> bool:
    """Complete ``tails``, which holds the thresholds, and then the centre, from residuals in ascending order.

    Returns whether both tails have enough exceedances. ``room`` is as long as ``z``, and at least ``MOST_CELLS``.
    """
    for side in range(2):
        count = 0
        while count < len(z):
            room[count] = (z[len(z) - 1 - count] if side else -z[count]) - tails[side, 0]
            if not room[count] > 0:
                break
            count += 1
        if count < MIN_EXCEEDANCES:
            return False
        shape, tails[side, 2] = maximise_profile(room[:count])
        tails[side, 1], tails[side, 3] = shape if shape else LEAST_SHAPE, count / len(z)
    _fill_centre(z, quartile_range, tails, room, centre, guide)
    return True


@kernel
def _fill_centre(z: Array, quartile_range: float, tails: Array, counts: Array, centre: Array, guide: Guide) -> None:
    """The kernel distribution function with Silverman's bandwidth, rescaled to meet both tails.

    Each residual is split between its two neighbouring grid points, so the kernel is evaluated once for
    each distance and not once for each pair. ``counts`` is room for that, and ``centre`` starts as zeros.
    """
    mean = square = 0.0
    for i in range(len(z)):
        mean += (z[i] - z[0]) / len(z)
        square += (z[i] - z[0]) * (z[i] - z[0]) / len(z)
    deviation, low = math.sqrt(square - mean * mean), -tails[0, 0]
    spread, spacing = (
        deviation if deviation < quartile_range / 1.34 else quartile_range / 1.34,
        (tails[1, 0] - low) / INTERVALS,
    )
    width = 0.9 * spread * len(z) ** -0.2 / spacing
    width = float(INTERVALS) if width > INTERVALS else width if width > 1 else 1.0
    reach = int(6 * width) + 1
    for i in range(INTERVALS + 2 * reach + 2):
        counts[i] = 0.0
    for i in range(len(z)):
        position = (z[i] - low) / spacing + reach
        if 0 <= position < INTERVALS + 2 * reach + 1:
            cell = int(position)
            counts[cell] += 1 - (position - cell)
            counts[cell + 1] += position - cell
    # The kernel is symmetric, so each of its masses serves the cells at that distance on both sides.
    previous = 0.5
    for distance in range(reach + 1):
        current = 0.5 * math.erfc((distance + 1) / (width * math.sqrt(2)))
        for i in range(INTERVALS):
            # Unsigned positions need no test for counting from the end, which would stop the loop from vectorising.
            pair = counts[np.uint64(i + reach - distance)] + counts[np.uint64(i + reach + 1 + distance)]
            centre[i + 1] += (previous - current) * pair
        previous = current
    for i in range(INTERVALS):
        # A trace of mass everywhere keeps the function increasing across a gap in the data.
        centre[i + 1] += centre[i] + 1e-6
    stretch, filled = (1 - tails[0, 3] - tails[1, 3]) / centre[INTERVALS], 0
    for i in range(INTERVALS + 1):
        centre[i] = tails[0, 3] + stretch * centre[i]
        while i and filled < BINS and (filled < centre[i] * BINS or i == INTERVALS):
            guide[filled] = i - 1
            filled += 1


@kernel
def fill_cdf(z: Array, tails: Array, centre: Array, u: Array) -> None:
    """The tails' formula is applied to every point first: a loop without branches vectorises, and so is quicker."""
    low, low_shape, low_scale, low_share = -tails[0, 0], tails[0, 1], tails[0, 2], tails[0, 3]
    high, high_shape, high_scale, high_share = tails[1, 0], tails[1, 1], tails[1, 2], tails[1, 3]
    for i in range(len(z)):
        below = z[i] < low
        shape = low_shape if below else high_shape
        base = 1 + shape * ((low - z[i]) / low_scale if below else (z[i] - high) / high_scale)
        base = 1e-16 if base < 1e-16 else 1e300 if base > 1e300 else base
        tail = (low_share if below else high_share) * exp(-log(base) / shape)
        tail = CLIP if tail < CLIP else tail
        u[i] = tail if below else 1 - tail
    for i in range(len(z)):
        if low <= z[i] <= high:
            place = (z[i] - low) / (high - low) * INTERVALS
            cell = int(place) if place < INTERVALS else INTERVALS - 1
            u[i] = centre[cell] + (place - cell) * (centre[cell + 1] - centre[cell])


@kernel
def fill_ppf(u: Array, tails: Array, centre: Array, guide: Guide, z: Array) -> None:
    """The inverse of :func:`fill_cdf`. Here the centre's formula goes first, and the tails' overrides it."""
    low, low_shape, low_scale, low_share = -tails[0, 0], tails[0, 1], tails[0, 2], tails[0, 3]
    high, high_shape, high_scale, high_share = tails[1, 0], tails[1, 1], tails[1, 2], tails[1, 3]
    end = centre[INTERVALS]
    for i in range(len(u)):
        # The mask keeps any input inside the guide.
        p = u[i] if u[i] < end else end
        cell = np.uint32(guide[int(p * BINS) & (BINS - 1)])
        # A bin seldom holds two grid points, so the first step is taken without a branch to mispredict.
        cell = np.uint32(cell + (centre[cell + 1] < p))
        while centre[cell + 1] < p:
            cell = np.uint32(cell + 1)
        z[i] = cell + (p - centre[cell]) / (centre[cell + 1] - centre[cell])
    for i in range(len(u)):
        below, inside = u[i] < low_share, u[i] <= end
        shape, tail = low_shape if below else high_shape, u[i] if below else 1 - u[i]
        depth = log((low_share if below else high_share) / (CLIP if tail < CLIP else tail))
        excess = (exp(shape * depth) - 1) / shape
        between = low + (high - low) / INTERVALS * z[i]
        z[i] = low - low_scale * excess if below else between if inside else high + high_scale * excess
