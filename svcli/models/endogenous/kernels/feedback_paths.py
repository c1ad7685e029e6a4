"""Moves of AR(1) log-variance paths x whose standardized shocks also enter another equation.

With shocks e_j = signed_j exp(-x_j / 2), both they and `surprise - ratios @ e` are standard normal.
The second part raises the expected information about x_j from 1/2 to 1/2 + ratio_j^2 / 4.
A floor adds `offsets` to the squares of `signed`, in the first part alone.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.random.hamiltonian import (
    MAX_RATIO,
    ar1_mass,
    leapfrog_plan,
    solve_backward,
    solve_forward,
)
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import add_multiple, copy_vector, dot, exp_in_place
from svcli.parts.volatility.kernels.ar1_parameters import Ar1Prior, innovation_squares
from svcli.parts.volatility.kernels.ar1_paths import move_paths


@jit
def standardize(signed: Array, path: Array, shocks: Array) -> None:
    for t in range(path.size):
        shocks[t] = -0.5 * path[t]
    exp_in_place(shocks)
    for t in range(path.size):
        shocks[t] *= signed[t]


@jit
def log_density(
    signed: Array,
    offsets: Array,
    rest: Array,
    ratio: float,
    phi: float,
    sigma2: float,
    path: Array,
    slope: Array,
) -> float:
    """Of one path, whose gradient fills `slope`; `rest` is the surprise less the others' part.

    Twin: `plain.path_density`.
    """
    for t in range(path.size):
        slope[t] = -0.5 * path[t]
    exp_in_place(slope)
    total, last = innovation_squares(path, phi) / sigma2, path.size - 1
    for t in range(path.size):
        shock, offset = slope[t] * signed[t], slope[t] * slope[t] * offsets[t]
        gap = rest[t] - ratio * shock
        total += path[t] + shock * shock + offset + gap * gap
        square = shock * (shock - ratio * gap) + offset
        slope[t] = 0.5 * ((square if square < MAX_RATIO else MAX_RATIO) - 1.0)
    add_multiple(slope, -1.0 / sigma2, path)
    add_multiple(slope[1:last], -phi * phi / sigma2, path[1:])
    add_multiple(slope[1:], phi / sigma2, path)
    add_multiple(slope[:last], phi / sigma2, path[1:])
    return -0.5 * total


@jit
def _hamiltonian_move(
    rng: Generator,
    signed: Array,
    offsets: Array,
    rest: Array,
    ratio: float,
    phi: float,
    sigma2: float,
    path: Array,
) -> bool:
    """One Hamiltonian move of `path`, in place; whether it moved."""
    size = path.size
    link, pivot, last_pivot = ar1_mass(phi, sigma2, 0.5 + 0.25 * ratio * ratio)
    below, spread, momentum = np.empty(size), np.empty(size), np.empty(size)
    work, proposal, gain = np.empty(size), path.copy(), 0.0
    for t in range(size):
        below[t], spread[t] = link, 1.0 / (pivot if t < size - 1 else last_pivot)
        normal = rng.standard_normal()
        momentum[t] = normal / math.sqrt(spread[t])
        gain += 0.5 * normal * normal
    density = log_density(signed, offsets, rest, ratio, phi, sigma2, proposal, work)
    gain -= density
    step, steps = leapfrog_plan(rng, size)
    for taken in range(steps + 1):
        solve_forward(below, work)
        add_multiple(momentum, step if 0 < taken < steps else 0.5 * step, work)
        solve_backward(below, spread, momentum, work)
        if taken < steps:
            add_multiple(proposal, step, work)
            density = log_density(signed, offsets, rest, ratio, phi, sigma2, proposal, work)
    for t in range(size):
        gain -= 0.5 * momentum[t] * momentum[t] * spread[t]
    moved = accept(rng, gain + density)
    if moved:
        copy_vector(path, proposal)
    return moved


@jit
def _misfit(signed: Array, rest: Array, ratio: float, path: Array, shocks: Array) -> float:
    """The other equation's sum of squares, but for a constant. Fills `shocks`."""
    standardize(signed, path, shocks)
    return ratio * (ratio * dot(shocks, shocks) - 2.0 * dot(shocks, rest))


@jit
def draw_feedback_paths(
    rng: Generator,
    signed: Array,
    offsets: Array,
    surprise: Array,
    ratios: Array,
    prior: Ar1Prior,
    persistence: Array,
    variance: Array,
    paths: Array,
) -> tuple[float, float]:
    """For each of `paths` (n, T) in turn, an interweaving step and a Hamiltonian move; in place.

    The target is `log_density`. The interweaving, which also moves `persistence` and `variance`
    (n), is that of `move_paths` without feedback. The other equation's likelihood ratio then
    accepts or refuses it (delayed acceptance). Carriero, Clark and Marcellino (2018) move one date
    at a time. `surprise` (T) is used up. Returns the acceptance rates of the Hamiltonian move and
    of the interweaving.
    """
    count, periods = paths.shape
    shocks, squares = np.empty(periods), np.empty((count, periods))
    for i in range(count):
        standardize(signed[i], paths[i], shocks)
        add_multiple(surprise, -ratios[i], shocks)
        for t in range(periods):
            squares[i, t] = signed[i, t] * signed[i, t] + offsets[i, t]
    phi, sigma2, proposed = persistence.copy(), variance.copy(), paths.copy()
    offered = move_paths(rng, squares, prior, False, 2, 0, phi, sigma2, proposed)[1]
    moved = taken = 0
    for i in range(count):
        standardize(signed[i], paths[i], shocks)
        add_multiple(surprise, ratios[i], shocks)
        gain = _misfit(signed[i], surprise, ratios[i], paths[i], shocks)
        gain -= _misfit(signed[i], surprise, ratios[i], proposed[i], shocks)
        if accept(rng, 0.5 * gain):
            persistence[i], variance[i] = phi[i], sigma2[i]
            copy_vector(paths[i], proposed[i])
            taken += 1
        moved += _hamiltonian_move(
            rng, signed[i], offsets[i], surprise, ratios[i], persistence[i], variance[i], paths[i]
        )
        standardize(signed[i], paths[i], shocks)
        add_multiple(surprise, -ratios[i], shocks)
    return moved / count, offered * taken / count
