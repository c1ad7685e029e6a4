"""Steps of a horseshoe prior: x ~ N(0, global * local * base), both roots half-Cauchy.

Arrays are flat. `groups` gives each element's global variance, or -1 where it has none.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.simd.elementary import sum_of_logs

FLOOR = 1e-30  # keeps products of scales out of the slow subnormal range
PINNED = 2.0  # an element with more data precision than this times its prior's stays centred


@jit
def prior_variances(base: Array, groups: Array, local: Array, overall: Array) -> Array:
    variances = np.empty(base.size)
    for j in range(base.size):
        variances[j] = base[j] * local[j] * (overall[groups[j]] if groups[j] >= 0 else 1.0)
    return variances


@jit
def draw_variances(
    rng: Generator,
    deviations: Array,
    base: Array,
    groups: Array,
    scales: Array,
    horseshoe: bool,
    local: Array,
    overall: Array,
) -> None:
    """`local` if `horseshoe`, then `overall` where its half-Cauchy scale is not zero; in place.

    Each is inverse-gamma given an auxiliary variable (Makalic and Schmidt, 2016), which is drawn
    just before it and not kept. With q = deviation^2 / (2 base), and IG(shape, scale):

        a ~ IG(1, 1 + 1 / local),             local ~ IG(1, 1 / a + q / overall),
        b ~ IG(1, 1 / scale^2 + 1 / overall), overall ~ IG((m + 1) / 2, 1 / b + sum(q / local)),

    where the sum is over the group's m elements.
    """
    fit, count = np.zeros(overall.size), np.zeros(overall.size)
    for j in range(local.size):
        g = groups[j]
        if g >= 0:
            square = 0.5 * deviations[j] * deviations[j] / base[j]
            if horseshoe:
                widened = (1.0 + local[j]) * overall[g]
                rate = rng.standard_exponential() * local[j] * overall[g] + square * (1 + local[j])
                local[j] = max(rate / (widened * rng.standard_exponential()), FLOOR)
            fit[g] += square / local[j]
            count[g] += 1.0
    for g in range(overall.size):
        if scales[g] > 0.0:
            auxiliary = rng.standard_exponential() / (1.0 / overall[g] + scales[g] ** -2.0)
            gamma = rng.standard_gamma(0.5 * (count[g] + 1.0))
            overall[g] = max((auxiliary + fit[g]) / gamma, FLOOR)


@jit
def interweave_group(
    normal: float,
    members: Array,
    information: Array,
    base: Array,
    overall: float,
    horseshoe: bool,
    deviations: Array,
    local: Array,
) -> tuple[float, float, Array, Array]:
    """An interweaving proposal (after Yu and Meng, 2011): a factor for a group's global variance.

    An element's signal is its `information` from the data over PINNED times its prior's. Above
    one it is centred: the element and its prior variance stay. Below, it is non-centred: it keeps
    its standardized value, which the likelihood hardly sees, and the signal's odds are multiplied
    by the factor. Returns the factor, the log of the local priors' ratio times the Jacobian, the
    new local variances of the `members` and the change of all `deviations`. The caller completes
    the acceptance ratio with the global variance's prior and the likelihood.
    """
    count, pinned = members.size, 0.0
    signal, moved, factors = np.empty(count), np.empty(count), np.empty(count)
    for a in range(count):
        j = members[a]
        moved[a] = local[j]
        signal[a] = min(information[j] * base[j] * local[j] * overall / PINNED, 1.0) * horseshoe
        pinned += signal[a] == 1.0
    ratio = math.exp(3.0 * normal / math.sqrt(4.0 + (pinned if horseshoe else count / 4)))
    for a in range(count):
        divisor = 1.0 + (ratio - 1.0) * signal[a]
        root = math.sqrt(divisor)
        factors[a] = (1.0 + moved[a]) * root / (divisor + moved[a])
        factors[a] /= divisor if signal[a] < 1.0 else 1.0
        moved[a] /= divisor
        signal[a] = math.sqrt(ratio) / root - 1.0
    change = np.zeros(deviations.size)
    for a in range(count):
        change[members[a]] = deviations[members[a]] * signal[a]
    return ratio, sum_of_logs(factors), moved, change
