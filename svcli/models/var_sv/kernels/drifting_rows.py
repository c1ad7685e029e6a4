"""Moves of the rows of an unrestricted B0 whose elements are independent random walks.

Given the others, a row's path b has the density of a normal with a band for its precision, times
the product over dates of |c_t' b_t|, where c_t is that row's column of inverse(B0_t). Each move
is a Metropolis step whose proposal is the quadratic expansion of that density at the present path.
Chan, Koop and Yu (2024) draw one date at a time, which mixes slowly when the drift is small.
Here time is the first axis.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit, serial
from svcli.numerics.linalg.banded import factor_band, solve_band_lower, solve_band_upper
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import sum_of_logs

# c (T, n), residuals (T, n), the shock's precision (T), the first date's prior mean and variance,
# and the floor: each squared shock is raised by the sum of floor * b_t^2.
RowData = tuple[Array, Array, Array, Array, Array, Array]

_SHORTEST_BLOCK = 8.0
ANGLE_SD = 0.4
ROTATION_STEPS = 3


@serial
def expand_row(
    data: RowData,
    drift: Array,
    other_drift: Array,
    path: Array,
    first: int,
    stop: int,
    band: Array,
    slope: Array,
) -> float:
    """The terms of the log density that hold the dates `first` to `stop`, for variances `drift`.

    Fills `slope` with their gradient and `band` with their negative Hessian, under `other_drift`.
    Twin: `plain.expand_row`.
    """
    dual, residuals, precision, mean, variance, floor = data
    periods, size = path.shape
    pivots, squares = np.empty(stop - first), 0.0
    for t in range(first, stop):
        pivot = shock = 0.0
        for a in range(size):
            pivot += dual[t, a] * path[t, a]
            shock += residuals[t, a] * path[t, a]
        pivots[t - first], inverse = pivot, 1.0 / pivot
        squares += precision[t] * shock * shock
        for a in range(size):
            i = (t - first) * size + a
            ratio, weighted = dual[t, a] * inverse, precision[t] * residuals[t, a]
            slope[i] = ratio - weighted * shock
            for d in range(size + 1):
                b = a + d - size
                band[i, d] = 0.0
                if b >= 0:
                    band[i, d] = ratio * inverse * dual[t, b] + weighted * residuals[t, b]
            ridge = precision[t] * floor[a]
            squares += ridge * path[t, a] * path[t, a]
            slope[i] -= ridge * path[t, a]
            band[i, size] += ridge
    for a in range(size):
        link, steps = 1.0 / other_drift[a], 0.0
        if first == 0:
            gap = path[0, a] - mean[a]
            squares += gap * gap / variance[a]
            slope[a] -= gap / variance[a]
            band[a, size] += 1.0 / variance[a]
        for t in range(max(first, 1), min(stop + 1, periods)):
            i, gap = (t - first) * size + a, path[t, a] - path[t - 1, a]
            steps += gap * gap
            if t < stop:
                slope[i] -= link * gap
                band[i, 0] = -link
                band[i, size] += link
            if t > first:
                slope[i - size] += link * gap
                band[i - size, size] += link
        squares += steps / drift[a]
    return sum_of_logs(pivots) - 0.5 * squares


@jit
def _whiten(band: Array, slope: Array) -> float:
    """Factor the band as L L', replace `slope` by inverse(L) @ slope, and return log det L."""
    factor_band(band)
    solve_band_lower(band, slope)
    return -sum_of_logs(band[:, -1])


@jit
def _move(
    rng: Generator,
    data: RowData,
    drift: Array,
    new_drift: Array,
    gain: float,
    path: Array,
    first: int,
    stop: int,
) -> bool:
    """A Metropolis-Hastings step of those dates of `path`, with a Newton proposal.

    For the gradient g and negative Hessian H under `new_drift`, it is N(path + inverse(H) g,
    inverse(H)). The ratio is p(new) q(old | new) / (p(old) q(new | old)) times exp(`gain`), which
    is the drifts' own part.
    """
    size = path.shape[1]
    count = (stop - first) * size
    band, step, back = np.empty((count, size + 1)), np.empty(count), np.empty(count)
    cells, kept = path.reshape(-1)[first * size :], np.empty(count)
    gain -= expand_row(data, drift, new_drift, path, first, stop, band, step)
    gain -= _whiten(band, step)
    for i in range(count):
        noise = rng.standard_normal()
        step[i] += noise
        gain += 0.5 * noise * noise
    solve_band_upper(band, step)
    for i in range(count):
        kept[i] = cells[i]
        cells[i] += step[i]
    gain += expand_row(data, new_drift, drift, path, first, stop, band, back)
    gain += _whiten(band, back)
    for i in range(count):  # the noise that would lead back is -(back + L' step)
        for d in range(max(size - i, 0), size):
            back[i - size + d] += band[i, d] * step[i]
        back[i] += step[i] / band[i, size]
    for i in range(count):
        gain -= 0.5 * back[i] * back[i]
    if accept(rng, gain):
        return True
    for i in range(count):
        cells[i] = kept[i]
    return False


@jit
def move_whole_row(
    rng: Generator, data: RowData, shape: float, scales: Array, drift: Array, path: Array
) -> bool:
    """A joint Metropolis-Hastings step of `path` (T, n) and its variances `drift` (n); in place.

    Given the path, the variances hardly move. They are inverse-gamma(`shape`, `scales`) a priori,
    and take a random-walk step in logs; `_move` proposes the path under the new ones, and decides.
    """
    periods, size = path.shape
    sd = 3.0 * rng.random() / math.sqrt(size * (shape + periods / 200.0))
    new_drift, gain = np.empty(size), 0.0
    for a in range(size):
        change = sd * rng.standard_normal()
        new_drift[a] = drift[a] * math.exp(change)
        gain -= (shape + 0.5 * (periods - 1)) * change
        gain -= scales[a] / new_drift[a] - scales[a] / drift[a]
    moved = _move(rng, data, drift, new_drift, gain, path, 0, periods)
    if moved:
        for a in range(size):
            drift[a] = new_drift[a]
    return moved


