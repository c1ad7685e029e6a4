"""Regressions with drifting coefficients: targets = design @ level + projected @ f_t + N(0, I).

f_t = persistence f_{t-1} + N(0, root root'), from f_0 = 0 unless said otherwise. Observations
are rows, in the order of their dates, with as many at each date. The level's prior is
`whitener` @ level ~ N(`anchor`, I).
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import cholesky, draw_normal, gram, solve_lower, solve_upper
from svcli.numerics.linalg.products import add_scaled_product, copy_into, product, transposed
from svcli.numerics.simd.elementary import add_multiple, dot
from svcli.numerics.simd.lanes import DOUBLES, load, store
from svcli.parts.drift.kernels.covariance import draw_root, move_root_with_path

_BLAS_RANK = 32  # below it, plain loops beat the calls


@jit
def _row_product(left: Array, i: int, right: Array, j: int) -> float:
    total = 0.0
    for k in range(left.shape[1]):
        total += left[i, k] * right[j, k]
    return total


@jit
def _update_together(projected: Array, moments: Array, rows: Array, scales: Array) -> None:
    """The filter's steps for one date, with the work in two matrix products."""
    add_scaled_product(1.0, projected, False, moments, rows)
    for i in range(rows.shape[0]):
        scale = scales[i] = 1.0 / math.sqrt(1.0 + _row_product(projected, i, rows, i))
        for j in range(rows.shape[1]):
            rows[i, j] *= scale
        for later in range(i + 1, rows.shape[0]):
            weight = _row_product(projected, later, rows, i)
            for j in range(rows.shape[1]):
                rows[later, j] -= weight * rows[i, j]
    add_scaled_product(-1.0, rows[:, : projected.shape[1]], True, rows, moments)


@jit
def _filter(
    projected: Array, start: Array, root: Array, persistence: Array, periods: int, rows: Array
) -> Array:
    """Kalman-filter several series at once, an observation at a time (de Jong, 1991).

    A row is [r zeros, the series, zeros that fill its last register]. It becomes [its covariance
    with f_t, its prediction errors], over their standard deviation. Returns one over those.
    `start` is the variance of f_0.
    """
    count, rank = projected.shape
    each, width = count // periods, rows.shape[1]
    moments = np.zeros((rank, width))  # [the variance of f_t, minus its means]
    growth, decay = np.zeros(rank * width), np.empty(rank * width)
    copy_into(moments, start)
    for k in range(rank):
        for j in range(width):
            growth[k * width + j] = _row_product(root, k, root, j) if j < rank else 0.0
            decay[k * width + j] = persistence[k] * (persistence[j] if j < rank else 1.0)
    scales = np.empty(count)
    for first in range(0, count, each):
        for j in range(0, moments.size, DOUBLES):
            store(moments, j, load(decay, j) * load(moments, j) + load(growth, j))
        if 1 < each < rank and rank >= _BLAS_RANK:
            today = slice(first, first + each)
            _update_together(projected[today], moments, rows[today], scales[today])
            continue
        for i in range(first, first + each):
            for j in range(0, width, DOUBLES):
                row = load(rows, i * width + j)
                for k in range(rank):
                    row += projected[i, k] * load(moments, k * width + j)
                store(rows, i * width + j, row)
            scale = scales[i] = 1.0 / math.sqrt(1.0 + _row_product(projected, i, rows, i))
            for j in range(0, width, DOUBLES):
                store(rows, i * width + j, scale * load(rows, i * width + j))
            for j in range(0, width, DOUBLES):
                row = load(rows, i * width + j)
                for k in range(rank):
                    store(moments, k * width + j, load(moments, k * width + j) - rows[i, k] * row)
    return scales


@jit
def _path(noise: Array, start_root: Array, root: Array, persistence: Array) -> Array:
    """f_0 to f_T, as rows, from their standardized innovations."""
    path = product(noise, transposed(root))
    for k in range(path.shape[1]):
        path[0, k] = _row_product(start_root, k, noise, 0)
    for t in range(1, path.shape[0]):
        for k in range(path.shape[1]):
            path[t, k] += persistence[k] * path[t - 1, k]
    return path


