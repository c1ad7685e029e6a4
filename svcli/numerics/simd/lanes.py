"""The processor's vector registers as a type of compiled code, with a number's arithmetic.

The compiler vectorizes plain loops, but not a tile of sums or a recurrence run on several series.
`load` and `store` index a C-contiguous array as if it were flat, and check no bounds.
"""

from typing import Any

import numpy as np

from svcli.arrays import Array
from svcli.numerics.compiler.jit import inline, jit, primitives

Lanes = Any

_FEATURES = set(np.show_config("dicts").get("SIMD Extensions", {}).get("found", ()))
_AVX512, _AVX = _FEATURES & {"AVX512F", "X86_V4"}, _FEATURES & {"AVX", "X86_V3"}
REGISTER_BYTES = 64 if _AVX512 else 32 if _AVX else 16
DOUBLES = REGISTER_BYTES // 8
WIDE = 4  # the registers that `load_wide` fills
SPAN = WIDE * DOUBLES  # of a wide load; twice that in single precision
ROW_MULTIPLE = WIDE * REGISTER_BYTES // 4  # a padded row holds whole wide loads in either precision

load, load_wide, store = primitives("registers", "load load_wide store")
zeros_like, total, floor, power_of_two = primitives(
    "registers", "zeros_like total floor power_of_two"
)


def padded_length(length: int) -> int:
    return -(-length // ROW_MULTIPLE) * ROW_MULTIPLE


compiled_padded_length = inline(padded_length)


def padded_rows(count: int, length: int, dtype: type = np.float64) -> Array:
    """Zeros, (count, padded length), that begin on a register's boundary."""
    size, width = np.dtype(dtype).itemsize, padded_length(length)
    room: Array = np.zeros(count * width + REGISTER_BYTES // size, dtype)
    first = -room.ctypes.data % REGISTER_BYTES // size
    return room[first : first + count * width].reshape(count, width)


@jit
def scratch_rows(count: int, width: int, like: Array) -> Array:
    """The same in compiled code, but not zeroed, for a `width` that needs no padding."""
    room = np.empty(count * width + REGISTER_BYTES // like.itemsize, like.dtype)
    first = -np.int64(room.ctypes.data) % REGISTER_BYTES // like.itemsize
    return room[first : first + count * width].reshape(count, width)
