"""The regressions of a VAR's drifting states, scaled to standard normal errors."""

import math

import numpy as np

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit


@jit
def whitened_var(
    impact: Array, precision: Array, regressors: Array, values: Array
) -> tuple[Array, Array]:
    """The design (T n, n k) and targets (T n) of the coefficients, equation by equation.

    `impact` is (n, n, T|1), `precision` (n, T), `regressors` (T, k) and `values` (T, n).
    Twin: `plain.whitened_var`.
    """
    (periods, width), size = regressors.shape, values.shape[1]
    design, targets = np.empty((periods * size, size * width)), np.zeros(periods * size)
    for t in range(periods):
        date = min(t, impact.shape[2] - 1)
        for i in range(size):
            row, root = t * size + i, math.sqrt(precision[i, t])
            for j in range(size):
                weight = root * impact[i, j, date]
                targets[row] += weight * values[t, j]
                for k in range(width):
                    design[row, j * width + k] = weight * regressors[t, k]
    return design, targets