@jit
def draw_states(
    rng: Generator,
    design: Array,
    projected: Array,
    targets: Array,
    whitener: Array,
    anchor: Array,
    start_root: Array,
    root: Array,
    persistence: Array,
    periods: int,
) -> tuple[Array, Array]:
    """A simulation smoother: the level (k) and f_0 to f_T (T + 1, r) from their joint normal.

    The draw is the posterior mean after adding noise to the data and to the prior's means (Durbin
    and Koopman, 2002). Filtering the `design` (N, k) along with the `targets` (N) integrates the
    factors out. `projected` is (N, r), and f_0 = `start_root` @ N(0, I).
    Twin: `plain.draw_states`.
    """
    (count, size), rank = design.shape, projected.shape[1]
    each, last = count // periods, rank + size
    noise = np.empty((periods + 1, rank))
    for t in range(periods + 1):
        for k in range(rank):
            noise[t, k] = rng.standard_normal()
    path = _path(noise, start_root, root, persistence)
    rows = np.zeros((count + anchor.size, (last // DOUBLES + 1) * DOUBLES))
    copy_into(rows[:, rank:], design)
    copy_into(rows[count:, rank:], whitener)
    for t in range(periods):
        for i in range(t * each, (t + 1) * each):
            known = _row_product(projected, i, path, t + 1)
            rows[i, last] = targets[i] - known + rng.standard_normal()
    for i in range(anchor.size):
        rows[count + i, last] = anchor[i] + rng.standard_normal()
    start = product(start_root, transposed(start_root))
    scales = (
        _filter(projected, start, root, persistence, periods, rows) if rank else np.zeros(count)
    )

    guess = np.zeros((1, last))  # [the slope of the later dates' density in f_t, the level]
    level = guess[0, rank:]
    if size:
        errors, moments = rows[:, rank : last + 1], np.zeros((size, size + 1))
        add_scaled_product(1.0, errors[:, :size], True, errors, moments)
        precision = transposed(moments)
        cholesky(precision[:size])
        solve_lower(precision, precision[size])
        solve_upper(precision, precision[size])
        add_multiple(level, 1.0, precision[size])

    slopes = np.zeros((periods + 1, rank))
    for t in range(periods - 1 if rank else -1, -1, -1):
        for i in range((t + 1) * each - 1, t * each - 1, -1):
            error = scales[i] * (rows[i, last] - _row_product(guess, 0, rows, i))
            for k in range(rank):
                guess[0, k] += error * projected[i, k]
        for k in range(rank):
            slopes[t + 1, k] = guess[0, k]
            guess[0, k] *= persistence[k]
    add_scaled_product(1.0, slopes, False, root, noise)
    add_scaled_product(1.0, guess[:, :rank], False, start_root, noise[:1])
    return level, _path(noise, start_root, root, persistence)


@jit
def _residuals(
    design: Array, projected: Array, targets: Array, level: Array, factors: Array, out: Array
) -> None:
    path, each = transposed(factors), targets.size // factors.shape[1]
    for t in range(path.shape[0]):
        for i in range(t * each, (t + 1) * each):
            out[i] = targets[i] - dot(level, design[i]) - _row_product(projected, i, path, t)


@jit
def draw_drifting_block(
    rng: Generator,
    design: Array,
    targets: Array,
    mean: Array,
    level_root: Array,
    whitener: Array,
    basis: Array,
    scale_root: Array,
    degrees: float,
    persistence: Array,
    full_walk: bool,
    interweave: bool,
    level: Array,
    root: Array,
    factors: Array,
) -> float:
    """Update states level + basis @ f_t, whose level has the prior mean `mean`.

    The steps are `draw_states`, `draw_root` and, if `interweave`, `move_root_with_path`. `level`
    (k), `root` (r, r) and `factors` f (r, T) change in place. A `full_walk` is a random walk whose
    basis is the identity: its level can be drawn as f_0, from `level_root`, the inverse of
    `whitener`, at half the cost. Returns the interweaving's acceptance rate, or zero without it.
    """
    (count, size), (rank, periods) = design.shape, factors.shape
    projected, gaps = design if full_walk else product(design, basis), np.empty(count)
    for i in range(count):
        gaps[i] = targets[i] - dot(mean, design[i])
    shift, path = draw_states(
        rng, np.empty((count, 0)) if full_walk else design, projected, gaps,
        np.empty((0, 0)) if full_walk else whitener, np.zeros(0 if full_walk else size),
        level_root if full_walk else np.zeros((rank, rank)), root, persistence, periods,
    )  # fmt: skip
    for i in range(size):
        level[i] = mean[i] + (path[0, i] if full_walk else shift[i])
    for k in range(rank):
        for t in range(periods):
            factors[k, t] = path[t + 1, k] - path[0, k]
    if rank:
        copy_into(root, draw_root(rng, factors, persistence, scale_root, degrees))
    if rank and interweave:
        terms, reach = np.empty(count + size), np.empty((count + size, rank))
        _residuals(design, projected, targets, level, factors, terms)
        copy_into(reach, projected)
        copy_into(reach[count:], product(whitener, basis))
        for i in range(size):
            terms[count + i] = dot(mean, whitener[i]) - dot(level, whitener[i])
        dates, each = np.empty(count, np.int64), count // periods
        for t in range(periods):
            for i in range(t * each, (t + 1) * each):
                dates[i] = t
        return move_root_with_path(
            rng, reach, dates, terms, 0, basis, scale_root, degrees, level, root, factors
        )
    return 0.0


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
    """Gibbs steps of each column of `loadings` (k, r), and then of `level` (k); in place.

    Given the `factors` (r, T), states level + loadings @ f_t make a normal linear regression. The
    priors are N(`mean`, inverse(`level_precision`)) and, for each column, N(0,
    inverse(`loading_precision`)). The level moves with a column, so that the states' mean over
    time stays. Twin: `plain.draw_loadings`.
    """
    (count, size), (rank, periods) = design.shape, factors.shape
    each, regressors = count // periods, transposed(design)
    residuals, weights, change = np.empty(count), np.empty(count), np.empty(size)
    _residuals(design, product(design, loadings), targets, level, factors, residuals)
    weighted, precision = np.empty((size, count)), np.zeros((size, size))
    for k in range(rank + 1):
        to_level = 0.0 if k < rank else 1.0  # what the level gets of the change
        for t in range(periods if k < rank else 0):
            to_level -= factors[k, t] / periods
        for t in range(periods):
            for i in range(t * each, (t + 1) * each):
                weights[i] = to_level + (factors[k, t] if k < rank else 0.0)
        for a in range(size):
            for i in range(count):
                weighted[a, i] = regressors[a, i] * weights[i]
        gram(weighted, precision)
        for a in range(size):
            change[a] = dot(weighted[a], residuals)
            for b in range(size):
                change[a] += to_level * level_precision[a, b] * (mean[b] - level[b])
                precision[a, b] += to_level * to_level * level_precision[a, b]
                if k < rank:
                    change[a] -= loading_precision[a, b] * loadings[b, k]
                    precision[a, b] += loading_precision[a, b]
        draw_normal(rng, precision, change)
        for a in range(size):
            add_multiple(residuals, -change[a], weighted[a])
            level[a] += to_level * change[a]
            if k < rank:
                loadings[a, k] += change[a]
