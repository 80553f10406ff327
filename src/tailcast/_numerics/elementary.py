"""A logarithm and an exponential that the compiler can vectorise, and a multiply-add that it cannot reorder.

A call to the C library stops a loop from being vectorised, and those calls are most of a likelihood's cost.
These have no branch and no call, and a relative error of about 1e-15. They are for use inside kernels only.
"""

from collections.abc import Callable
from typing import Any, cast

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from tailcast._numerics import kernel

_LOG_2 = 0.6931471805599453
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


def _reinterpret(source: Any, target: Any) -> Any:
    def typer(context: Any, value: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), emit

    return intrinsic(typer)


_bits = _reinterpret(types.float64, types.int64)
_float = _reinterpret(types.int64, types.float64)


@intrinsic
def _multiply_add(context: Any, a: Any, b: Any, c: Any) -> Any:
    """``a * b + c`` as one step. In a recursion, the compiler's own order can make each day wait for two."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double = arguments[0].type
        function = builder.module.declare_intrinsic("llvm.fmuladd", [double], ir.FunctionType(double, [double] * 3))
        return builder.call(function, arguments)

    return types.float64(types.float64, types.float64, types.float64), emit


multiply_add = cast(Callable[[float, float, float], float], _multiply_add)


@kernel
def _log_near_one(offset: float) -> float:
    """``log(1 + offset)`` from the series of artanh, for ``1 + offset`` within a factor ``sqrt(2)`` of 1."""
    s = offset / (2 + offset)
    q = s * s
    tail = 1 / 11 + q * (1 / 13 + q * (1 / 15 + q * (1 / 17 + q / 19)))
    return 2 * s * (1 + q * (1 / 3 + q * (1 / 5 + q * (1 / 7 + q * (1 / 9 + q * tail)))))


@kernel
def log(x: float) -> float:
    """For positive ``x`` that is not subnormal. NaN and infinity give NaN."""
    power = np.int32((_bits(x) - _SQRT_HALF_BITS) >> 52)
    mantissa = _float(_bits(x) - (np.int64(power) << 52))
    return _log_near_one(mantissa - 1) + power * _LOG_2 + 0 * x


@kernel
def log1p(x: float) -> float:
    """For ``x`` above -1."""
    return _log_near_one(x) if abs(x) < 0.25 else log(1 + x)


@kernel
def _expm1_near_zero(r: float) -> float:
    """The Taylor series, for ``|r|`` up to ``log(2) / 2``."""
    tail = 1 / 40320 + r * (1 / 362880 + r * (1 / 3628800 + r * (1 / 39916800 + r / 479001600)))
    return r * (
        1 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * tail))))))
    )


@kernel
def exp(x: float) -> float:
    """``x`` is cut to the range from -700 to 700."""
    cut = -700.0 if x < -700 else 700.0 if x > 700 else x
    power = np.floor(cut / _LOG_2 + 0.5)
    return (1 + _expm1_near_zero(cut - power * _LOG_2)) * _float((np.int64(np.int32(power)) + 1023) << 52)


@kernel
def expm1(x: float) -> float:
    return _expm1_near_zero(x) if abs(x) < 0.34 else exp(x) - 1
