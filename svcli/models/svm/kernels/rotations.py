"""Rotate two rows of B0 into each other, and carry their log-variances along.

The horseshoe gives a pair of rows a mode at each angle that makes them sparse. Given their paths
of eta, the rows can turn by only a few degrees, and so they would seldom pass between those modes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.svm.kernels.horseshoe_rows import log_row_prior
from svcli.numerics.compiler.jit import jit
from svcli.numerics.random.hamiltonian import ar1_mass, solve_backward, solve_forward
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import copy_vector, exp_in_place
from svcli.parts.volatility.kernels.ar1_parameters import innovation_squares

_TRIES = 6  # for each pair
_ANGLES = 0.1, 1.0  # smaller ones are left to the draws of single rows
_SCORING_STEPS = 6


class Shocks(NamedTuple):
    """Shock i at date t has the precision weights[i, t] exp(-paths[i, t])."""

    values: Array  # (n, T)
    weights: Array  # (n, T)
    floor: Array  # (n): the diagonal of C
    paths: Array  # (n, T): eta less its mean
    persistence: Array
    variance: Array


class RowPrior(NamedTuple):
    """The arguments of `log_row_prior`, for each row."""

    halves: Array
    gaps: Array
    variance: float


@jit
def _ratios(squares: Array, path: Array, out: Array) -> None:
    for t in range(path.size):
        out[t] = -path[t]
    exp_in_place(out)
    for t in range(path.size):
        out[t] *= squares[t]


@jit
def approximate_mode(squares: Array, persistence: float, variance: float, mode: Array) -> None:
    """Of an AR(1) log-variance, by steps of Fisher scoring from a flat path."""
    periods = squares.size
    link, pivot, last = ar1_mass(persistence, variance, 0.5)
    below, spread, step = np.full(periods, link), np.full(periods, 1.0 / pivot), np.empty(periods)
    spread[-1], total = 1.0 / last, 1e-300
    for t in range(periods):
        total += squares[t]
    for t in range(periods):
        mode[t] = math.log(total / periods)
    pull, inner = persistence / variance, (1.0 + persistence * persistence) / variance
    for _ in range(_SCORING_STEPS):
        _ratios(squares, mode, step)
        for t in range(periods):
            step[t] = 0.5 * step[t] - 0.5 - inner * mode[t]
        for t in range(periods - 1):
            step[t] += pull * mode[t + 1]
        for t in range(periods - 1):
            step[t + 1] += pull * mode[t]
        step[0] += pull * persistence * mode[0]
        step[-1] += pull * persistence * mode[-1]
        solve_forward(below, step)
        solve_backward(below, spread, step, step)
        for t in range(periods):
            mode[t] += min(step[t], 1.0)


@jit
def _fit(shocks: Shocks, i: int, row: Array, values: Array, work: Array, old: Array) -> float:
    """The log density of shock i and its path, were its `row` and `values` these.

    `work` and `old` are [mode, path]. The new path is as far from its mode as the old one.
    """
    periods, offset = values.size, 0.0
    squares, ratios = np.empty(periods), np.empty(periods)
    for a in range(row.size):
        offset += shocks.floor[a] * row[a] * row[a]
    for t in range(periods):
        squares[t] = shocks.weights[i, t] * (values[t] * values[t] + offset)
    approximate_mode(squares, shocks.persistence[i], shocks.variance[i], work[0])
    for t in range(periods):
        work[1, t] = old[1, t] + (work[0, t] - old[0, t])
    _ratios(squares, work[1], ratios)
    total: float = innovation_squares(work[1], shocks.persistence[i]) / shocks.variance[i]
    for t in range(periods):
        total += work[1, t] + ratios[t]
    return -0.5 * total


@jit
def _generator(shocks: Shocks, i: int, j: int) -> tuple[float, float, float]:
    """S over the root of its determinant, for the two shocks' weighted sums of products S."""
    first = cross = second = 0.0
    for t in range(shocks.values.shape[1]):
        weight = math.sqrt(shocks.weights[i, t] * shocks.weights[j, t])
        one, other = shocks.values[i, t], shocks.values[j, t]
        first += weight * one * one
        cross += weight * one * other
        second += weight * other * other
    root = math.sqrt(first * second - cross * cross)
    return first / root, cross / root, second / root


@jit
def _rotate(
    rows: Array, i: int, j: int, angle: float, sums: tuple[float, float, float], out: Array
) -> None:
    cosine, sine = math.cos(angle), math.sin(angle)
    first, cross, second = sine * sums[0], sine * sums[1], sine * sums[2]
    for a in range(rows.shape[1]):
        out[0, a] = (cosine - cross) * rows[i, a] + first * rows[j, a]
        out[1, a] = (cosine + cross) * rows[j, a] - second * rows[i, a]


@jit
def _pair_prior(one: Array, other: Array, i: int, j: int, prior: RowPrior) -> float:
    first = log_row_prior(one, i, prior.halves[i], prior.gaps[i], prior.variance)
    return first + log_row_prior(other, j, prior.halves[j], prior.gaps[j], prior.variance)


@jit
def rotate_rows(
    rng: Generator, pairs: Array, prior: RowPrior, impact: Array, shocks: Shocks
) -> float:
    """Metropolis moves of the `pairs` of rows; `impact` and the shocks' values and paths change.

    The proposal turns the two shocks by a random angle, in the metric of their sums of products,
    which it keeps, as it does det B0. It shifts each path by the change of its `approximate_mode`.
    The Jacobian is one. Acceptance is delayed (Christen and Fox, 2005): first by the ratio of the
    rows' priors, which is cheap, and then by that of the shocks' and paths' densities. Returns the
    second stage's acceptance rate. This step is our addition.
    """
    (size, periods), reached, passed = shocks.values.shape, 0, 0
    rows, values, trial = np.empty((2, size)), np.empty((2, periods)), np.empty((2, 2, periods))
    present, fits, known = np.empty((size, 2, periods)), np.zeros(size), np.zeros(size, np.bool_)
    new_fits = np.empty(2)
    for pair in pairs:
        i, j = pair[0], pair[1]
        sums, density = _generator(shocks, i, j), _pair_prior(impact[i], impact[j], i, j, prior)
        for _ in range(_TRIES):
            angle = _ANGLES[0] + (_ANGLES[1] - _ANGLES[0]) * rng.random()
            angle *= 1.0 if rng.random() < 0.5 else -1.0
            _rotate(impact, i, j, angle, sums, rows)
            new_density = _pair_prior(rows[0], rows[1], i, j, prior)
            if not accept(rng, new_density - density):
                continue
            reached += 1
            _rotate(shocks.values, i, j, angle, sums, values)
            for side in range(2):
                k = pair[side]
                if not known[k]:
                    copy_vector(present[k, 1], shocks.paths[k])
                    fits[k] = _fit(shocks, k, impact[k], shocks.values[k], present[k], present[k])
                    known[k] = True
                new_fits[side] = _fit(shocks, k, rows[side], values[side], trial[side], present[k])
            if accept(rng, new_fits[0] + new_fits[1] - fits[i] - fits[j]):
                density, passed = new_density, passed + 1
                for side in range(2):
                    k = pair[side]
                    fits[k] = new_fits[side]
                    copy_vector(impact[k], rows[side])
                    copy_vector(shocks.values[k], values[side])
                    copy_vector(shocks.paths[k], trial[side, 1])
                    copy_vector(present[k].reshape(-1), trial[side].reshape(-1))
    return passed / max(reached, 1)
