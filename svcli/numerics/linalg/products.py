"""Matrix products for compiled code, on any view whose rows are contiguous."""

import numpy as np

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.blas import PLAIN, TRANSPOSED, dgemm, ref


@jit
def _multiply(
    factor: float, left: Array, flip: bool, right: Array, kept: float, out: Array
) -> None:
    rows, columns = out.shape
    if rows and columns:
        dgemm(
            ref(PLAIN), ref(TRANSPOSED if flip else PLAIN), ref(columns), ref(rows),
            ref(right.shape[0]), ref(factor),
            right.ctypes, ref(max(right.strides[0] // 8, columns)),
            left.ctypes, ref(max(left.strides[0] // 8, left.shape[1], 1)),
            ref(kept), out.ctypes, ref(max(out.strides[0] // 8, columns)),
        )  # fmt: skip


@jit
def add_scaled_product(factor: float, left: Array, flip: bool, right: Array, out: Array) -> None:
    """out += factor * left @ right, with left.T in place of left if `flip`."""
    _multiply(factor, left, flip, right, 1.0, out)


@jit
def add_product(left: Array, right: Array, out: Array) -> None:
    """out += left @ right.T, for contiguous matrices."""
    rows, inner = left.shape
    columns = right.shape[0]
    dgemm(
        ref(TRANSPOSED), ref(PLAIN), ref(columns), ref(rows), ref(inner), ref(1.0),
        right.ctypes, ref(inner), left.ctypes, ref(inner), ref(1.0), out.ctypes, ref(columns),
    )  # fmt: skip


@jit
def product(left: Array, right: Array) -> Array:
    out = np.empty((left.shape[0], right.shape[1]))
    _multiply(1.0, left, False, right, 0.0, out)
    return out


@jit
def transposed(matrix: Array) -> Array:
    out = np.empty((matrix.shape[1], matrix.shape[0]))
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            out[j, i] = matrix[i, j]
    return out


@jit
def copy_into(target: Array, source: Array) -> None:
    """target[:rows, :columns] = source."""
    for i in range(source.shape[0]):
        for j in range(source.shape[1]):
            target[i, j] = source[i, j]


@jit
def divided(factor: Array, matrix: Array) -> Array:
    """inverse(factor) @ matrix, for a lower triangular factor."""
    out = np.empty((matrix.shape[0], matrix.shape[1]))
    copy_into(out, matrix)
    for i in range(out.shape[0]):
        for k in range(i):
            weight = factor[i, k]
            for j in range(out.shape[1]):
                out[i, j] -= weight * out[k, j]
        weight = 1.0 / factor[i, i]
        for j in range(out.shape[1]):
            out[i, j] *= weight
    return out