@jit
def move_row_blocks(rng: Generator, data: RowData, drift: Array, path: Array) -> float:
    """`_move` on `path` (T, n) in blocks of a random length and offset; the acceptance rate."""
    periods = path.shape[0]
    shortest = min(_SHORTEST_BLOCK, 0.25 * periods)
    length = int(shortest * (periods / shortest) ** rng.random()) + 1
    first, stop = 0, int(length * rng.random()) + 1
    blocks = accepted = 0
    while first < periods:
        accepted += _move(rng, data, drift, drift, 0.0, path, first, min(stop, periods))
        first, stop, blocks = stop, stop + length, blocks + 1
    return accepted / blocks


@serial
def update_duals(row: int, path: Array, duals: Array) -> None:
    """Keep `duals[i, t]` column i of inverse(B0_t) when `row` becomes `path`."""
    size, periods, _ = duals.shape
    for t in range(periods):
        pivot = 0.0
        for a in range(size):
            pivot += path[t, a] * duals[row, t, a]
        for a in range(size):
            duals[row, t, a] /= pivot
        for i in range(size):
            if i != row:
                overlap = 0.0
                for a in range(size):
                    overlap += path[t, a] * duals[i, t, a]
                for a in range(size):
                    duals[i, t, a] -= overlap * duals[row, t, a]


def dual_paths(paths: Array) -> Array:
    """The `duals` of the rows' `paths` (n, T, n). Updating one inverse beats inverting T times."""
    duals = np.repeat(np.linalg.inv(paths[:, 0]).T[:, None], paths.shape[1], axis=1)
    for row, path in enumerate(paths):
        update_duals(row, path, duals)
    return duals


@serial
def turn_rows(rng: Generator, one: RowData, other: RowData, path: Array, other_path: Array) -> bool:
    """Random-walk Metropolis on a Givens rotation of two rows' averages over time; in place.

    The paths (T, n) keep their innovations, and the Jacobian is one. So the ratio is that of
    prod_t |det B0_t| times the normal densities of the two shocks and of the first date. Where the
    shocks have similar volatilities the data hardly see the angle, and one row at a time crawls
    along it. Returns whether the rows moved. Twin: `plain.turn_rows`.
    """
    dual, residuals, precision, mean, variance, floor = one
    other_dual, _, other_precision, other_mean, other_variance, _ = other
    periods, size = path.shape
    levels, weighted, weight, other_weight = np.zeros((2, size)), np.zeros((2, size)), 0.0, 0.0
    for t in range(periods):
        weight, other_weight = weight + precision[t], other_weight + other_precision[t]
        for a in range(size):
            weighted[0, a] += precision[t] * path[t, a]
            weighted[1, a] += other_precision[t] * other_path[t, a]
            levels[0, a] += path[t, a] / periods
            levels[1, a] += other_path[t, a] / periods
    terms = np.zeros((8, periods))  # each level on the two duals and the residuals; the two shocks
    for t in range(periods):
        for a in range(size):
            for k in range(2):
                terms[k, t] += levels[k, a] * dual[t, a]
                terms[2 + k, t] += levels[k, a] * other_dual[t, a]
                terms[4 + k, t] += levels[k, a] * residuals[t, a]
            terms[6, t] += path[t, a] * residuals[t, a]
            terms[7, t] += other_path[t, a] * residuals[t, a]
    ratios, angle, current = np.empty(periods), 0.0, 0.0
    for attempt in range(ROTATION_STEPS + 1):  # the first only measures the present density
        proposal = angle + ANGLE_SD * rng.random() * rng.standard_normal() if attempt else 0.0
        own, cross, squares = math.cos(proposal) - 1.0, math.sin(proposal), 0.0
        for t in range(periods):
            kept = 1.0 + own * terms[0, t] + cross * terms[1, t]
            other_kept = 1.0 + own * terms[3, t] - cross * terms[2, t]
            lent = own * terms[2, t] + cross * terms[3, t]
            other_lent = own * terms[1, t] - cross * terms[0, t]
            ratios[t] = kept * other_kept - lent * other_lent  # of the determinants
            shock = terms[6, t] + own * terms[4, t] + cross * terms[5, t]
            other_shock = terms[7, t] + own * terms[5, t] - cross * terms[4, t]
            squares += precision[t] * shock * shock + other_precision[t] * other_shock * other_shock
        for a in range(size):
            step = own * levels[0, a] + cross * levels[1, a]
            other_step = own * levels[1, a] - cross * levels[0, a]
            squares += floor[a] * step * (2.0 * weighted[0, a] + weight * step)
            squares += floor[a] * other_step * (2.0 * weighted[1, a] + other_weight * other_step)
            gap = path[0, a] + step - mean[a]
            other_gap = other_path[0, a] + other_step - other_mean[a]
            squares += gap * gap / variance[a] + other_gap * other_gap / other_variance[a]
        density = sum_of_logs(ratios) - 0.5 * squares
        if not attempt or accept(rng, density - current):
            angle, current = proposal, density
    own, cross = math.cos(angle) - 1.0, math.sin(angle)
    for t in range(periods):
        for a in range(size):
            path[t, a] += own * levels[0, a] + cross * levels[1, a]
            other_path[t, a] += own * levels[1, a] - cross * levels[0, a]
    return angle != 0.0
