"""Dense linear algebra for compiled code: BLAS and LAPACK by symbol, so that callers cache.

Matrices are C-contiguous. Symmetric matrices and Cholesky factors use the lower triangle.
"""

from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.jit import jit

_LOWER = ord("U")  # Fortran reads a C matrix as its transpose
_PLAIN, _TRANSPOSED = ord("N"), ord("T")


def bind(library: str, name: str, arguments: int) -> Any:
    """A routine of scipy's `blas` or `lapack`. Pass arrays as `.ctypes`, scalars by `ref`."""
    symbol = f"svcli_{name}"
    binding.add_symbol(symbol, get_cython_function_address(f"scipy.linalg.cython_{library}", name))
    return types.ExternalFunction(symbol, types.void(*[types.voidptr] * arguments))


def _define_ref(typing_context: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scalar = arguments[0]
        if isinstance(value, types.Integer) and value.bitwidth > 32:
            scalar = builder.trunc(scalar, cgutils.int32_t)
        return builder.bitcast(cgutils.alloca_once_value(builder, scalar), cgutils.voidptr_t)

    return types.voidptr(value), generate


ref = intrinsic(_define_ref)
_dsyrk = bind("blas", "dsyrk", 10)
_dpotrf = bind("lapack", "dpotrf", 5)


@jit
def gram(rows: Array, out: Array) -> None:
    """The lower triangle of out = rows @ rows.T."""
    size, inner = rows.shape
    _dsyrk(
        ref(_LOWER), ref(_TRANSPOSED), ref(size), ref(inner), ref(1.0),
        rows.ctypes, ref(inner), ref(0.0), out.ctypes, ref(size),
    )  # fmt: skip


@jit
def cholesky(matrix: Array) -> None:
    """Factor in place. A matrix that is not positive definite is an ArithmeticError."""
    size = matrix.shape[0]
    status = np.zeros(1, np.int32)
    _dpotrf(ref(_LOWER), ref(size), matrix.ctypes, ref(size), status.ctypes)
    if status[0] != 0:
        raise ArithmeticError("a precision matrix is not positive definite")


@jit
def solve_lower(factor: Array, vector: Array) -> None:
    """Replace `vector` by inverse(factor) @ vector."""
    for i in range(vector.size):
        total = 0.0
        for j in range(i):
            total += factor[i, j] * vector[j]
        vector[i] = (vector[i] - total) / factor[i, i]


@jit
def solve_upper(factor: Array, vector: Array) -> None:
    """Replace `vector` by inverse(factor.T) @ vector."""
    for i in range(vector.size - 1, -1, -1):
        value = vector[i] / factor[i, i]
        vector[i] = value
        for j in range(i):
            vector[j] -= factor[i, j] * value


@jit
def draw_normal(rng: Generator, precision: Array, shift: Array) -> None:
    """Replace `shift` by a draw of N(inverse(P) shift, inverse(P)); `precision` P is destroyed."""
    cholesky(precision)
    solve_lower(precision, shift)
    for i in range(shift.size):
        shift[i] += rng.standard_normal()
    solve_upper(precision, shift)
