"""Moves of AR(1) log-variance paths x under the exact likelihood of shocks N(0, exp(x)).

Both are guided by M = prior precision + I / 2, the expected information. M is tridiagonal, and
is held as L D L' with `below` the subdiagonal of L and `spread` the inverse of D.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.ar1 import Ar1Prior, innovation_squares
from svcli.kernels.elementary import add_multiple, exp_in_place
from svcli.kernels.jit import jit
from svcli.kernels.scalar_draws import accept

# A cap on the pull of one squared shock keeps the leapfrog stable far from the posterior.
# The acceptance step uses the true density, so the cap changes no result.
MAX_PULL = 200.0


@jit
def leapfrog_plan(rng: Generator, size: int) -> tuple[float, int]:
    """A random step, and a count that spans about a quarter turn in `size` dimensions."""
    step = min(1.55 / size**0.25, 0.7)
    return step * (1.15 - 0.9 * rng.random() ** 3.0), int(1.5 / step + 0.5)


@jit
def factor_mass(persistence: float, variance: float, below: Array, spread: Array) -> float:
    """Fill the factors of M, and return its log determinant."""
    last = spread.size - 1
    link, edge = -persistence / variance, 1.0 / variance + 0.5
    pivot, log_determinant = edge, 0.0
    for t in range(last):
        spread[t], below[t] = 1.0 / pivot, link / pivot
        following = edge - persistence * link - link * below[t]
        if abs(following - pivot) < 1e-14 * pivot:  # the recursion has settled
            for s in range(t + 1, last):
                spread[s], below[s] = 1.0 / pivot, link / pivot
            log_determinant += (last - t) * math.log(pivot)
            break
        log_determinant += math.log(pivot)
        pivot = following
    pivot = edge - link * below[last - 1]
    spread[last], below[last] = 1.0 / pivot, 0.0
    return log_determinant + math.log(pivot)


@jit
def solve_back(below: Array, vector: Array) -> None:
    """Replace `vector` by inverse(L') @ vector."""
    value = 0.0
    for t in range(vector.size - 1, -1, -1):
        value = vector[t] - below[t] * value
        vector[t] = value


@jit
def _log_density(
    squares: Array, path: Array, persistence: float, variance: float, ratios: Array
) -> float:
    """Log prior kernel plus likelihood. Fills `ratios` with squares / exp(path)."""
    for t in range(path.size):
        ratios[t] = -path[t]
    exp_in_place(ratios)
    total = innovation_squares(path, persistence) / variance
    for t in range(path.size):
        ratios[t] *= squares[t]
        total += path[t] + ratios[t]
    return -0.5 * total


@jit
def push(
    step: float,
    path: Array,
    persistence: float,
    variance: float,
    ratios: Array,
    below: Array,
    momentum: Array,
) -> None:
    """Add `step` times inverse(L) @ gradient to `momentum`; `ratios` is used up."""
    last = path.size - 1
    own, neighbour = 1.0 / variance, persistence / variance
    for t in range(path.size):
        pull = ratios[t] if ratios[t] < MAX_PULL else MAX_PULL
        ratios[t] = 0.5 * (pull - 1.0) - (own + persistence * neighbour) * path[t]
    add_multiple(ratios[1:], neighbour, path)
    add_multiple(ratios[:last], neighbour, path[1:])
    ratios[0] += persistence * neighbour * path[0]
    ratios[last] += persistence * neighbour * path[last]
    carried = 0.0
    for t in range(path.size):
        value = ratios[t] - carried
        momentum[t] += step * value
        carried = below[t] * value


@jit
def kinetic_energy(momentum: Array, spread: Array) -> float:
    total = 0.0
    for t in range(momentum.size):
        total += momentum[t] * momentum[t] * spread[t]
    return 0.5 * total


@jit
def draw_paths(
    rng: Generator, squares: Array, persistence: Array, variance: Array, paths: Array
) -> int:
    """One Hamiltonian move of each of the `paths` (n, T), in place. Returns how many moved."""
    count, periods = paths.shape
    work = np.empty((6, periods))
    below, spread, momentum, ratios, path, velocity = (
        work[0], work[1], work[2], work[3], work[4], work[5],
    )  # fmt: skip
    moved = 0
    for i in range(count):
        phi, sigma2 = persistence[i], variance[i]
        factor_mass(phi, sigma2, below, spread)
        for t in range(periods):
            momentum[t] = rng.standard_normal()
        for t in range(periods):
            momentum[t] /= math.sqrt(spread[t])
            path[t] = paths[i, t]
        density = _log_density(squares[i], path, phi, sigma2, ratios)
        before = density - kinetic_energy(momentum, spread)
        step, steps = leapfrog_plan(rng, periods)
        for taken in range(steps):
            push(step if taken else 0.5 * step, path, phi, sigma2, ratios, below, momentum)
            for t in range(periods):
                velocity[t] = momentum[t] * spread[t]
            solve_back(below, velocity)
            add_multiple(path, step, velocity)
            density = _log_density(squares[i], path, phi, sigma2, ratios)
        push(0.5 * step, path, phi, sigma2, ratios, below, momentum)
        if accept(rng, density - kinetic_energy(momentum, spread) - before):
            moved += 1
            for t in range(periods):
                paths[i, t] = path[t]
    return moved


@jit
def stretch_paths(
    rng: Generator,
    squares: Array,
    prior: Ar1Prior,
    persistence: Array,
    variance: Array,
    paths: Array,
) -> None:
    """A Metropolis move of each innovation variance that keeps sqrt(D) L' path; in place.

    It rescales the path's fast wiggles, which only the prior sees, and leaves its slow swings,
    which the data see. The persistence goes along, so that the path's overall variance stays.
    """
    mean, sd, bound, shape, scale = prior
    count, periods = paths.shape
    work = np.empty((6, periods))
    below, spread, new_below, new_spread, ratios, path = (
        work[0], work[1], work[2], work[3], work[4], work[5],
    )  # fmt: skip
    for i in range(count):
        phi, sigma2 = persistence[i], variance[i]
        log_stretch = 2.0 * rng.standard_normal() / math.sqrt(shape + periods / 50.0)
        stretch = math.exp(log_stretch)
        odds = stretch * (1.0 - phi) / (1.0 + phi)
        new_phi, new_sigma2 = (1.0 - odds) / (1.0 + odds), sigma2 * stretch
        if abs(new_phi) >= bound:
            continue
        gain = 0.5 * factor_mass(phi, sigma2, below, spread)
        gain -= 0.5 * factor_mass(new_phi, new_sigma2, new_below, new_spread)
        path[periods - 1] = paths[i, periods - 1]
        for t in range(periods - 1):
            path[t] = paths[i, t] + below[t] * paths[i, t + 1]
        for t in range(periods):
            path[t] *= math.sqrt(new_spread[t] / spread[t])
        solve_back(new_below, path)
        gain += _log_density(squares[i], path, new_phi, new_sigma2, ratios)
        gain -= _log_density(squares[i], paths[i], phi, sigma2, ratios)
        gain += 1.5 * math.log((1.0 - new_phi * new_phi) / (1.0 - phi * phi))
        gain -= 0.5 * (new_phi - phi) * (new_phi + phi - 2.0 * mean) / (sd * sd)
        gain -= (shape + 0.5 * periods) * log_stretch + scale * (1.0 / new_sigma2 - 1.0 / sigma2)
        if accept(rng, gain):
            persistence[i], variance[i] = new_phi, new_sigma2
            for t in range(periods):
                paths[i, t] = path[t]
