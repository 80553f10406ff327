"""Numerical tools under every model: the optimiser, fast t transforms and base random draws."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Seed = int | np.random.SeedSequence | np.random.Generator | None

#: Probabilities stay this far from 0 and 1, where quantiles are infinite.
CLIP = 1e-12

_Function = TypeVar("_Function", bound=Callable[..., Any])


def clip_unit(u: Any) -> Array:
    """The one symmetric clip that every probability passes through."""
    return np.minimum(np.maximum(u, CLIP), 1 - CLIP)


def kernel(function: _Function) -> _Function:
    """Compile a function of plain loops, and keep the machine code between runs."""
    # Imported here so that reading a file does not load the compiler.
    from tailcast._numerics.compiler import compiled

    return cast(_Function, compiled(function))
