"""Dense linear algebra for compiled code.

Matrices are C-contiguous. Symmetric matrices and Cholesky factors use the lower triangle.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.blas import LOWER, TRANSPOSED, dpotrf, dsyrk, ref


@jit
def gram(rows: Array, out: Array) -> None:
    """The lower triangle of out = rows @ rows.T."""
    size, inner = rows.shape
    dsyrk(
        ref(LOWER), ref(TRANSPOSED), ref(size), ref(inner), ref(1.0),
        rows.ctypes, ref(inner), ref(0.0), out.ctypes, ref(size),
    )  # fmt: skip


@jit
def cholesky(matrix: Array) -> None:
    """Factor in place. A matrix that is not positive definite is an ArithmeticError."""
    size = matrix.shape[0]
    status = np.zeros(1, np.int32)
    dpotrf(ref(LOWER), ref(size), matrix.ctypes, ref(size), status.ctypes)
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
    draw_relaxed_step(rng, precision, shift, 0.0)


@jit
def draw_relaxed_step(rng: Generator, precision: Array, slope: Array, relaxation: float) -> None:
    """An over-relaxed draw (Adler, 1981) of x ~ N(m, inverse(P)), as a step from the present x.

    With a = `relaxation`, the new x is N(m - a (x - m), (1 - a^2) inverse(P)); zero gives an
    independent draw. `slope` (k) holds P (m - x) and is replaced by the step. `precision` P (k, k)
    is destroyed. Twin: `plain.relaxed_step`.
    """
    cholesky(precision)
    solve_lower(precision, slope)
    noise = math.sqrt(1.0 - relaxation * relaxation)
    for i in range(slope.size):
        slope[i] = (1.0 + relaxation) * slope[i] + noise * rng.standard_normal()
    solve_upper(precision, slope)
