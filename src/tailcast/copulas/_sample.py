"""The checked sample that every copula is fitted to."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from tailcast._checks import day_name
from tailcast._numerics import Array, clip_unit
from tailcast.copulas.ranks import pseudo_observations
from tailcast.errors import InputError

MIN_ROWS = 10


@dataclass(frozen=True)
class Sample:
    """Clipped uniforms of shape (assets, rows), with the labels that they came with."""

    u: Array
    columns: pd.Index | None
    index: pd.Index | None

    @classmethod
    def of(cls, data: Any, *, ranks: bool = False) -> Self:
        # A frame's own conversion is many times quicker than NumPy's.
        values = (
            data.to_numpy(dtype=float) if isinstance(data, pd.DataFrame) else np.atleast_2d(np.asarray(data, float))
        )
        if values.ndim != 2 or values.shape[1] < 2:
            raise InputError(f"a copula needs a column for each of two or more assets, not shape {values.shape}")
        columns, index = (data.columns, data.index) if isinstance(data, pd.DataFrame) else (None, None)
        valid = np.isfinite(values) if ranks else (values >= 0) & (values <= 1)
        if not valid.all():
            row, column = np.argwhere(~valid)[0]
            advice = "" if ranks else "; a copula takes uniforms in [0, 1], or any values with ranks=True"
            raise InputError(
                f"column {column + 1 if columns is None else columns[column]} holds {values[row, column]:g} "
                f"at {day_name(row if index is None else index[row])}{advice}"
            )
        if ranks:
            values = pseudo_observations(values)
        return cls(np.ascontiguousarray(clip_unit(values).T), columns, index)

    @classmethod
    def to_fit(cls, data: Any, *, ranks: bool) -> Self:
        """Also refuses samples that no copula density can describe."""
        sample = data if isinstance(data, cls) else cls.of(data, ranks=ranks)
        dim, rows = sample.u.shape
        if rows < max(MIN_ROWS, dim + 1):
            raise InputError(f"{rows} rows are too few to fit a copula of {dim} assets")
        centred = sample.u - sample.u.sum(axis=1, keepdims=True) / rows
        products = centred.dot(centred.T)
        squares = products.diagonal()
        # A quick screen: in a sound sample every pair of different columns is below this bound.
        if np.count_nonzero(products**2 < (1 - 1e-6) * squares * squares[:, None] - 1e-12) < dim * (dim - 1):
            sample._refuse_degenerate(products)
        return sample

    def _refuse_degenerate(self, products: Array) -> None:
        sizes = np.sqrt(products.diagonal())
        if not np.isfinite(sizes).all():
            column, row = np.argwhere(np.isnan(self.u))[0]
            place = day_name(row if self.index is None else self.index[row])
            raise InputError(f"column {self.names[column]} holds a missing value at {place}")
        if sizes.min() < 1e-12:
            raise InputError(f"column {self.names[int(sizes.argmin())]} is constant")
        likeness = np.abs(products / sizes / sizes[:, None] - np.eye(len(sizes)))
        if likeness.max() > 1 - 1e-7:
            first, second = sorted(divmod(int(likeness.argmax()), len(sizes)))
            raise InputError(f"columns {self.names[first]} and {self.names[second]} move in lockstep; drop one of them")

    @property
    def names(self) -> list[str]:
        """The assets' names, or their numbers from 1."""
        return [str(name) for name in (range(1, len(self.u) + 1) if self.columns is None else self.columns)]
