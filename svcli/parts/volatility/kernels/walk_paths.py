"""Moves of log-variances level + loadings @ z_t under the exact likelihood of their shocks.

z_t = persistence z_{t-1} + N(0, I), from z_0 = 0, and the level is N(mean, variance I). Once z is
rotated so that the loadings' columns are orthogonal, prior precision plus expected information is
a tridiagonal matrix L D L' for each path, with a border for the level.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.blas import LOWER, dsyev, ref
from svcli.numerics.linalg.dense import cholesky, gram, solve_lower, solve_upper
from svcli.numerics.linalg.products import copy_into, divided, product, transposed
from svcli.numerics.random.hamiltonian import (
    MAX_RATIO,
    leapfrog_plan,
    solve_backward,
    solve_forward,
)
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import add_multiple, dot
from svcli.parts.drift.kernels.covariance import draw_root, move_root_with_path
from svcli.parts.volatility.kernels.walk_covariance import move_walk_covariance, variance_ratios

_VECTORS = ord("V")
_LARGEST_BY_COLUMNS = 10  # above this rank, moves of single columns cost more than they gain


@jit
def _principal_axes(rows: Array) -> Array:
    """An orthogonal matrix O for which the rows of O @ rows are orthogonal."""
    size = rows.shape[0]
    axes, work, status = np.zeros((size, size)), np.empty(9 * size), np.zeros(1, np.int32)
    gram(rows, axes)
    dsyev(
        ref(_VECTORS), ref(LOWER), ref(size), axes.ctypes, ref(size), work.ctypes,
        work[size:].ctypes, ref(8 * size), status.ctypes,
    )  # fmt: skip
    if status[0] != 0:
        raise ArithmeticError("the covariance of the log-variances is not finite")
    return axes


@jit
def _gradient(
    squares: Array,
    mean: Array,
    variance: float,
    loadings: Array,
    persistence: float,
    level: Array,
    paths: Array,
) -> tuple[float, Array, Array]:
    """The log density, and its slopes in the level and the paths. Twin: `plain.walk_density`."""
    scores, density = variance_ratios(squares, level, loadings, paths)
    level_slope = np.empty(level.size)
    for i in range(level.size):
        total, gap = 0.0, level[i] - mean[i]
        for t in range(scores.shape[1]):
            scores[i, t] = 0.5 * ((scores[i, t] if scores[i, t] < MAX_RATIO else MAX_RATIO) - 1.0)
            total += scores[i, t]
        level_slope[i] = total - gap / variance
        density -= 0.5 * gap * gap / variance
    slopes, steps = product(transposed(loadings), scores), np.empty(paths.shape[1])
    for k in range(paths.shape[0]):
        for t in range(steps.size):
            steps[t] = paths[k, t]
        add_multiple(steps[1:], -persistence, paths[k])
        density -= 0.5 * dot(steps, steps)
        add_multiple(slopes[k], -1.0, steps)
        add_multiple(slopes[k, :-1], persistence, steps[1:])
    return density, level_slope, slopes


@jit
def _factor_mass(
    columns: Array, variance: float, persistence: float, periods: int
) -> tuple[Array, Array, Array, Array]:
    """Factor the mass matrix by blocks. Twin: `plain.walk_mass`.

    Returns each path's `below` and `spread`, as in `hamiltonian`; its regression on the level; and
    the Cholesky factor of the level's Schur complement.
    """
    rank, size = columns.shape
    below, spread = np.empty((rank, periods)), np.empty((rank, periods))
    border, corner = np.empty((rank, periods)), np.zeros((size, size))
    for k in range(rank):
        own, link = 1.0 + 0.5 * dot(columns[k], columns[k]), 0.0
        for t in range(periods):
            ahead = persistence * persistence if t < periods - 1 else 0.0
            spread[k, t] = 1.0 / (own + ahead + persistence * link)
            link = -persistence * spread[k, t]
            below[k, t], border[k, t] = link, 0.5
        solve_forward(below[k], border[k])
        solve_backward(below[k], spread[k], border[k], border[k])
        total = 0.0
        for t in range(periods):
            total += 0.5 * border[k, t]
        for i in range(size):
            add_multiple(corner[i], -total * columns[k, i], columns[k])
    for i in range(size):
        corner[i, i] += 1.0 / variance + 0.5 * periods
    cholesky(corner)
    return below, spread, border, corner


@jit
def draw_walks(
    rng: Generator,
    squares: Array,
    mean: Array,
    variance: float,
    loadings: Array,
    persistence: float,
    level: Array,
    paths: Array,
) -> bool:
    """One Hamiltonian move of `level` (n) and `paths` z (r, T), in place; whether it moved.

    The target is their normal prior times exp(-sum(h + `squares` exp(-h)) / 2), for h (n, T) =
    level + `loadings` (n, r) @ z. Primiceri (2005) approximates that likelihood by a normal
    mixture. Twins: `plain.walk_density` and `plain.walk_mass`.
    """
    size, (rank, periods) = level.size, paths.shape
    axes = _principal_axes(transposed(loadings))
    columns, position = product(axes, transposed(loadings)), product(axes, paths)
    rotated = transposed(columns)
    below, spread, border, corner = _factor_mass(columns, variance, persistence, periods)
    momentum, velocity = np.empty((rank, periods)), np.empty(periods)
    new_level, level_momentum, level_velocity = np.empty(size), np.empty(size), np.empty(size)
    gain = 0.0
    for i in range(size):
        new_level[i], level_momentum[i] = level[i], rng.standard_normal()
    for k in range(rank):
        for t in range(periods):
            momentum[k, t] = rng.standard_normal()
        gain += 0.5 * dot(momentum[k], momentum[k])
        for t in range(periods):
            momentum[k, t] /= math.sqrt(spread[k, t])
    gain += 0.5 * dot(level_momentum, level_momentum)
    step, steps = leapfrog_plan(rng, rank * periods + size)
    for taken in range(steps + 1):
        density, level_slope, slopes = _gradient(
            squares, mean, variance, rotated, persistence, new_level, position
        )
        momentum_step = step if 0 < taken < steps else 0.5 * step
        for k in range(rank):
            add_multiple(level_slope, -dot(border[k], slopes[k]), columns[k])
            solve_forward(below[k], slopes[k])
            add_multiple(momentum[k], momentum_step, slopes[k])
        solve_lower(corner, level_slope)
        add_multiple(level_momentum, momentum_step, level_slope)
        if taken == steps:
            gain += density
            break
        if taken == 0:
            gain -= density
        for i in range(size):
            level_velocity[i] = level_momentum[i]
        solve_upper(corner, level_velocity)
        add_multiple(new_level, step, level_velocity)
        for k in range(rank):
            solve_backward(below[k], spread[k], momentum[k], velocity)
            add_multiple(velocity, -dot(columns[k], level_velocity), border[k])
            add_multiple(position[k], step, velocity)
    gain -= 0.5 * dot(level_momentum, level_momentum)
    for k in range(rank):
        for t in range(periods):
            gain -= 0.5 * momentum[k, t] * momentum[k, t] * spread[k, t]
    if not accept(rng, gain):
        return False
    for i in range(size):
        level[i] = new_level[i]
    copy_into(paths, product(transposed(axes), position))
    return True


@jit
def shift_levels(
    rng: Generator,
    squares: Array,
    mean: Array,
    variance: float,
    loadings: Array,
    level: Array,
    paths: Array,
) -> float:
    """An independence Metropolis-Hastings step of each `level` (n), in place; the acceptance rate.

    A shift d is proposed from the likelihood, which reaches it from afar: exp(-d) is gamma with
    shape T / 2 and rate sum_t(squares / variance) / 2. The ratio is that of the level's priors.
    """
    accepted = 0
    ratios, periods = variance_ratios(squares, level, loadings, paths)[0], paths.shape[1]
    for i in range(level.size):
        total = 0.0
        for t in range(periods):
            total += ratios[i, t]
        precision = 2.0 * rng.standard_gamma(0.5 * periods) / total
        shift = -math.log(precision)
        if accept(rng, -shift * (level[i] - mean[i] + 0.5 * shift) / variance):
            level[i] += shift
            accepted += 1
    return accepted / level.size


@jit
def _move_columns(
    rng: Generator,
    squares: Array,
    mean: Array,
    variance: float,
    basis: Array,
    scale_root: Array,
    degrees: float,
    level: Array,
    root: Array,
    factors: Array,
) -> float:
    """Interweave with the whole path non-centred. This turns the long axes of a near-singular Q."""
    (size, periods), rank = squares.shape, root.shape[0]
    ratios = variance_ratios(squares, level, basis, factors)[0]
    count, weight = size * periods, 1.0 / math.sqrt(variance)
    terms, reach = np.empty(count + size), np.empty((count + size, rank))
    dates = np.empty(count, np.int64)
    for i in range(size):
        for t in range(periods):
            terms[i * periods + t], dates[i * periods + t] = ratios[i, t], t
            for k in range(rank):
                reach[i * periods + t, k] = basis[i, k]
        terms[count + i] = weight * (mean[i] - level[i])
        for k in range(rank):
            reach[count + i, k] = weight * basis[i, k]
    return move_root_with_path(
        rng, reach, dates, terms, count, basis, scale_root, degrees, level, root, factors
    )


@jit
def draw_walk_block(
    rng: Generator,
    squares: Array,
    mean: Array,
    variance: float,
    basis: Array,
    scale_root: Array,
    degrees: float,
    persistence: Array,
    cosines: Array,
    level: Array,
    root: Array,
    factors: Array,
) -> tuple[float, float, float, float]:
    """Update log-variances level + basis @ f_t, where f_t = root @ z_t, given `squares` (n, T).

    The steps are `draw_walks`, `draw_root`, `shift_levels`, `move_root_with_path` and
    `move_walk_covariance`. `level` (n), `root` (r, r) and `factors` f (r, T) change in place.
    Returns the acceptance rates of the paths, the levels, the root's columns (-1 where they are
    not moved) and the whole root.
    """
    paths = divided(root, factors)
    moved = draw_walks(
        rng, squares, mean, variance, product(basis, root), persistence[0], level, paths
    )
    copy_into(factors, product(root, paths))
    copy_into(root, draw_root(rng, factors, persistence, scale_root, degrees))
    shifted, by_columns = shift_levels(rng, squares, mean, variance, basis, level, factors), -1.0
    if 1 < len(root) <= _LARGEST_BY_COLUMNS:
        by_columns = _move_columns(
            rng, squares, mean, variance, basis, scale_root, degrees, level, root, factors
        )
    return (
        1.0 * moved,
        shifted,
        by_columns,
        move_walk_covariance(
            rng, squares, basis, scale_root, degrees, persistence[0], cosines, level, root, factors
        ),
    )
