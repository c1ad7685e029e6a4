"""The coefficients of a system of regressions, one equation at a time.

The shocks are `impact @ (targets - coefficients @ design)`, independent with known precisions.
Time is the last axis of every array, padded with zeros as `tiles.padded` does; an `impact` that is
constant has a last axis of one.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import draw_relaxed_step
from svcli.numerics.simd.lanes import SPAN, load_wide, scratch_rows, store, total, zeros_like
from svcli.numerics.simd.tiles import combine, rows_of, triple_products

# A coefficient joins its equation's block when its precision from the data is more than this
# times its prior's. The others are nearly independent, and are drawn one at a time.
BLOCK_THRESHOLD = 1.0

# The most pairs of coefficients that `largest_block` leaves in a scan's blocks.
_BLOCK_PAIRS = 700_000
_SMALLEST_PIECE = 24


class Design(NamedTuple):
    """Regressor j is the row that starts at `starts[j]`, as in `tiles`, in either precision."""

    values: Array
    narrow: Array
    starts: Array
    order: Array  # the regressors by their starts: neighbours then share their memory


def largest_block(information: Array, variances: Array) -> int:
    """The size to cut blocks to. Nearly collinear series can put all coefficients into them."""
    largest = int(variances.shape[1])
    if variances.size * largest > _BLOCK_PAIRS:
        sizes = np.count_nonzero(information * variances > BLOCK_THRESHOLD, axis=1)
        while largest > _SMALLEST_PIECE and sizes @ np.minimum(sizes, largest) > _BLOCK_PAIRS:
            largest = int(0.9 * largest)
    return largest


@jit
def _next_equation(
    following: int, done: int, impact: Array, precision: Array, shocks: Array, work: Array
) -> None:
    """Take equation `done`'s change of fit from the shocks, and find the score of the `following`.

    `work` is [change, score], and the score is the log-likelihood's slope in the fitted values.
    """
    (count, length), drifts = shocks.shape, impact.shape[2] > 1
    for t in range(0, length, SPAN):
        change = load_wide(work, t)
        score = zero = zeros_like(change)
        for j in range(count):
            if drifts:
                old = load_wide(impact, (j * impact.shape[1] + done) * length + t)
                new = load_wide(impact, (j * impact.shape[1] + following) * length + t)
            elif impact[j, done, 0] == 0.0 and impact[j, following, 0] == 0.0:
                continue
            else:
                old, new = zero + impact[j, done, 0], zero + impact[j, following, 0]
            shock = load_wide(shocks, j * length + t) - old * change
            store(shocks, j * length + t, shock)
            score += new * (shock * load_wide(precision, j * length + t))
        store(work, t, zero)
        store(work, length + t, score)


@jit
def _draw_block(
    rng: Generator,
    members: Array,
    design: Design,
    weights: Array,
    variances: Array,
    relaxation: float,
    deviations: Array,
    work: Array,
) -> None:
    size, length, values = members.size, weights.shape[1], design.values
    starts, step = np.empty(size, np.int64), np.empty(size)
    for a in range(size):
        j = members[a]
        starts[a], slope = design.starts[j], zeros_like(load_wide(work, 0))
        for t in range(0, length, SPAN):
            slope += load_wide(work, length + t) * load_wide(values, starts[a] + t)
        step[a] = total(slope) - deviations[j] / variances[j]
    chosen, repeated = (values, starts), (weights, np.zeros(size, np.int64))
    precision = triple_products(repeated, chosen, chosen, length, True)
    for a in range(size):
        precision[a, a] += 1.0 / variances[members[a]]
    draw_relaxed_step(rng, precision, step, relaxation)
    for a in range(size):
        deviations[members[a]] += step[a]
    for t in range(0, length, SPAN):
        fit = zeros_like(load_wide(work, 0))
        for a in range(size):
            fit += step[a] * load_wide(values, starts[a] + t)
        store(work, t, load_wide(work, t) + fit)
        store(work, length + t, load_wide(work, length + t) - fit * load_wide(weights, t))


@jit
def _draw_singly(
    rng: Generator,
    members: Array,
    design: Design,
    weights: Array,
    information: Array,
    variances: Array,
    deviations: Array,
    work: Array,
) -> None:
    """Single precision is enough here: the prior, not the data, determines these coefficients."""
    length, values = weights.shape[1], design.narrow
    running = scratch_rows(2, length, values)  # the score, and the weights
    for t in range(length):
        running[0, t], running[1, t] = work[1, t], weights[0, t]
    spreads, moves = np.empty(members.size), np.empty(members.size)
    for a in range(members.size):
        j = members[a]
        share = 1.0 / (1.0 + information[j] * variances[j])
        spreads[a] = share * variances[j]
        moves[a] = math.sqrt(spreads[a]) * rng.standard_normal() - share * deviations[j]
    step, last = 0.0, 0
    for a in range(members.size + 1):  # one pass applies the last step and measures the next
        start = design.starts[members[min(a, members.size - 1)]]
        slope = zeros_like(load_wide(values, 0))
        for t in range(0, length, 2 * SPAN):
            fit = load_wide(running, length + t) * load_wide(values, last + t)
            score = load_wide(running, t) - step * fit
            store(running, t, score)
            slope += score * load_wide(values, start + t)
        if a < members.size:
            step, last = moves[a] + spreads[a] * total(slope), start
            deviations[members[a]] += step
    for t in range(length):
        work[0, t] += (work[1, t] - running[0, t]) / max(weights[0, t], 1e-300)
        work[1, t] = running[0, t]


@jit
def draw_coefficients(
    rng: Generator,
    design: Design,
    impact: Array,
    precision: Array,
    weights: Array,
    information: Array,
    variances: Array,
    largest: int,
    relaxation: float,
    deviations: Array,
    shocks: Array,
) -> None:
    """One Gibbs scan, equation by equation (Chan, Koop and Yu, 2024, appendix B, step 2).

    Given the others, equation i's coefficients are normal with the precision
    sum_t weights[i, t] x_t x_t' + diag(1 / variances[i]); a variance of zero holds one fixed.
    The paper draws them at once. We split them as BLOCK_THRESHOLD says, cut a block into pieces of
    at most the `largest` size, and over-relax those as `draw_relaxed_step` does. The scan runs in
    a random direction, which makes it reversible.

    `impact` is (m, n, T|1), `precision` (m, T), and `weights[i, t]` is the sum over j of
    impact[j, i, t]^2 precision[j, t]; `information[i, k]` is the sum over t of that times
    regressor k's square. `deviations` (n, k), the coefficients less their prior mean, and `shocks`
    (m, T) change in place. Twin: `plain.draw_coefficients`.
    """
    equations, regressors = deviations.shape
    work = scratch_rows(2, shocks.shape[1], shocks)
    for t in range(work.shape[1]):
        work[0, t] = 0.0
    strong, weak = np.empty(regressors, np.int64), np.empty(regressors, np.int64)
    backward, i = rng.random() < 0.5, 0
    for position in range(equations):
        done, i = i, equations - 1 - position if backward else position
        strong_count = weak_count = 0
        for rank in range(regressors):
            j = design.order[rank]
            if information[i, j] * variances[i, j] > BLOCK_THRESHOLD:
                strong[strong_count] = j
                strong_count += 1
            j = design.order[regressors - 1 - rank] if backward else j
            if variances[i, j] > 0.0 and not information[i, j] * variances[i, j] > BLOCK_THRESHOLD:
                weak[weak_count] = j
                weak_count += 1
        _next_equation(i, done, impact, precision, shocks, work)
        own = weights[i : i + 1]
        pieces = -(-strong_count // largest)
        for turn in range(pieces + 1):
            piece = pieces - turn if backward else turn
            if piece < pieces:
                first, stop = strong_count * piece // pieces, strong_count * (piece + 1) // pieces
                members = strong[first:stop]
                _draw_block(
                    rng, members, design, own, variances[i], relaxation, deviations[i], work
                )
            elif weak_count:
                _draw_singly(
                    rng, weak[:weak_count], design, own, information[i], variances[i],
                    deviations[i], work,
                )  # fmt: skip
    _next_equation(i, i, impact, precision, shocks, work)


@jit
def try_change(
    design: Design, impact: Array, precision: Array, shocks: Array, change: Array, least: float
) -> bool:
    """Whether a small `change` of the coefficients gains at `least` so much log-likelihood.

    If it does, the `shocks` follow it. This is the likelihood's part of a Metropolis decision.
    Shapes are as in `draw_coefficients`. Twin: the difference of `plain.log_likelihood`.
    """
    count, equations, dates = impact.shape
    length = shocks.shape[1]
    fit = combine(change, (design.narrow, design.starts), length)
    if dates > 1:
        loss = np.zeros((count, length), np.float32)
        for j in range(count):
            for i in range(equations):
                for t in range(dates):
                    loss[j, t] += impact[j, i, t] * fit[i, t]
    else:
        loss = combine(impact.reshape(count, equations), rows_of(fit), length)
    gain = 0.0
    for j in range(count):
        for t in range(shocks.shape[1]):
            gain += precision[j, t] * loss[j, t] * (shocks[j, t] - 0.5 * loss[j, t])
    if not gain > least:
        return False
    for j in range(count):
        for t in range(shocks.shape[1]):
            shocks[j, t] -= loss[j, t]
    return True
