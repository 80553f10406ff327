"""A natural cubic spline that goes on straight beyond its ends.

A mixture's forecast makes one for each asset on each day, and SciPy's would take longer than all the rest of it.
"""

import numpy as np
from scipy.linalg import lapack

from tailcast._numerics import Array, kernel


def natural_spline(knots: Array, values: Array, points: Array) -> Array:
    """The spline through ``values`` at ``points``. Beyond the knots it rises, as steeply as it ends."""
    widths = knots[1:] - knots[:-1]
    chords = (values[1:] - values[:-1]) / widths
    # Each knot's equation makes the second derivative continuous there, or 0 at an end.
    reach, diagonal, pulls = 1 / widths, np.zeros(len(knots)), np.zeros(len(knots))
    for side in (slice(1, None), slice(None, -1)):
        diagonal[side] += 2 * reach
        pulls[side] += 3 * chords * reach
    slopes, found = lapack.dgtsv(reach, diagonal, reach, pulls)[3], np.array(points, dtype=float, order="C")
    _evaluate(knots, values, slopes, chords, reach, found.ravel())
    return found


@kernel
def _evaluate(knots: Array, values: Array, slopes: Array, chords: Array, reach: Array, points: Array) -> None:
    last = len(knots) - 1
    for i in range(len(points)):
        # Counting has no branch to mispredict, and so beats bisection on this few knots.
        point, k = points[i], 0
        for j in range(1, last):
            k += knots[j] <= point
        inside = min(max(point, knots[0]), knots[last])
        offset, early, late = inside - knots[k], slopes[k] - chords[k], slopes[k + 1] - chords[k]
        share = offset * reach[k]
        value = values[k] + offset * (chords[k] + (1 - share) * (early * (1 - share) - late * share))
        points[i] = value + (point - inside) * abs(slopes[0] if point < inside else slopes[last])
