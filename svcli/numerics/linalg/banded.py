"""Symmetric positive definite band matrices.

`band[i, d]` is element (i, i - width + d), for d = 0..width: the diagonal is the last column.
The cells that would lie left of the matrix are never read. A Cholesky factor has the same layout,
but holds one over its diagonal.
"""

import math

from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import index, jit, serial


@serial
def factor_band(band: Array) -> None:
    """Factor in place. A matrix that is not positive definite is an ArithmeticError."""
    width = band.shape[1] - 1
    for i in range(band.shape[0]):
        first = max(width - i, 0)
        for d in range(first, width + 1):
            above, rest = i - width + d, band[index(i), index(d)]
            for k in range(first, d):
                rest -= band[index(i), index(k)] * band[index(above), index(width - d + k)]
            if d < width:
                band[index(i), index(d)] = rest * band[index(above), index(width)]
            elif rest > 0.0:
                band[index(i), index(d)] = 1.0 / math.sqrt(rest)
            else:
                raise ArithmeticError("a precision matrix is not positive definite")


@jit
def multiply_band(band: Array, vector: Array, out: Array) -> None:
    """out = matrix @ vector."""
    width = band.shape[1] - 1
    for i in range(vector.size):
        out[i] = band[i, width] * vector[i]
    for gap in range(1, width + 1):
        for i in range(vector.size - gap):
            element = band[index(i + gap), index(width - gap)]
            out[index(i + gap)] += element * vector[i]
            out[i] += element * vector[index(i + gap)]


@serial
def solve_band_lower(factor: Array, vector: Array) -> None:
    """Replace `vector` by inverse(factor) @ vector."""
    width = factor.shape[1] - 1
    for i in range(vector.size):
        rest = vector[i]
        for d in range(max(width - i, 0), width):
            rest -= factor[i, index(d)] * vector[index(i - width + d)]
        vector[i] = rest * factor[i, index(width)]


@serial
def solve_band_upper(factor: Array, vector: Array) -> None:
    """Replace `vector` by inverse(factor.T) @ vector."""
    width = factor.shape[1] - 1
    for i in range(vector.size - 1, -1, -1):
        rest = vector[index(i)]
        for d in range(max(i + width + 1 - vector.size, 0), width):
            later = index(i + width - d)
            rest -= factor[later, index(d)] * vector[later]
        vector[index(i)] = rest * factor[index(i), index(width)]


@jit
def draw_banded_normal(rng: Generator, band: Array, shift: Array) -> None:
    """Replace `shift` by a draw of N(inverse(P) shift, inverse(P)), and `band` by P's factor.

    Twin: `plain.relaxed_step` on `plain.from_band`.
    """
    factor_band(band)
    solve_band_lower(band, shift)
    for i in range(shift.size):
        shift[i] += rng.standard_normal()
    solve_band_upper(band, shift)
