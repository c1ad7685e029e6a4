"""Random-walk means of a VAR's series, one series at a time."""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.banded import factor_band, solve_band_lower, solve_band_upper
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import add_multiple


@jit
def _fill_effects(slopes: Array, impact: Array, effects: Array) -> None:
    """effects[i, l, t]: what a unit of the path at date t - l does to shock i at t."""
    for i in range(effects.shape[0]):
        for lag in range(effects.shape[1]):
            row = effects[i, lag]
            for t in range(impact.shape[2]):
                row[t] = 0.0
            for a in range(impact.shape[1]):
                add_multiple(row[: impact.shape[2]], slopes[lag, a], impact[i, a])
            first = row[0]
            for t in range(impact.shape[2], row.size):
                row[t] = first


@jit
def _move_shocks(effects: Array, path: Array, sign: float, shocks: Array) -> None:
    count, depth, periods = effects.shape
    for i in range(count):
        for lag in range(depth):
            shock, effect, past = shocks[i], effects[i, lag], path[depth - 1 - lag :]
            for t in range(periods):
                shock[t] += sign * effect[t] * past[t]


@jit
def _add_data(effects: Array, precision: Array, shocks: Array, gaps: Array, shift: Array) -> None:
    """`gaps[g, r]` is the path's precision between the rows r and r - g."""
    count, depth, periods = effects.shape
    weighted = np.empty(periods)
    for i in range(count):
        for lag in range(depth):
            first, effect, weights, shock = (
                depth - 1 - lag,
                effects[i, lag],
                precision[i],
                shocks[i],
            )
            cells = shift[first:]
            for t in range(periods):
                weighted[t] = weights[t] * effect[t]
                cells[t] -= weighted[t] * shock[t]
            for older in range(lag, depth):
                cells, effect = gaps[older - lag, first:], effects[i, older]
                for t in range(periods):
                    cells[t] += weighted[t] * effect[t]


@jit
def _log_marginal(
    gaps: Array, shift: Array, paces: Array, sd: float, band: Array, whitened: Array
) -> float:
    """Of a step's `sd`, with the path integrated out. Leaves the factor and the whitened shift."""
    rows, width = shift.size, gaps.shape[0] - 1
    for r in range(rows):
        for g in range(width + 1):
            band[r, width - g] = gaps[g, r]
        if r > 0:
            pull = 1.0 / (sd * sd * paces[r] * paces[r])
            band[r - 1, width] += pull
            band[r, width] += pull
            band[r, width - 1] -= pull
        whitened[r] = shift[r]
    factor_band(band)
    solve_band_lower(band, whitened)
    total = 0.0
    for r in range(rows):
        total += math.log(band[r, width]) + 0.5 * whitened[r] * whitened[r]
    return total - (rows - 1) * math.log(sd)


@jit
def draw_trends(
    rng: Generator,
    slopes: Array,
    impact: Array,
    precision: Array,
    weights: Array,
    targets: Array,
    medians: Array,
    spread: float,
    steps: Array,
    paces: Array,
    sds: Array,
    paths: Array,
    shocks: Array,
) -> float:
    """For each series, the sd of its path's steps with the path integrated out; then the path.

    A unit of `paths[j]` (p + T) moves the residuals l dates later by `slopes[j, l]` (n). The
    `shocks` (m, T) are `impact` (m, n, T|1) @ residuals, with the given `precision`. The path is a
    random walk whose step into row r has the sd `sds[j]` `paces[j, r]`. It is also seen as
    `targets[j]` with the precisions `weights[j]`. So it is normal, and its precision has p bands.
    log `sds[j]` is N(log `medians[j]`, `spread`^2), and takes a Metropolis step of `steps[j]`.

    `sds`, `paths` and `shocks` change in place; returns the acceptance rate. Twin:
    `plain.draw_trends`.
    """
    (size, rows), depth, accepted = paths.shape, slopes.shape[1], 0
    effects = np.empty((shocks.shape[0], depth, shocks.shape[1]))
    shift, bands, drawn = np.empty(rows), np.empty((2, rows, depth)), np.empty((2, rows))
    for j in range(size):
        path, gaps, kept = paths[j], np.zeros((depth, rows)), 0
        for r in range(rows):
            gaps[0, r], shift[r] = weights[j, r], weights[j, r] * targets[j, r]
        _fill_effects(slopes[j], impact, effects)
        _move_shocks(effects, path, -1.0, shocks)
        _add_data(effects, precision, shocks, gaps, shift)
        gain = -_log_marginal(gaps, shift, paces[j], sds[j], bands[0], drawn[0])
        if spread > 0.0:
            sd = sds[j] * math.exp(steps[j] * rng.standard_normal())
            gain += _log_marginal(gaps, shift, paces[j], sd, bands[1], drawn[1])
            old, new = math.log(sds[j] / medians[j]), math.log(sd / medians[j])
            if accept(rng, gain + 0.5 * (old * old - new * new) / (spread * spread)):
                sds[j], kept, accepted = sd, 1, accepted + 1
        for r in range(rows):
            path[r] = drawn[kept, r] + rng.standard_normal()
        solve_band_upper(bands[kept], path)
        _move_shocks(effects, path, 1.0, shocks)
    return float(accepted / size)
