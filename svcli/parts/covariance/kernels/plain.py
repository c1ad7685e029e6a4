"""Plain NumPy twins of the draws of B0, for readers and tests. Each draw returns a new B0."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array


def weighted_grams(residuals: Array, precision: Array) -> Array:
    """S_i for each shock, (n, n, n), not packed."""
    return np.asarray(np.einsum("it,at,bt->iab", precision, residuals, residuals))


def draw_free_rows(
    rng: Generator, grams: Array, periods: int, variances: Array, relaxation: float, impact: Array
) -> Array:
    impact = impact.copy()
    for i, row in enumerate(impact):
        root = np.linalg.cholesky(grams[i] + np.diag(1 / variances[i]))
        axis = np.linalg.solve(root, np.linalg.inv(impact)[:, i])  # det B0 changes only along it
        axis /= np.linalg.norm(axis)
        noise = np.sqrt(1 - relaxation**2) * rng.standard_normal(len(row))
        across = noise - relaxation * root.T @ row
        along = np.sqrt(rng.chisquare(periods + 1))
        row[:] = np.linalg.solve(root.T, across + (along - across @ axis) * axis)
    return impact


def shear_rows(
    rng: Generator,
    absolute_normal: Callable[[Generator, float, float], float],
    grams: Array,
    periods: int,
    means: Array,
    prior: Array,
    relaxation: float,
    impact: Array,
    free: Array,
) -> Array:
    """`absolute_normal(rng, mean, power)` draws from |z|^power exp(-(z - mean)^2 / 2)."""
    impact = impact.copy()
    for i, row in enumerate(impact):
        precision, shift = grams[i] + np.diag(prior[i]), prior[i] * means[i]
        root = np.sqrt(row @ precision @ row)
        row *= absolute_normal(rng, shift @ row / root, periods + free[i].sum() - 1.0) / root
        for other in impact[free[i] & (np.arange(len(row)) != i)]:
            variance = 1 / (other @ precision @ other)
            mean = variance * other @ (shift - precision @ row)
            sd = np.sqrt((1 - relaxation**2) * variance)
            row += other * rng.normal((1 + relaxation) * mean, sd)
    return impact
