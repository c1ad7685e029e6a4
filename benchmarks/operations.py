"""The floating-point operations that a call of a kernel needs, from its arguments.

Only the leading terms are counted. One in single precision counts a half, and an exponential 25.
"""

import numpy as np

from svcli.parts.mean.kernels.regression import BLOCK_THRESHOLD

_EXPONENTIAL = 25


def _leapfrogs(size):
    return int(1.5 / min(1.55 / size**0.25, 0.7) + 0.5) + 1


def draw_coefficients(rng, design, impact, precision, weights, information, variances, *_):
    blocks = (information * variances > BLOCK_THRESHOLD).sum(axis=1)
    singles = np.count_nonzero(variances) - blocks.sum()
    each_date = (blocks * (blocks + 5)).sum() + 2.5 * singles + 5 * np.count_nonzero(impact[..., 0])
    return each_date * precision.shape[1] + (blocks**3).sum() / 3


def shear_rows(rng, periods, means, *_):
    return 7 * periods * means.size


def weighted_grams(residuals, precision):
    return (len(residuals) + 1) * residuals.size * len(precision)


def move_paths(rng, squares, prior, leap, stretches, *_):
    return squares.size * (_leapfrogs(squares.shape[1]) + stretches) * (_EXPONENTIAL + 20)


def draw_drifting_block(rng, design, targets, mean, level_root, whitener, basis, *rest):
    (count, size), rank, plain = design.shape, basis.shape[1], rest[3]
    level = 0 if plain else size
    return count * (4 * rank * (rank + level + 1) + 2 * level * (level + rank) + 8 * rank)


def draw_walk_block(rng, squares, mean, variance, basis, *_):
    rank = basis.shape[1]
    leaps = _leapfrogs(rank * squares.shape[1]) * (4 * rank + _EXPONENTIAL + 20)
    return squares.size * (leaps + 2 * rank**2 + 2 * rank * (_EXPONENTIAL + 15))


def move_whole_row(rng, data, shape, scale, drift, path):
    size = path.shape[1]
    return 2 * path.size * (size * (size + 9) + 20)


def group_information(design, group, *_):
    count, width, periods = design.shape
    return count * (count + 1) * width**2 * periods


def weight_products(loadings, past, indexes, *_):
    size, lags, _ = loadings.shape
    return 2 * size * past.shape[2] * len(indexes) * (len(indexes) + lags)
