"""Moves of an unrestricted B0 that work on its shocks, and need no Gram matrix.

Adding a multiple of one row to another keeps det B0, so the multiple is normal given the rest. The
shocks are nearly uncorrelated, and so are these multiples, unless a tight prior ties them.
"""

import math

from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.random.scalar_draws import draw_absolute_normal
from svcli.numerics.simd.elementary import add_multiple
from svcli.numerics.simd.lanes import SPAN, load_wide, store, total, zeros_like


@jit
def _rescale(
    rng: Generator,
    power: float,
    mean: Array,
    prior: Array,
    weights: Array,
    row: Array,
    shock: Array,
) -> None:
    """By a factor of either sign, whose Jacobian and determinant give it the `power`."""
    square = cross = 0.0
    for t in range(shock.size):
        square += weights[t] * shock[t] * shock[t]
    for a in range(row.size):
        square += prior[a] * row[a] * row[a]
        cross += prior[a] * row[a] * mean[a]
    root = math.sqrt(square)
    factor = draw_absolute_normal(rng, cross / root, power) / root
    for t in range(shock.size):
        shock[t] *= factor
    for a in range(row.size):
        row[a] *= factor


@jit
def shear_rows(
    rng: Generator,
    periods: int,
    means: Array,
    prior: Array,
    precision: Array,
    relaxation: float,
    impact: Array,
    shocks: Array,
    free: Array,
) -> None:
    """A Gibbs scan of B0 (n, n): each row's scale and sign, then a multiple of each other row.

    The target is |det B0|^T exp(-sum(`precision` * shocks^2) / 2) times N(`means`, 1 / `prior`)
    for each element. A row's factor c has the density |c|^(T + n - 1) times a normal, drawn
    exactly. A multiple is normal, and is over-relaxed as in `draw_relaxed_step`. Chan, Koop and Yu
    (2024) draw whole rows, at a cost of T n^3 against T n^2.

    Only the elements that are `free` (n, n) are not zero, and n counts those in the row. The mask
    is block triangular, so row i may gain row j just where element (i, j) is free.

    `precision` and `shocks` (n, T) are padded as in `tiles`. `impact` and `shocks` change in
    place. Twin: `plain.shear_rows`.
    """
    size, length = shocks.shape
    noise = math.sqrt(1.0 - relaxation * relaxation)
    for i in range(size):
        row, shock, weights = impact[i], shocks[i], precision[i]
        count = 0
        for j in range(size):
            count += free[i, j]
        _rescale(rng, periods + count - 1.0, means[i], prior[i], weights, row, shock)
        step, last = 0.0, i
        for j in range(size):
            if j == i or not free[i, j]:
                continue
            cross = square = zeros_like(load_wide(shock, 0))
            for t in range(0, length, SPAN):  # one pass applies the last step and measures the next
                own = load_wide(shock, t) + step * load_wide(shocks, last * length + t)
                store(shock, t, own)
                other = load_wide(shocks, j * length + t)
                weighted = other * load_wide(weights, t)
                cross += weighted * own
                square += weighted * other
            slope, curvature = -total(cross), total(square)
            for a in range(size):
                slope -= prior[i, a] * impact[j, a] * (row[a] - means[i, a])
                curvature += prior[i, a] * impact[j, a] * impact[j, a]
            spread = noise * math.sqrt(curvature) * rng.standard_normal()
            step, last = ((1.0 + relaxation) * slope + spread) / curvature, j
            for a in range(size):
                row[a] += step * impact[j, a]
        add_multiple(shock, step, shocks[last])
