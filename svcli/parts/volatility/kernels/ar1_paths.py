"""Moves of AR(1) log-variance paths x under the exact likelihood of shocks N(0, exp(x)).

Their steps are recurrences in time, so several series run side by side, one in each lane of a
register. A bundle is (T, lanes), and is indexed as if it were flat.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.random.hamiltonian import MAX_RATIO, ar1_mass, leapfrog_plan
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import exp_lanes
from svcli.numerics.simd.lanes import DOUBLES, load, scratch_rows, store, zeros_like
from svcli.parts.volatility.kernels.ar1_parameters import Ar1Prior

# The rows of a `law`, which has a column for each lane. The last three are of `ar1_mass`.
_PERSISTENCE, _PRECISION, _BELOW, _SPREAD, _LAST_SPREAD = range(5)
_LONE_STEP = 1.2


@jit
def _law(persistence: Array, variance: Array) -> Array:
    law = np.zeros((5, DOUBLES))
    for i in range(persistence.size):
        below, pivot, last = ar1_mass(persistence[i], variance[i], 0.5)
        law[_PERSISTENCE, i], law[_PRECISION, i] = persistence[i], 1.0 / variance[i]
        law[_BELOW, i], law[_SPREAD, i], law[_LAST_SPREAD, i] = below, 1.0 / pivot, 1.0 / last
    return law


@jit
def _fill(bundle: Array, rows: Array) -> None:
    for t in range(rows.shape[1]):
        store(bundle, t * DOUBLES, zeros_like(load(bundle, 0)))
        for i in range(rows.shape[0]):
            bundle[t, i] = rows[i, t]


@jit
def _update_momentum(
    squares: Array, path: Array, law: Array, steps: Array, momentum: Array
) -> Array:
    """The leapfrog's momentum update: add `steps` times inverse(L) @ gradient to `momentum`.

    The mass is L D L', and `momentum` holds inverse(L) p. Returns each lane's potential energy,
    and its kinetic energy after the update.
    """
    phi, precision = load(law[_PERSISTENCE], 0), load(law[_PRECISION], 0)
    below, step, value = load(law[_BELOW], 0), load(steps, 0), load(path, 0)
    solved = p = fit = p_squares = zero = zeros_like(value)
    arriving = (1.0 - phi * phi) * value  # the innovation that leads to this date
    innovations, following, last = arriving * value, value, path.size - DOUBLES
    for at in range(0, path.size, DOUBLES):
        leaving = zero
        if at < last:
            following = load(path, at + DOUBLES)
            leaving = following - phi * value
        ratio = load(squares, at) * exp_lanes(zero - value)
        slope = 0.5 * min(ratio, MAX_RATIO) - 0.5 + precision * (phi * leaving - arriving)
        solved = slope - below * solved
        p_squares += p * p
        p = load(momentum, at) + step * solved
        store(momentum, at, p)
        fit += value + ratio
        innovations += leaving * leaving
        arriving, value = leaving, following
    kinetic = p_squares * load(law[_SPREAD], 0) + p * p * load(law[_LAST_SPREAD], 0)
    energies = np.empty((2, DOUBLES))
    store(energies, 0, 0.5 * (fit + precision * innovations))
    store(energies, DOUBLES, 0.5 * kinetic)
    return energies


@jit
def _update_position(momentum: Array, law: Array, steps: Array, path: Array, moved: Array) -> None:
    """The leapfrog's position update: moved = path + steps * inverse(D L') @ momentum."""
    below, scale = load(law[_BELOW], 0), load(steps, 0) * load(law[_LAST_SPREAD], 0)
    move, inner = zeros_like(below), load(steps, 0) * load(law[_SPREAD], 0)
    for at in range(path.size - DOUBLES, -1, -DOUBLES):
        move = scale * load(momentum, at) - below * move
        store(moved, at, load(path, at) + move)
        scale = inner


@jit
def _hamiltonian_move(
    rng: Generator,
    count: int,
    law: Array,
    squares: Array,
    path: Array,
    trial: Array,
    momentum: Array,
) -> tuple[Array, int]:
    """One Hamiltonian move of the first `count` lanes of `path`.

    Returns their potential energy, and how many moved.
    """
    periods, leapfrogs = path.shape[0], 0
    steps, halves, kinetic = np.zeros(DOUBLES), np.zeros(DOUBLES), np.zeros(DOUBLES)
    for i in range(count):
        steps[i], leapfrogs = leapfrog_plan(rng, periods)
        halves[i] = 0.5 * steps[i]
        sd, last_sd = law[_SPREAD, i] ** -0.5, law[_LAST_SPREAD, i] ** -0.5
        for t in range(periods):
            normal = rng.standard_normal()
            momentum[t, i] = normal * (sd if t < periods - 1 else last_sd)
            kinetic[i] += 0.5 * normal * normal
    after = before = _update_momentum(squares, path, law, halves, momentum)
    for taken in range(leapfrogs):
        _update_position(momentum, law, steps, trial if taken else path, trial)
        after = _update_momentum(
            squares, trial, law, steps if taken < leapfrogs - 1 else halves, momentum
        )
    accepted = 0
    for i in range(count):
        if accept(rng, before[0, i] + kinetic[i] - after[0, i] - after[1, i]):
            before[0, i], accepted = after[0, i], accepted + 1
            for t in range(periods):
                path[t, i] = trial[t, i]
    potential: Array = before[0]
    return potential, accepted


@jit
def _noncentred_path(
    squares: Array, path: Array, law: Array, new_law: Array, trial: Array
) -> Array:
    """Fill `trial` with the path whose sqrt(D) L' x is the same under `new_law`.

    Returns each lane's potential energy there.
    """
    factors = np.empty((2, DOUBLES))
    for i in range(DOUBLES):
        for k in range(2):
            factors[k, i] = math.sqrt(new_law[_SPREAD + k, i] / max(law[_SPREAD + k, i], 1e-300))
    phi, below = load(new_law[_PERSISTENCE], 0), load(law[_BELOW], 0)
    new_below, inner = load(new_law[_BELOW], 0), load(factors, 0)
    later = load(path, path.size - DOUBLES)
    value = load(factors, DOUBLES) * later
    fit = innovations = zero = zeros_like(value)
    for at in range(path.size - DOUBLES, -1, -DOUBLES):
        store(trial, at, value)
        fit += value + load(squares, at) * exp_lanes(zero - value)
        if at:
            old = load(path, at - DOUBLES)
            earlier = inner * (old + below * later) - new_below * value
            innovation = value - phi * earlier
            innovations += innovation * innovation
            later, value = old, earlier
    innovations += (1.0 - phi * phi) * value * value
    potential = np.empty(DOUBLES)
    store(potential, 0, 0.5 * (fit + load(new_law[_PRECISION], 0) * innovations))
    return potential


@jit
def _interweave(
    rng: Generator,
    prior: Ar1Prior,
    alone: bool,
    persistence: Array,
    variance: Array,
    squares: Array,
    path: Array,
    trial: Array,
    potential: Array,
) -> int:
    """A Metropolis move of each variance v and persistence phi, with `path` and `potential`.

    The proposal multiplies v and (1 - phi) / (1 + phi) by one log-normal factor, which nearly
    keeps the stationary variance; or, if phi moves `alone`, only the latter. It holds
    sqrt(D) L' x, so the path is non-centred at the high frequencies, which only the prior sees, and
    centred at the low ones, which the data see. The ratio is that of the joint densities, times
    the Jacobian
    sqrt(det D / det D') v' (1 - phi'^2) / (v (1 - phi^2)). Returns how many moved.
    """
    mean, sd, bound, shape, scale = prior
    count, periods = persistence.size, path.shape[0]
    new_persistence, new_variance = np.empty(count), np.empty(count)
    for i in range(count):
        step = _LONE_STEP if alone else 2.0 / math.sqrt(shape + periods / 50.0)
        factor = math.exp(step * rng.standard_normal())
        odds = factor * (1.0 - persistence[i]) / (1.0 + persistence[i])
        new_persistence[i] = (1.0 - odds) / (1.0 + odds)
        new_variance[i] = variance[i] * (1.0 if alone else factor)
    law, new_law = _law(persistence, variance), _law(new_persistence, new_variance)
    proposed, accepted = _noncentred_path(squares, path, law, new_law, trial), 0
    for i in range(count):
        phi, new_phi = persistence[i], new_persistence[i]
        gain = potential[i] - proposed[i]
        gain += 0.5 * (periods - 1) * math.log(new_law[_SPREAD, i] / law[_SPREAD, i])
        gain += 0.5 * math.log(new_law[_LAST_SPREAD, i] / law[_LAST_SPREAD, i])
        gain += 1.5 * math.log((1.0 - new_phi * new_phi) / (1.0 - phi * phi))
        gain -= 0.5 * (new_phi - phi) * (new_phi + phi - 2.0 * mean) / (sd * sd)
        gain -= (shape + 0.5 * periods) * math.log(new_variance[i] / variance[i])
        gain -= scale * (1.0 / new_variance[i] - 1.0 / variance[i])
        if abs(new_phi) < bound and accept(rng, gain):
            persistence[i], variance[i], potential[i] = new_phi, new_variance[i], proposed[i]
            accepted += 1
            for t in range(periods):
                path[t, i] = trial[t, i]
    return accepted


@jit
def move_paths(
    rng: Generator,
    squares: Array,
    prior: Ar1Prior,
    hamiltonian: bool,
    interweavings: int,
    lone_moves: int,
    persistence: Array,
    variance: Array,
    paths: Array,
) -> tuple[float, float]:
    """Update log-variance `paths` x (n, T) given their shocks' `squares` s (n, T); in place.

    A path's conditional is its stationary AR(1) prior times exp(-sum(x + s exp(-x)) / 2). If
    `hamiltonian`, it takes one Hamiltonian move. We depart here from the usual normal mixture,
    whose right tail is too heavy for large shocks. Then come so many `interweavings` (after Yu and
    Meng, 2011), which also move `persistence` and `variance` (n), and so many `lone_moves` of the
    persistence: see `_interweave`.

    Returns the two acceptance rates. Twins: `plain.hamiltonian_proposal` and
    `plain.interweaving_proposal`.
    """
    count, periods = paths.shape
    work = scratch_rows(4 * periods, DOUBLES, paths).reshape(4, periods, DOUBLES)
    data, path, trial, momentum = work[0], work[1], work[2], work[3]
    _fill(momentum, paths[:0])
    moved_paths = interwoven = 0
    for first in range(0, count, DOUBLES):
        own = slice(first, first + DOUBLES)
        _fill(data, squares[own])
        _fill(path, paths[own])
        law, used = _law(persistence[own], variance[own]), min(count - first, DOUBLES)
        if hamiltonian:
            potential, moved = _hamiltonian_move(rng, used, law, data, path, trial, momentum)
            moved_paths += moved
        else:
            potential = _noncentred_path(data, path, law, law, trial)
        for turn in range(interweavings + lone_moves):
            alone = turn >= interweavings
            interwoven += _interweave(
                rng, prior, alone, persistence[own], variance[own], data, path, trial, potential
            )
        for i in range(used):
            for t in range(periods):
                paths[first + i, t] = path[t, i]
    return moved_paths / count, interwoven / max(count * (interweavings + lone_moves), 1)
