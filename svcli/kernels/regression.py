"""The coefficients of a system of regressions, one equation at a time.

The shocks are `impact @ (targets - coefficients @ design)`, independent with known precisions.
Time is the last axis of every array; an `impact` that is constant has a last axis of one.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.dense import draw_normal, gram
from svcli.kernels.elementary import add_multiple, dot
from svcli.kernels.jit import jit

# A coefficient joins its equation's block when its precision from the data is more than this
# times its prior's. The others are nearly independent, and are drawn one at a time.
BLOCK_THRESHOLD = 1.0


@jit
def _load_score(column: Array, precision: Array, shocks: Array, score: Array) -> None:
    """The log-likelihood's derivative in one equation's fitted values."""
    for t in range(score.size):
        score[t] = 0.0
    for j in range(shocks.shape[0]):
        loading = column[j, 0]
        if column.shape[1] > 1:
            for t in range(score.size):
                score[t] += column[j, t] * precision[j, t] * shocks[j, t]
        elif loading != 0.0:
            for t in range(score.size):
                score[t] += loading * precision[j, t] * shocks[j, t]


@jit
def _subtract_fit(column: Array, change: Array, shocks: Array) -> None:
    for j in range(shocks.shape[0]):
        if column.shape[1] > 1:
            for t in range(change.size):
                shocks[j, t] -= column[j, t] * change[t]
        elif column[j, 0] != 0.0:
            add_multiple(shocks[j], -column[j, 0], change)


@jit
def _draw_block(
    rng: Generator,
    members: Array,
    design: Array,
    weights: Array,
    variances: Array,
    deviations: Array,
    score: Array,
    change: Array,
    scratch: Array,
) -> None:
    size, periods = members.size, score.size
    root, residual, fit = scratch[-1], scratch[-2], scratch[-3]
    for t in range(periods):
        root[t] = math.sqrt(weights[t])
        residual[t] = score[t] / root[t]
        fit[t] = 0.0
    step = np.empty(size)
    for a in range(size):
        regressor, weighted = design[members[a]], scratch[a]
        for t in range(periods):
            weighted[t] = regressor[t] * root[t]
        step[a] = dot(weighted, residual) - deviations[members[a]] / variances[members[a]]
    precision = np.empty((size, size))
    gram(scratch[:size], precision)
    for a in range(size):
        precision[a, a] += 1.0 / variances[members[a]]
    draw_normal(rng, precision, step)
    for a in range(size):
        deviations[members[a]] += step[a]
        add_multiple(fit, step[a], scratch[a])
    for t in range(periods):
        change[t] += fit[t] / root[t]
        score[t] -= fit[t] * root[t]


@jit
def _draw_singly(
    rng: Generator,
    members: Array,
    design: Array,
    weights: Array,
    information: Array,
    variances: Array,
    deviations: Array,
    score: Array,
    change: Array,
) -> None:
    """Single precision is enough here: the prior, not the data, places these coefficients."""
    periods = score.size
    running, narrow = np.empty(periods, np.float32), np.empty(periods, np.float32)
    for t in range(periods):
        running[t], narrow[t] = score[t], weights[t]
    step, last = np.float32(0.0), members[0]
    for j in members:
        spread = 1.0 / (information[j] + 1.0 / variances[j])
        move = math.sqrt(spread) * rng.standard_normal() - spread * deviations[j] / variances[j]
        slope = np.float32(0.0)
        for t in range(periods):  # one pass applies the last step and measures the next
            value = running[t] - step * narrow[t] * design[last, t]
            running[t] = value
            slope += value * design[j, t]
        move += spread * slope
        deviations[j] += move
        step, last = np.float32(move), j
    for t in range(periods):
        value = running[t] - step * narrow[t] * design[last, t]
        change[t] += (score[t] - value) / weights[t]
        score[t] = value


@jit
def draw_coefficients(
    rng: Generator,
    design: Array,
    design32: Array,
    impact: Array,
    precision: Array,
    weights: Array,
    information: Array,
    variances: Array,
    deviations: Array,
    shocks: Array,
    backward: bool,
) -> None:
    """One Gibbs scan (Chan, Koop and Yu, appendix B, step 2), split as BLOCK_THRESHOLD says.

    `design` is (k, T), with a float32 copy; `impact` (m, n, T or 1); `precision` (m, T).
    `weights[i, t]` is sum_j impact[j, i, t]^2 precision[j, t], and `information[i, j]` is
    sum_t weights[i, t] design[j, t]^2. A prior variance of zero holds a coefficient fixed.
    `deviations` (n, k), the coefficients less their prior mean, and `shocks` (m, T) change in
    place. `backward` runs the same steps in the opposite order.
    """
    equations, regressors = deviations.shape
    periods = design.shape[1]
    score, change = np.empty(periods), np.empty(periods)
    scratch = np.empty((regressors + 3, periods))
    strong, weak = np.empty(regressors, np.int64), np.empty(regressors, np.int64)
    for position in range(equations):
        i = equations - 1 - position if backward else position
        strong_count = weak_count = 0
        for place in range(regressors):
            j = regressors - 1 - place if backward else place
            if information[i, j] * variances[i, j] > BLOCK_THRESHOLD:
                strong[strong_count] = j
                strong_count += 1
            elif variances[i, j] > 0.0:
                weak[weak_count] = j
                weak_count += 1
        _load_score(impact[:, i], precision, shocks, score)
        for t in range(periods):
            change[t] = 0.0
        for block_turn in (not backward, backward):
            if block_turn and strong_count:
                _draw_block(
                    rng, strong[:strong_count], design, weights[i],
                    variances[i], deviations[i], score, change, scratch,
                )  # fmt: skip
            elif weak_count and not block_turn:
                _draw_singly(
                    rng, weak[:weak_count], design32, weights[i], information[i],
                    variances[i], deviations[i], score, change,
                )  # fmt: skip
        _subtract_fit(impact[:, i], change, shocks)


@jit
def likelihood_gain(loss: Array, precision: Array, shocks: Array) -> float:
    """The change of the log-likelihood if `loss` is taken from the shocks."""
    total = 0.0
    for j in range(shocks.shape[0]):
        for t in range(shocks.shape[1]):
            total += precision[j, t] * loss[j, t] * (shocks[j, t] - 0.5 * loss[j, t])
    return total
