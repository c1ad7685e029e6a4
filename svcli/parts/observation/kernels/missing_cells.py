"""The normal conditional of missing cells, whose precision is banded when they go by date."""

import numpy as np

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.simd.elementary import dot


@jit
def add_equations(
    dates: Array,
    variables: Array,
    slopes: Array,
    impact: Array,
    precision: Array,
    residuals: Array,
    band: Array,
    shift: Array,
) -> None:
    """Add a set of equations to the `band` and `shift` of the cells' change.

    Cell c is variable `variables[c]` at date `dates[c]`, which is negative before the first.
    `slopes[t, j, l]` is what a unit of variable j at date t - l does to the `residuals` (m, T) at
    t; a constant has a first axis of one. The shocks `impact` (m, m, T|1) @ residuals have the
    given `precision` W (m, T). With E the shocks' derivative in the cells, this adds E' W E to the
    precision and -E' W shocks to the shift. Twin: `plain.equation_terms`.
    """
    size, periods = residuals.shape
    reach, width = slopes.shape[2] - 1, band.shape[1] - 1
    effects = np.empty((width + 2, size))
    whitener, residual = np.empty((size, size)), np.empty(size)
    first = stop = 0
    for t in range(periods):
        while stop < dates.size and dates[stop] <= t:
            stop += 1
        while first < stop and dates[first] < t - reach:
            first += 1
        if first == stop:
            continue
        for i in range(size):
            residual[i] = residuals[i, t]
            for j in range(size):
                whitener[i, j] = impact[i, j, t if impact.shape[2] > 1 else 0]
        shocks, now = effects[width + 1], slopes[t if len(slopes) > 1 else 0]
        for i in range(size):
            shocks[i] = dot(whitener[i], residual)
        for c in range(first, stop):
            for i in range(size):
                effects[c - first, i] = dot(whitener[i], now[variables[c], t - dates[c]])
                residual[i] = effects[c - first, i] * precision[i, t]
            shift[c] -= dot(residual, shocks)
            for other in range(first, c + 1):
                band[c, width - c + other] += dot(residual, effects[other - first])
