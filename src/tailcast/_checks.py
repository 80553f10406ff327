"""Checks of arguments that several layers share."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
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
    if getattr(getattr(series, "dtype", None), "kind", "f") in "mMc":
        raise InputError(f"{series_name(series)} holds {series.dtype} values, not real numbers")
    try:
        values = np.array(series, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{series_name(series)} does not hold numbers: {error}") from error
    if values.ndim != 1:
        raise InputError(f"expected one series, got an array of shape {values.shape}")
    if len(values) < at_least:
        raise InputError(f"{series_name(series)} has {len(values)} values; at least {at_least} are needed")
    finite = np.isfinite(values)
    if np.count_nonzero(finite) < len(values):
        row = int(finite.argmin())
        place = day_name(series.index[row] if isinstance(series, pd.Series) else row)
        raise InputError(f"{series_name(series)} has a missing or infinite value at {place}")
    return values


def finite_number(what: str, value: Any) -> float:
    try:
        number = math.nan if np.ndim(value) or np.iscomplexobj(value) else float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{what} must be a finite number, not {value}")
    return number


def named_numbers(what: str, given: Mapping[Any, Any] | pd.Series) -> dict[str, float]:
    """A finite number for each name, with no name given twice."""
    numbers: dict[str, float] = {}
    for name, value in given.items():
        if str(name) in numbers:
            raise InputError(f"the {what} of {name} is given twice; add them up")
        numbers[str(name)] = finite_number(f"the {what} of {name}", value)
    return numbers


def confidence_level(level: float) -> float:
    if not isinstance(level, Real):
        raise InputError(f"level {level!r} is not a number; for 99% give 0.99")
    if not 0.5 <= level < 1:
        raise InputError(f"level {level:g} is not a confidence level from 0.5 to below 1; for 99% give 0.99")
    return float(level)


def confidence_levels(levels: float | Iterable[float]) -> tuple[float, ...]:
    """One or more levels, in the order given, without repeats."""
    listed = tuple(levels) if isinstance(levels, Iterable) and not isinstance(levels, str) else (levels,)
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
