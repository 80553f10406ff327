"""The checked sequence of hits that the VaR tests work on."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailcast._checks import finite_vector
from tailcast.errors import InputError


def as_hits(hits: Any) -> NDArray[np.bool_]:
    values = finite_vector(hits)
    if not np.isin(values, (0, 1)).all():
        raise InputError("hits are true or false (1 or 0) for each day, as in `loss > var`")
    return values == 1
