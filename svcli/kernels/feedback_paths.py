"""Moves of AR(1) log-variance paths x whose standardized shocks also enter another equation.

With shocks e_j = signed_j exp(-x_j / 2), both they and `surprise - ratios @ e` are standard normal.
The second part raises the expected information about x_j from 1/2 to 1/2 + ratio_j^2 / 4.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.ar1 import Ar1Prior, innovation_squares
from svcli.kernels.elementary import add_multiple, dot, exp_in_place
from svcli.kernels.jit import jit
from svcli.kernels.scalar_draws import accept
from svcli.kernels.volatility_paths import (
    factor_mass,
    kinetic_energy,
    leapfrog_plan,
    push,
    solve_back,
    stretch_paths,
)


@jit
def standardize(signed: Array, path: Array, shocks: Array) -> None:
    for t in range(path.size):
        shocks[t] = -0.5 * path[t]
    exp_in_place(shocks)
    for t in range(path.size):
        shocks[t] *= signed[t]


@jit
def log_likelihood(signed: Array, rest: Array, ratio: float, path: Array, pulls: Array) -> float:
    """Of one path; `rest` is the surprise less the other shocks' part.

    Fills `pulls` so that the gradient is (pulls - 1) / 2.
    """
    standardize(signed, path, pulls)
    total = 0.0
    for t in range(path.size):
        shock = pulls[t]
        gap = rest[t] - ratio * shock
        total += path[t] + shock * shock + gap * gap
        pulls[t] = shock * (shock - ratio * gap)
    return -0.5 * total


@jit
def _leap(
    rng: Generator, signed: Array, rest: Array, ratio: float, phi: float, sigma2: float, path: Array
) -> None:
    """One Hamiltonian move of `path`, in place."""
    size = path.size
    below, spread, pulls = np.empty(size), np.empty(size), np.empty(size)
    momentum, velocity, proposal = np.empty(size), np.empty(size), path.copy()
    information = 1.0 + 0.5 * ratio * ratio  # relative to a path without feedback
    factor_mass(phi, sigma2 * information, below, spread)
    for t in range(size):
        spread[t] /= information
        momentum[t] = rng.standard_normal() / math.sqrt(spread[t])
    gain = kinetic_energy(momentum, spread) + 0.5 * innovation_squares(path, phi) / sigma2
    fit = log_likelihood(signed, rest, ratio, path, pulls)
    gain -= fit
    step, steps = leapfrog_plan(rng, size)
    push(0.5 * step, proposal, phi, sigma2, pulls, below, momentum)
    for left in range(steps - 1, -1, -1):
        for t in range(size):
            velocity[t] = spread[t] * momentum[t]
        solve_back(below, velocity)
        add_multiple(proposal, step, velocity)
        fit = log_likelihood(signed, rest, ratio, proposal, pulls)
        push(step if left else 0.5 * step, proposal, phi, sigma2, pulls, below, momentum)
    gain -= kinetic_energy(momentum, spread) + 0.5 * innovation_squares(proposal, phi) / sigma2
    if accept(rng, gain + fit):
        for t in range(size):
            path[t] = proposal[t]


@jit
def _misfit(signed: Array, rest: Array, ratio: float, path: Array, shocks: Array) -> float:
    """The other equation's sum of squares, but for a constant. Fills `shocks`."""
    standardize(signed, path, shocks)
    return ratio * (ratio * dot(shocks, shocks) - 2.0 * dot(shocks, rest))


@jit
def draw_feedback_paths(
    rng: Generator,
    signed: Array,
    surprise: Array,
    ratios: Array,
    prior: Ar1Prior,
    persistence: Array,
    variance: Array,
    paths: Array,
) -> None:
    """For each of `paths` (n, T) in turn, a Hamiltonian move and a stretch; in place.

    The stretch is that of a path without feedback, and the other equation then accepts or
    refuses it (delayed acceptance). `surprise` is used up.
    """
    count, periods = paths.shape
    shocks, squares = np.empty(periods), np.empty((1, periods))
    for i in range(count):
        standardize(signed[i], paths[i], shocks)
        add_multiple(surprise, -ratios[i], shocks)
    for i in range(count):
        standardize(signed[i], paths[i], shocks)
        add_multiple(surprise, ratios[i], shocks)
        _leap(rng, signed[i], surprise, ratios[i], persistence[i], variance[i], paths[i])
        for t in range(periods):
            squares[0, t] = signed[i, t] * signed[i, t]
        phi, sigma2 = persistence[i : i + 1].copy(), variance[i : i + 1].copy()
        stretched = paths[i : i + 1].copy()
        stretch_paths(rng, squares, prior, phi, sigma2, stretched)
        gain = _misfit(signed[i], surprise, ratios[i], paths[i], shocks)
        gain -= _misfit(signed[i], surprise, ratios[i], stretched[0], shocks)
        if accept(rng, 0.5 * gain):
            persistence[i], variance[i] = phi[0], sigma2[0]
            for t in range(periods):
                paths[i, t] = stretched[0, t]
        standardize(signed[i], paths[i], shocks)
        add_multiple(surprise, -ratios[i], shocks)
