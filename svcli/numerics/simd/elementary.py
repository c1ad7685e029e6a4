"""Elementary functions and sums, vectorized."""

import math

from svcli.arrays import Array
from svcli.numerics.compiler.jit import inline, jit
from svcli.numerics.simd.lanes import (
    DOUBLES,
    SPAN,
    Lanes,
    floor,
    load,
    load_wide,
    power_of_two,
    store,
)

_LOG2 = math.log(2.0)
_TAYLOR = tuple(1.0 / math.factorial(power) for power in range(10, -1, -1))


@inline
def exp_lanes(x: Lanes) -> Lanes:
    """To 12 digits; arguments are held within +-700. Twin: `plain.exp`."""
    x = max(min(x, 700.0), -700.0)
    whole = floor(x * (1.0 / _LOG2) + 0.5)
    rest = x - whole * _LOG2
    series = rest * _TAYLOR[0] + _TAYLOR[1]
    for index in range(2, len(_TAYLOR)):
        series = series * rest + _TAYLOR[index]
    return series * power_of_two(whole)


@jit
def exp_in_place(values: Array) -> None:
    """Replace a vector by `exp_lanes` of it. Twin: `plain.exp`."""
    wide, whole = values.size - values.size % SPAN, values.size - values.size % DOUBLES
    for t in range(0, wide, SPAN):
        store(values, t, exp_lanes(load_wide(values, t)))
    for t in range(wide, whole, DOUBLES):
        store(values, t, exp_lanes(load(values, t)))
    for t in range(whole, values.size):
        values[t] = math.exp(max(min(values[t], 700.0), -700.0))


@jit
def sum_of_logs(values: Array) -> float:
    """Of the absolute values, with one logarithm for several of them."""
    total, product = 0.0, 1.0
    for i in range(values.size):
        product *= abs(values[i])
        if not 1e-100 < product < 1e100:
            total, product = total + math.log(product), 1.0
    return total + math.log(product)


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


@jit
def copy_vector(target: Array, source: Array) -> None:
    """target[: source.size] = source, which numba would take seconds to compile."""
    for t in range(source.size):
        target[t] = source[t]
