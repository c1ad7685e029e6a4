"""Steps of a horseshoe prior: x ~ N(0, global * local * base), both roots half-Cauchy.

Arrays are flat. `groups` gives each element's global variance, or -1 where it has none.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.jit import jit

_FLOOR = 1e-30  # keeps products of scales out of the slow subnormal range


@jit
def draw_local_variances(
    rng: Generator, deviations: Array, base: Array, groups: Array, overall: Array, local: Array
) -> None:
    """Update `local` in place, through the auxiliary variables of Makalic and Schmidt (2016)."""
    for j in range(local.size):
        if groups[j] >= 0:
            auxiliary = rng.standard_exponential() * local[j] / (1.0 + local[j])
            fit = 0.5 * deviations[j] * deviations[j] / (base[j] * overall[groups[j]])
            local[j] = max((auxiliary + fit) / rng.standard_exponential(), _FLOOR)


@jit
def draw_global_variances(
    rng: Generator,
    deviations: Array,
    base: Array,
    groups: Array,
    local: Array,
    scales: Array,
    overall: Array,
) -> None:
    """Update `overall` in place, for the groups whose half-Cauchy scale is not zero."""
    fit, count = np.zeros(overall.size), np.zeros(overall.size)
    for j in range(local.size):
        if groups[j] >= 0:
            fit[groups[j]] += 0.5 * deviations[j] * deviations[j] / (base[j] * local[j])
            count[groups[j]] += 1.0
    for g in range(overall.size):
        if scales[g] > 0.0:
            auxiliary = rng.standard_exponential() / (1.0 / overall[g] + scales[g] ** -2.0)
            gamma = rng.standard_gamma(0.5 * (count[g] + 1.0))
            overall[g] = max((auxiliary + fit[g]) / gamma, _FLOOR)


@jit
def stretch_group(
    ratio: float, signal: Array, deviations: Array, local: Array, change: Array
) -> float:
    """Carry a group's elements along when its global variance is multiplied by `ratio`.

    `signal` is each element's prior variance over the variance that the data alone would give.
    Above one, the element and its prior variance stay. Below, the signal's odds are multiplied
    by `ratio` and the element keeps its standardized value, which the likelihood hardly sees.
    Updates `local`, fills `change`, and returns the log of prior ratio times Jacobian.
    """
    log_ratio, product = 0.0, 1.0
    for j in range(local.size):
        divisor = 1.0 + (ratio - 1.0) * min(signal[j], 1.0)
        root = math.sqrt(divisor)
        change[j] = deviations[j] * (math.sqrt(ratio) / root - 1.0)
        product *= (1.0 + local[j]) * root / (divisor + local[j])
        if signal[j] < 1.0:
            product /= divisor
        local[j] /= divisor
        if not 1e-100 < product < 1e100:
            log_ratio += math.log(product)
            product = 1.0
    return log_ratio + math.log(product)
