"""The scales of shocks that are rarely outliers."""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.simd.elementary import exp_in_place


@jit
def draw_outlier_scales(
    rng: Generator, squares: Array, members: int, sizes: Array, probability: Array
) -> Array:
    """A squared scale o from `sizes` for each s of `squares` (n, T), a sum over `members` shocks.

    Its conditional is prior(o) o^(-members / 2) exp(-s / (2 o)) (Stock and Watson, 2016). The
    first size is one, and the others share a row's `probability` (n) evenly. The draw is by
    inversion; a bound on the odds clears most cells without weighing every size.
    Twin: `plain.draw_outlier_scales`.
    """
    count, periods = squares.shape
    scales, ordinary, weights = np.ones((count, periods)), np.empty(periods), np.empty(sizes.size)
    heights, bound = np.empty(sizes.size), 0.0
    for k in range(1, sizes.size):
        heights[k] = sizes[k] ** (-0.5 * members) / (sizes.size - 1)
        bound += heights[k]
    for i in range(count):
        heights[0] = (1.0 - probability[i]) / max(probability[i], 1e-100)
        for t in range(periods):
            ordinary[t] = -0.5 * squares[i, t]
        exp_in_place(ordinary)
        for t in range(periods):
            uniform, mass = rng.random(), heights[0] * ordinary[t]
            if uniform * (mass + bound) < mass:
                continue
            total, chosen = 0.0, 0
            for k in range(sizes.size):
                gap = 1.0 / sizes[k] - 1.0 / sizes[-1]
                total += heights[k] * math.exp(-0.5 * squares[i, t] * gap)
                weights[k] = total
            while chosen < sizes.size - 1 and weights[chosen] < uniform * total:
                chosen += 1
            scales[i, t] = sizes[chosen]
    return scales
