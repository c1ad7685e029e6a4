"""Regressions with drifting coefficients: targets = design @ level + projected @ f_t + N(0, I).

f_t = persistence f_{t-1} + N(0, root root'), from f_0 = 0. Observations are rows, in the order of
their dates, with as many at each date. The level's prior is `whitener` @ level ~ N(`anchor`, I).
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.dense import cholesky, draw_normal, gram, solve_lower, solve_upper
from svcli.kernels.drift_covariance import draw_root, move_root_with_path
from svcli.kernels.elementary import add_multiple, dot
from svcli.kernels.jit import jit
from svcli.kernels.products import add_scaled_product, copy_into, product, transposed


@jit
def _filter(projected: Array, root: Array, persistence: Array, periods: int, rows: Array) -> Array:
    """Kalman-filter several series at once, an observation at a time (de Jong, 1991).

    A row is [r zeros, the series]. It becomes [its covariance with f_t, its prediction
    errors], over their standard deviation. Returns one over those standard deviations.
    """
    count, rank = projected.shape
    each, width = count // periods, rows.shape[1]
    covariance = product(root, transposed(root))
    moments = np.zeros((rank, width))  # [the variance of f_t, minus its means]
    scales = np.empty(count)
    walks = True
    for k in range(rank):
        walks = walks and persistence[k] == 1.0
    for first in range(0, count, each):
        for k in range(rank):
            if not walks:
                for j in range(width):
                    moments[k, j] *= persistence[k] * (persistence[j] if j < rank else 1.0)
            for j in range(rank):
                moments[k, j] += covariance[k, j]
        today = rows[first : first + each]
        add_scaled_product(1.0, projected[first : first + each], False, moments, today)
        for i in range(first, first + each):
            scale = 1.0 / math.sqrt(1.0 + dot(projected[i], rows[i]))
            scales[i] = scale
            for j in range(width):
                rows[i, j] *= scale
            for later in range(i + 1, first + each):
                add_multiple(rows[later], -dot(projected[later], rows[i]), rows[i])
        add_scaled_product(-1.0, today[:, :rank], True, today, moments)
    return scales


@jit
def _accumulate(steps: Array, persistence: Array) -> None:
    """Turn innovations (T, r) into their path."""
    for t in range(1, steps.shape[0]):
        for k in range(steps.shape[1]):
            steps[t, k] += persistence[k] * steps[t - 1, k]


@jit
def draw_states(
    rng: Generator,
    design: Array,
    projected: Array,
    targets: Array,
    whitener: Array,
    anchor: Array,
    root: Array,
    persistence: Array,
    level: Array,
    factors: Array,
) -> None:
    """Fill `level` and `factors` (r, T) with one joint draw.

    It is the posterior mean after adding noise to the data and to the prior's means (Durbin and
    Koopman, 2002). Filtering the design along with the targets integrates the factors out.
    """
    (count, size), (rank, periods) = design.shape, factors.shape
    each, last = count // periods, rank + size
    noise = np.empty((periods, rank))
    for t in range(periods):
        for k in range(rank):
            noise[t, k] = rng.standard_normal()
    upper = transposed(root)
    path = product(noise, upper)
    _accumulate(path, persistence)
    rows = np.zeros((count + anchor.size, last + 1))
    for i in range(rows.shape[0]):
        if i < count:
            source, target = design[i], targets[i] - dot(projected[i], path[i // each])
        else:
            source, target = whitener[i - count], anchor[i - count]
        add_multiple(rows[i, rank:last], 1.0, source)
        rows[i, last] = target + rng.standard_normal()
    scales = _filter(projected, root, persistence, periods, rows) if rank else np.empty(0)

    errors, moments = rows[:, rank:], np.zeros((size, size + 1))
    add_scaled_product(1.0, errors[:, :size], True, errors, moments)
    precision = transposed(moments)[:size]
    for j in range(size):
        level[j] = moments[j, size]
    cholesky(precision)
    solve_lower(precision, level)
    solve_upper(precision, level)

    scores, score = np.empty((periods, rank)), np.zeros(rank)
    for t in range(periods - 1 if rank else -1, -1, -1):
        for i in range((t + 1) * each - 1, t * each - 1, -1):
            error = rows[i, last] - dot(level, rows[i, rank:]) - dot(score, rows[i])
            add_multiple(score, scales[i] * error, projected[i])
        for k in range(rank):
            scores[t, k] = score[k]
            score[k] *= persistence[k]
    add_scaled_product(1.0, scores, False, root, noise)
    path = product(noise, upper)
    _accumulate(path, persistence)
    copy_into(factors, transposed(path))


@jit
def residuals_of(
    design: Array, projected: Array, targets: Array, level: Array, factors: Array, out: Array
) -> None:
    path, each = transposed(factors), targets.size // factors.shape[1]
    for i in range(targets.size):
        out[i] = targets[i] - dot(level, design[i]) - dot(projected[i], path[i // each])


@jit
def draw_drifting_block(
    rng: Generator,
    design: Array,
    projected: Array,
    targets: Array,
    whitener: Array,
    anchor: Array,
    basis: Array,
    scale_root: Array,
    degrees: float,
    persistence: Array,
    interweave: bool,
    level: Array,
    root: Array,
    factors: Array,
) -> None:
    """The last three in place, for states level + basis @ f_t: `projected` is design @ basis."""
    draw_states(
        rng, design, projected, targets, whitener, anchor, root, persistence, level, factors
    )
    count, rank = projected.shape
    if rank:
        copy_into(root, draw_root(rng, factors, persistence, scale_root, degrees))
    if rank and interweave:
        terms, reach = np.empty(count + anchor.size), np.empty((count + anchor.size, rank))
        residuals_of(design, projected, targets, level, factors, terms)
        copy_into(reach, projected)
        copy_into(reach[count:], product(whitener, basis))
        for i in range(anchor.size):
            terms[count + i] = anchor[i] - dot(level, whitener[i])
        dates, each = np.empty(count, np.int64), count // factors.shape[1]
        for i in range(count):
            dates[i] = i // each
        move_root_with_path(
            rng, reach, dates, terms, 0, basis, scale_root, degrees, level, root, factors
        )


@jit
def draw_loadings(
    rng: Generator,
    design: Array,
    targets: Array,
    factors: Array,
    mean: Array,
    level_precision: Array,
    loading_precision: Array,
    level: Array,
    loadings: Array,
) -> None:
    """Each column of `loadings` in turn, and then `level`, of states level + loadings @ f_t.

    A column takes the level along, so that the states' mean over time stays. In place.
    """
    (count, size), (rank, periods) = design.shape, factors.shape
    each, regressors = count // periods, transposed(design)
    residuals, weights, change = np.empty(count), np.empty(count), np.empty(size)
    residuals_of(design, product(design, loadings), targets, level, factors, residuals)
    weighted, precision = np.empty((size, count)), np.zeros((size, size))
    for k in range(rank + 1):
        carry = 0.0 if k < rank else 1.0  # what the level gets of the change
        for t in range(periods if k < rank else 0):
            carry -= factors[k, t] / periods
        for t in range(periods):
            for i in range(t * each, (t + 1) * each):
                weights[i] = carry + (factors[k, t] if k < rank else 0.0)
        for a in range(size):
            for i in range(count):
                weighted[a, i] = regressors[a, i] * weights[i]
        gram(weighted, precision)
        for a in range(size):
            change[a] = dot(weighted[a], residuals)
            for b in range(size):
                change[a] += carry * level_precision[a, b] * (mean[b] - level[b])
                precision[a, b] += carry * carry * level_precision[a, b]
                if k < rank:
                    change[a] -= loading_precision[a, b] * loadings[b, k]
                    precision[a, b] += loading_precision[a, b]
        draw_normal(rng, precision, change)
        for a in range(size):
            add_multiple(residuals, -change[a], weighted[a])
            level[a] += carry * change[a]
            if k < rank:
                loadings[a, k] += change[a]
