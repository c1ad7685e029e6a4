"""One AR(1) log-variance path x that several shocks share."""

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
from svcli.numerics.simd.elementary import add_multiple, copy_vector, exp_in_place
from svcli.parts.volatility.kernels.ar1_parameters import innovation_squares


@jit
def common_potential(
    squares: Array, members: int, persistence: float, variance: float, path: Array, slope: Array
) -> float:
    """Minus the log density of `path`. `slope` is filled with the log density's gradient."""
    periods, fit = path.size, 0.0
    for t in range(periods):
        slope[t] = -path[t]
    exp_in_place(slope)
    arriving = (1.0 - persistence * persistence) * path[0]
    for t in range(periods):
        leaving = path[t + 1] - persistence * path[t] if t < periods - 1 else 0.0
        ratio = squares[t] * slope[t]
        fit += members * path[t] + ratio
        slope[t] = 0.5 * (min(ratio, MAX_RATIO + 10.0 * members) - members)
        slope[t] += (persistence * leaving - arriving) / variance
        arriving = leaving
    return 0.5 * (fit + innovation_squares(path, persistence) / variance)


@jit
def move_common_path(
    rng: Generator, squares: Array, members: int, persistence: float, variance: float, path: Array
) -> bool:
    """A Hamiltonian move of `path` (T) in place, given the `members` shocks' summed `squares` (T).

    Its conditional is its stationary AR(1) prior times exp(-sum(members x + squares exp(-x)) / 2).
    The mass is L D L', and the momentum is held as inverse(L) p. Twin: `plain.leapfrog`.
    """
    periods, (step, leapfrogs) = path.size, leapfrog_plan(rng, path.size)
    link, pivot, last = ar1_mass(persistence, variance, 0.5 * members)
    below, spread, momentum = np.empty(periods), np.empty(periods), np.empty(periods)
    trial, slope, gain = np.empty(periods), np.empty(periods), 0.0
    for t in range(periods):
        normal, own = rng.standard_normal(), pivot if t < periods - 1 else last
        below[t], spread[t], momentum[t] = link, 1.0 / own, normal * math.sqrt(own)
        gain += 0.5 * normal * normal
    copy_vector(trial, path)
    for taken in range(leapfrogs + 1):
        potential = common_potential(squares, members, persistence, variance, trial, slope)
        solve_forward(below, slope)
        add_multiple(momentum, step if 0 < taken < leapfrogs else 0.5 * step, slope)
        if taken < leapfrogs:
            gain += 0.0 if taken else potential
            solve_backward(below, spread, momentum, slope)
            add_multiple(trial, step, slope)
        else:
            gain -= potential
    for t in range(periods):
        gain -= 0.5 * spread[t] * momentum[t] * momentum[t]
    if not accept(rng, gain):
        return False
    copy_vector(path, trial)
    return True
