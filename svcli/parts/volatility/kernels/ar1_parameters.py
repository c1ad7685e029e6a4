"""Stationary zero-mean AR(1) paths: x_t = persistence x_{t-1} + N(0, variance)."""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.random.scalar_draws import accept, draw_truncated_normal

# Mean, sd and bound of the persistence's normal prior; shape and scale of the variance's.
Ar1Prior = tuple[float, float, float, float, float]


@jit
def innovation_squares(path: Array, persistence: float) -> float:
    """The sum of squared innovations, the first date's included."""
    total: float = (1.0 - persistence * persistence) * path[0] * path[0]
    for t in range(path.size - 1):
        innovation = path[t + 1] - persistence * path[t]
        total += innovation * innovation
    return total


@jit
def level_terms(paths: Array, persistence: Array, variance: Array) -> tuple[Array, Array]:
    """Adding d to a path changes its log density by -slope d - curvature d^2 / 2."""
    count, periods = paths.shape
    curvature, slope = np.empty(count), np.empty(count)
    for i in range(count):
        gap = 1.0 - persistence[i]
        first = gap * (1.0 + persistence[i])
        total = 0.0
        for t in range(periods - 1):
            total += paths[i, t + 1] - persistence[i] * paths[i, t]
        curvature[i] = (first + (periods - 1) * gap * gap) / variance[i]
        slope[i] = (first * paths[i, 0] + gap * total) / variance[i]
    return curvature, slope


@jit
def draw_ar1_parameters(
    rng: Generator, paths: Array, prior: Ar1Prior, persistence: Array, variance: Array
) -> float:
    """The `variance` v (n) and then the `persistence` phi (n) of each of `paths` (n, T); in place.

    v is inverse-gamma(shape + T / 2, scale + `innovation_squares` / 2). phi is proposed from the
    truncated normal that is its conditional but for the first date's factor sqrt(1 - phi^2), so
    the Metropolis-Hastings ratio is sqrt((1 - phi'^2) / (1 - phi^2)). Returns its acceptance rate.
    """
    mean, sd, bound, shape, scale = prior
    (count, periods), accepted = paths.shape, 0
    for i in range(count):
        path = paths[i]
        spread = scale + 0.5 * innovation_squares(path, persistence[i])
        variance[i] = spread / rng.standard_gamma(shape + 0.5 * periods)
        square, cross = -path[0] * path[0], 0.0  # the first date's density cancels its square
        for t in range(periods - 1):
            square += path[t] * path[t]
            cross += path[t] * path[t + 1]
        precision = 1.0 / (sd * sd) + max(square, 0.0) / variance[i]
        center = (mean / (sd * sd) + cross / variance[i]) / precision
        proposal = draw_truncated_normal(rng, center, 1.0 / math.sqrt(precision), -bound, bound)
        odds = (1.0 - proposal * proposal) / (1.0 - persistence[i] * persistence[i])
        if accept(rng, 0.5 * math.log(odds)):
            persistence[i], accepted = proposal, accepted + 1
    return accepted / len(paths)
