"""Scrambled Sobol points: those of ``scipy.stats.qmc.Sobol``, from SciPy's own table.

Importing ``scipy.stats`` takes longer than the rest of a forecast, and its engine is slow to set up for each day.
"""

from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from tailcast._numerics import Array

_BITS = 30
#: The value of each binary digit, the leading one first.
_PLACES = 1 << np.arange(_BITS - 1, -1, -1)
_TABLE = Path(scipy.__file__).parent / "stats" / "_sobol_direction_numbers.npz"


def sobol_points(width: int, count: int, rng: np.random.Generator) -> Array:
    """The first ``count`` points in random order, with shape (width, count)."""
    doublings = (count - 1).bit_length()
    if width > len(_table()[0]):
        points = scipy.stats.qmc.Sobol(width, rng=rng).random_base2(doublings)
        return np.ascontiguousarray(rng.permutation(points[:count]).T)
    # Matousek's scramble: a random shift, and a random triangular mixing of each coordinate's digits.
    (scrambler,) = rng.spawn(1)
    shift = scrambler.integers(2, size=(width, _BITS), dtype=np.uint32) @ _PLACES[::-1]
    mixing = np.tril(scrambler.integers(2, size=(width, _BITS, _BITS), dtype=np.uint32), -1) + np.eye(_BITS)
    directions = (_PLACES @ ((mixing @ _direction_digits(width, doublings)).astype(int) & 1)).astype(np.int32)
    cells = np.empty((width, 1 << doublings), np.int32)
    cells[:, 0] = shift
    for k in range(doublings):
        # In Gray code order, the next points mirror all those so far.
        cells[:, 1 << k : 2 << k] = cells[:, (1 << k) - 1 :: -1] ^ directions[:, k, None]
    return np.multiply(cells.take(rng.permutation(count), axis=1), 0.5**_BITS, dtype=np.float64)


@cache
def _table() -> tuple[Any, Any]:
    """Each coordinate's primitive polynomial and first direction numbers; none if SciPy has moved them."""
    try:
        with np.load(_TABLE) as stored:
            return stored["poly"], stored["vinit"]
    except (OSError, KeyError):
        return (), ()


@lru_cache(maxsize=8)
def _direction_digits(width: int, count: int) -> Array:
    """Shape (width, digits, count): the first direction numbers of each coordinate."""
    polynomials, starts = _table()
    rows = [[1] * count]
    for polynomial, start in zip(polynomials[1:width].tolist(), starts[1:width].tolist(), strict=True):
        degree = polynomial.bit_length() - 1
        numbers = start[:degree]
        while len(numbers) < count:
            number = numbers[-degree]
            for back in range(1, degree + 1):
                number ^= (polynomial >> (degree - back) & 1) * numbers[-back] << back
            numbers.append(number)
        rows.append(numbers[:count])
    directions = np.array(rows, dtype=int) * _PLACES[:count]
    return (directions[:, None, :] & _PLACES[:, None] > 0).astype(float)
