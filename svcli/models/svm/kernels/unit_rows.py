"""The rows of a B0 that has a unit diagonal and is otherwise free."""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import cholesky, solve_lower, solve_upper
from svcli.numerics.random.scalar_draws import draw_absolute_normal
from svcli.numerics.simd.elementary import add_multiple, dot

_FLAT = 1e-9  # a determinant that changes less than this in an sd is taken as constant


@jit
def draw_unit_rows(
    rng: Generator, grams: Array, periods: int, variances: Array, impact: Array, dual: Array
) -> None:
    """Each row b from |det B0|^T exp(-b' P b / 2), given b_i = 1 (Davidson, Hou and Koop, 2025).

    P is S_i of `weighted_grams` plus diag(1 / `variances`[i]). The determinant is linear in the
    free elements, so once they are whitened it bears on one direction alone, which is drawn
    exactly. `impact` (n, n) and `dual`, the transpose of its inverse, change in place.
    """
    size = impact.shape[0]
    factor, row, direction = np.empty((size, size)), np.empty(size), np.empty(size)
    noise = np.empty(size)
    for i in range(size):
        for a in range(size):
            packed = grams[i, a * (a + 1) // 2 :]
            for b in range(a + 1):
                factor[a, b] = 0.0 if a == i or b == i else packed[b]
            factor[a, a] += 1.0 if a == i else 1.0 / variances[i, a]
            row[a] = -(packed[i] if a > i else grams[i, i * (i + 1) // 2 + a])
            direction[a], noise[a] = dual[i, a], rng.standard_normal()
        row[i] = direction[i] = noise[i] = 0.0
        cholesky(factor)
        solve_lower(factor, row)
        solve_lower(factor, direction)
        slope, at_mean = math.sqrt(dot(direction, direction)), dual[i, i] + dot(direction, row)
        if slope > _FLAT * abs(at_mean):
            along = draw_absolute_normal(rng, at_mean / slope, float(periods)) - at_mean / slope
            add_multiple(noise, (along - dot(noise, direction) / slope) / slope, direction)
        add_multiple(row, 1.0, noise)
        solve_upper(factor, row)
        row[i] = 1.0
        pivot = dot(row, dual[i])
        for a in range(size):
            impact[i, a] = row[a]
            dual[i, a] /= pivot
        for j in range(size):
            if j != i:
                add_multiple(dual[j], -dot(row, dual[j]), dual[i])
