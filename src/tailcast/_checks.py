"""Checks of arguments that several layers share."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from tailcast._numerics import Array
from tailcast.errors import InputError


def day_name(label: Any) -> str:
    """An index label as a message shows it: an ISO date, or a row."""
    return f"{label:%Y-%m-%d}" if isinstance(label, pd.Timestamp) else f"row {label}"


def series_name(series: Any) -> str:
    name = getattr(series, "name", None)
    return "the series" if name is None else f"series {name!r}"


def finite_vector(series: Any, *, at_least: int = 1) -> Array:
    """The values of a one-dimensional series that is long enough and has no gaps."""
    try:
        values = np.array(series, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{series_name(series)} does not hold numbers: {error}") from error
    if values.ndim != 1:
        raise InputError(f"expected one series, got an array of shape {values.shape}")
    if len(values) < at_least:
        raise InputError(f"{series_name(series)} has {len(values)} values; at least {at_least} are needed")
    finite = np.isfinite(values)
    if not finite.all():
        row = int(finite.argmin())
        place = day_name(series.index[row] if isinstance(series, pd.Series) else row)
        raise InputError(f"{series_name(series)} has a missing or infinite value at {place}")
    return values


def confidence_level(level: float) -> float:
    if not 0.5 <= level < 1:
        raise InputError(f"level {level:g} is not a confidence level from 0.5 to below 1; for 99% give 0.99")
    return float(level)


def confidence_levels(levels: float | Iterable[float]) -> tuple[float, ...]:
    """One or more levels, in the order given, without repeats."""
    listed = tuple(levels) if isinstance(levels, Iterable) else (levels,)
    if not listed:
        raise InputError("give at least one level")
    return tuple(dict.fromkeys(confidence_level(level) for level in listed))


def whole_number(name: str, value: Any, *, at_least: int = 1) -> int:
    if not isinstance(value, Integral) or int(value) < at_least:
        raise InputError(f"{name} must be a whole number of at least {at_least}, not {value!r}")
    return int(value)


def one_of(name: str, value: Any, choices: Iterable[Any]) -> None:
    listed = list(choices)
    if value not in listed:
        raise InputError(f"unknown {name} {value!r}; choose from {', '.join(map(str, listed))}")
