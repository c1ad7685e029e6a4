"""Common log-variances h that enter both the mean and the variance of a VAR.

The path is flat, date by date: element t G + g is block g at date t. A date's window is the
last m elements up to and including its own; those before the first date are zero. The shocks
come in groups. At date t, group c has `counts[t, c]` of them, whose log-variance moves with
`loadings[c] @ h_t`, and whose weighted sum of squares is
`squares[t, c] - 2 crosses[t, c] @ window + window @ grams[t, c] @ window`.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.banded import factor_band, solve_band_lower, solve_band_upper
from svcli.kernels.elementary import add_multiple, dot
from svcli.kernels.jit import jit
from svcli.kernels.scalar_draws import accept
from svcli.kernels.volatility_paths import MAX_PULL, leapfrog_plan

Groups = tuple[Array, Array, Array, Array, Array]  # loadings, counts, squares, crosses, grams


@jit
def add_windows(grams: Array, crosses: Array, first: int, band: Array, shift: Array) -> None:
    """Add a quadratic form in each date's window, from date `first` on, to `band` and `shift`.

    `grams` is (T|1, m, m) and `crosses` (T, m).
    """
    periods, size = crosses.shape
    blocks, width = shift.size // periods, band.shape[1] - 1
    for t in range(first, periods):
        gram, start = grams[t if grams.shape[0] > 1 else 0], (t + 1) * blocks - size
        for a in range(max(-start, 0), size):
            shift[start + a] += crosses[t, a]
            for b in range(max(-start, 0), a + 1):
                band[start + a, width - a + b] += gram[a, b]


@jit
def log_density(path: Array, band: Array, shift: Array, shocks: Groups, gradient: Array) -> float:
    """Of the normal prior (`band`, `shift`) times the likelihood. Fills `gradient`."""
    loadings, counts, squares, crosses, grams = shocks
    periods, groups, size = crosses.shape
    blocks, width = loadings.shape[1], band.shape[1] - 1
    lead = max(width, size)  # zeros before the first date spare every loop a test
    padded, slopes = np.zeros(lead + path.size), np.zeros(lead + path.size)
    for i in range(path.size):
        padded[lead + i] = path[i]
    total = 0.0
    for i in range(path.size):
        known, pulled = padded[lead + i - width :], slopes[lead + i - width :]
        earlier = 0.0
        for d in range(width):
            earlier += band[i, d] * known[d]
            pulled[d] -= band[i, d] * path[i]
        pulled[width] = shift[i] - earlier - band[i, width] * path[i]
        total += path[i] * (shift[i] - earlier - 0.5 * band[i, width] * path[i])
    for t in range(periods):
        window, pulled = (
            padded[lead + (t + 1) * blocks - size :],
            slopes[lead + (t + 1) * blocks - size :],
        )
        for c in range(groups):
            level, fit = 0.0, squares[t, c]
            for g in range(blocks):
                level += loadings[c, g] * window[size - blocks + g]
            precision = math.exp(-level)
            for a in range(size):
                slope = crosses[t, c, a]
                for b in range(size):
                    slope -= grams[t, c, a, b] * window[b]
                fit -= window[a] * (crosses[t, c, a] + slope)
                pulled[a] += precision * slope
            total -= 0.5 * (counts[t, c] * level + precision * fit)
            for g in range(blocks):
                pull = min(precision * fit - counts[t, c], MAX_PULL)
                pulled[size - blocks + g] += 0.5 * loadings[c, g] * pull
    for i in range(path.size):
        gradient[i] = slopes[lead + i]
    return total


@jit
def draw_common_path(
    rng: Generator,
    mass: Array,
    band: Array,
    shift: Array,
    shocks: Groups,
    path: Array,
) -> bool:
    """One Hamiltonian move of `path`, in place. The band `mass` must not depend on it."""
    factor_band(mass)
    work = np.empty((3, path.size))
    momentum, force, moved = work[0], work[1], work[2]
    for i in range(path.size):
        momentum[i], moved[i] = rng.standard_normal(), path[i]
    density = log_density(moved, band, shift, shocks, force)
    before = density - 0.5 * dot(momentum, momentum)
    step, steps = leapfrog_plan(rng, path.size)
    for taken in range(steps + 1):
        solve_band_lower(mass, force)
        add_multiple(momentum, step if 0 < taken < steps else 0.5 * step, force)
        if taken < steps:
            for i in range(path.size):
                force[i] = momentum[i]
            solve_band_upper(mass, force)
            add_multiple(moved, step, force)
            density = log_density(moved, band, shift, shocks, force)
    if not accept(rng, density - 0.5 * dot(momentum, momentum) - before):
        return False
    for i in range(path.size):
        path[i] = moved[i]
    return True
