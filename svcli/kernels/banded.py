"""Symmetric positive definite band matrices.

`band[i, d]` is element (i, i - width + d), for d = 0..width: the diagonal is the last column.
The cells that would lie left of the matrix are never read. A Cholesky factor has the same layout.
"""

import math

from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.jit import jit


@jit
def factor_band(band: Array) -> None:
    """Factor in place. A matrix that is not positive definite is an ArithmeticError."""
    width = band.shape[1] - 1
    for i in range(band.shape[0]):
        first = max(width - i, 0)
        row = band[i, first:]
        last = width - first
        for d in range(last + 1):
            above = band[i - last + d, width - d :]
            total = 0.0
            for k in range(d):
                total += row[k] * above[k]
            rest = row[d] - total
            if d < last:
                row[d] = rest / above[d]
            elif rest > 0.0:
                row[d] = math.sqrt(rest)
            else:
                raise ArithmeticError("a precision matrix is not positive definite")


@jit
def solve_band_lower(factor: Array, vector: Array) -> None:
    """Replace `vector` by inverse(factor) @ vector."""
    width = factor.shape[1] - 1
    for i in range(vector.size):
        reach = min(i, width)
        row, known = factor[i, width - reach :], vector[i - reach :]
        total = 0.0
        for k in range(reach):
            total += row[k] * known[k]
        vector[i] = (vector[i] - total) / row[reach]


@jit
def solve_band_upper(factor: Array, vector: Array) -> None:
    """Replace `vector` by inverse(factor.T) @ vector."""
    width = factor.shape[1] - 1
    for i in range(vector.size - 1, -1, -1):
        reach = min(i, width)
        row, pending = factor[i, width - reach :], vector[i - reach :]
        value = vector[i] / row[reach]
        vector[i] = value
        for k in range(reach):
            pending[k] -= row[k] * value


@jit
def draw_banded_normal(rng: Generator, band: Array, shift: Array) -> None:
    """Replace `shift` by a draw of N(inverse(P) shift, inverse(P)), and `band` by P's factor."""
    factor_band(band)
    solve_band_lower(band, shift)
    for i in range(shift.size):
        shift[i] += rng.standard_normal()
    solve_band_upper(band, shift)
