"""Elementary functions and sums in a form that the compiler vectorizes."""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from svcli.arrays import Array
from svcli.kernels.jit import jit

_LOG2 = math.log(2.0)
_TAYLOR = tuple(1.0 / math.factorial(power) for power in range(10, -1, -1))


def _define_power_of_two(typing_context: Any, exponent: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer = arguments[0].type
        bits = builder.shl(builder.add(arguments[0], integer(1023)), integer(52))
        return builder.bitcast(bits, context.get_value_type(types.float64))

    return types.float64(types.int64), generate


_power_of_two = intrinsic(_define_power_of_two)


@jit
def exp_in_place(values: Array) -> None:
    """Replace a vector by its exponential, to 12 digits; arguments are held within +-700."""
    for t in range(values.size):
        x = values[t]
        x = -700.0 if x < -700.0 else x
        x = 700.0 if x > 700.0 else x
        whole = np.floor(x / _LOG2 + 0.5)
        rest = x - whole * _LOG2
        series = 0.0
        for index in range(len(_TAYLOR)):
            series = series * rest + _TAYLOR[index]
        values[t] = series * _power_of_two(np.int32(whole))


@jit
def dot(left: Array, right: Array) -> float:
    total = 0.0
    for t in range(left.size):
        total += left[t] * right[t]
    return total


@jit
def add_multiple(target: Array, factor: float, source: Array) -> None:
    """target += factor * source."""
    for t in range(target.size):
        target[t] += factor * source[t]
