"""Small operations on arrays, for paths that run many times a day and cannot afford NumPy's general ones."""

from typing import Any

import numpy as np

from tailcast._numerics import Array


def flat(values: Any) -> Array:
    """A contiguous, writable vector of floats. A kernel would be compiled again for any other kind of array."""
    vector = np.asarray(values, dtype=float).ravel()
    return vector if vector.flags.writeable else vector.copy()


def sorted_quantile(ordered: Array, probability: float) -> float:
    """NumPy's default quantile, for values in ascending order and a probability below 1."""
    whole, part = divmod(probability * (len(ordered) - 1), 1)
    below, above = ordered.item(int(whole)), ordered.item(int(whole) + 1)
    return below + part * (above - below)
