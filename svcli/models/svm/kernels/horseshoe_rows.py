"""Moves of B0 under a horseshoe whose local variances are integrated out.

An element b then has a density proportional to sqrt(q) exp(x) E1(x), with x = q b^2 and
q = 1 / (2 kappa base). `halves` (n) holds each column's q. Nothing may be conditioned on the local
variances until `draw_local_variances` has drawn them again.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.random.scalar_draws import accept

_TINY = 1e-30
_KAPPA_STEPS = 3


@jit
def horseshoe_density(x: float) -> float:
    """exp(x) E1(x), to six digits (Abramowitz and Stegun, 1964, 5.1.53 and 5.1.56)."""
    if x < 1.0:
        series = 0.05519968 + x * (-0.00976004 + x * 0.00107857)
        series = -0.57721566 + x * (0.99999193 + x * (-0.24991055 + x * series))
        return (series - math.log(x + _TINY)) * math.exp(x)
    above = 0.2677737343 + x * (8.6347608925 + x * (18.0590169730 + x * (8.5733287401 + x)))
    below = 3.9584969228 + x * (21.0996530827 + x * (25.6329561486 + x * (9.5733223454 + x)))
    return above / (x * below)


@jit
def _log_elements(row: Array, halves: Array, factor: float, skipped: int) -> float:
    total, product = 0.0, 1.0
    for a in range(row.size):
        if a != skipped:
            product *= horseshoe_density(min(factor * halves[a] * row[a] * row[a], 1e60))
            if not 1e-100 < product < 1e100:
                total, product = total + math.log(product), 1.0
    return total + math.log(product)


@jit
def log_row_prior(row: Array, position: int, halves: Array, gap: float, variance: float) -> float:
    """Of a row that is to stand at `position`, but for a constant of that position.

    Under a unit diagonal the row will be divided by its element d there, and eta's mean lowered
    by 2 log |d|. That map has the Jacobian |d|^-n. `gap` is that mean less its prior's, whose
    `variance` is zero if the row is unrestricted.
    """
    if not variance:
        return _log_elements(row, halves, 1.0, -1)
    square = row[position] * row[position] + _TINY
    shift = math.log(square)
    level = -0.5 * (gap - shift) ** 2 / variance
    return _log_elements(row, halves, 1.0 / square, position) + level - 0.5 * row.size * shift


@jit
def exchange_weights(
    impact: Array, classes: Array, halves: Array, gaps: Array, variance: float
) -> Array:
    """`log_row_prior` of each row at each position of its class; `gaps` is laid out likewise."""
    weights = np.zeros(impact.shape)
    for i in range(classes.size):
        for j in range(classes.size):
            if classes[i] == classes[j]:
                weights[i, j] = log_row_prior(impact[i], j, halves[j], gaps[i, j], variance)
    return weights


@jit
def draw_global_variance(
    rng: Generator, elements: Array, halves: Array, scale: float, kappa: float
) -> float:
    """Metropolis steps on log kappa, whose root is half-Cauchy. `halves` is for a kappa of one."""
    size, density = elements.size, -math.inf
    for turn in range(_KAPPA_STEPS + 1):
        trial = kappa * math.exp(6.0 * rng.standard_normal() / math.sqrt(4.0 + size) * (turn > 0))
        new = _log_elements(elements, halves, 1.0 / trial, -1)
        new += 0.5 * (1.0 - size) * math.log(trial) - math.log(scale * scale + trial)
        if accept(rng, new - density):
            kappa, density = trial, new
    return kappa


@jit
def draw_local_variance(rng: Generator, x: float) -> float:
    """An exact draw of 1 / z, where z has the density exp(-x z) / (1 + z), by rejection.

    Up to 1 / x the envelope is 1 / (1 + z), and beyond it exp(-x z) / (1 + 1 / x).
    """
    x = max(x, _TINY) if x < 1e60 else 1e60
    near = math.log1p(1.0 / x)
    far = math.exp(-1.0) / (1.0 + x)
    while True:
        if rng.random() * (near + far) < near:
            z = math.expm1(near * rng.random())
            if x * z < rng.standard_exponential():
                return 1.0 / max(z, _TINY * _TINY)
        else:
            z = (1.0 + rng.standard_exponential()) / x
            if rng.random() * (1.0 + z) < 1.0 + 1.0 / x:
                return 1.0 / z


@jit
def draw_local_variances(rng: Generator, elements: Array, halves: Array) -> Array:
    local = np.empty(elements.size)
    for a in range(elements.size):
        local[a] = draw_local_variance(rng, halves[a] * elements[a] * elements[a])
    return local
