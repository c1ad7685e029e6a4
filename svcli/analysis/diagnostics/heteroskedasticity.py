"""Tests of whether a covariance changes slowly over time, which no rotation of the shocks alters.

The shocks' outer products are projected on the slowest cosines (Mueller and Watson, 2008). If their
covariance is constant, those carry no more of the variation than any other frequency does.
"""

import math
from functools import lru_cache

import numpy as np

from svcli.arrays import Array

FEWEST_DATES = 20

_DEGREES = 6.0  # large shocks are discounted as under a Student-t
_SHAPE_ROUNDS = 4
_TINY = 1e-12


@lru_cache(maxsize=1)
def _slow_cosines(periods: int) -> tuple[Array, Array]:
    """Orthonormal cosines (q, T), and their weights: the spectrum of a persistent AR(1)."""
    memory = 0.5 * math.sqrt(periods)  # in dates
    frequencies = np.pi * np.arange(1, min(int(8 * memory), periods // 2) + 1) / periods
    cosines = np.cos(np.outer(frequencies, np.arange(periods) + 0.5)) * math.sqrt(2 / periods)
    return cosines, 1.0 / (1.0 + (frequencies * memory) ** 2)


def _chi_square_tail(value: float, degrees: float) -> float:
    """By Wilson and Hilferty's cube root, which spares the import of scipy."""
    spread = 2.0 / (9.0 * degrees)
    score = (np.cbrt(value / degrees) - 1.0 + spread) / math.sqrt(spread)
    return 0.5 * math.erfc(score / math.sqrt(2.0))


def slow_variation(series: Array) -> float:
    """The p-value of a constant mean of `series` (T, k), whose dates are then independent.

    The statistic is matched in three moments to a chi-square.
    """
    periods, series = len(series), series - series.mean(axis=0)
    squares = np.einsum("tk,tk->t", series, series)
    if periods < FEWEST_DATES or not squares.any():
        return 1.0
    cosines, weights = _slow_cosines(periods)
    statistic = (periods - 1) * weights @ ((cosines @ series) ** 2).sum(axis=1) / squares.sum()
    overlap = ((series.T @ series) ** 2).sum() - squares @ squares
    dimensions = squares.sum() ** 2 / max(overlap, _TINY)
    centred = np.pad(weights, (0, periods - 1 - len(weights))) - weights.sum() / (periods - 1)
    second, third = (centred**2).sum(), (centred**3).sum()
    degrees = dimensions * second**3 / third**2
    excess = (statistic - weights.sum()) * dimensions * second / third
    return _chi_square_tail(degrees + excess, degrees)


def _local_scale(shocks: Array) -> Array:
    """The mean length of the shocks around each date, (T, 1)."""
    lengths, reach = np.linalg.norm(shocks, axis=1), int(math.sqrt(len(shocks)))
    window = np.hanning(2 * reach + 1)
    total, weight = (np.convolve(x, window, "same") for x in (lengths, np.ones(len(lengths))))
    return np.asarray(total / weight + _TINY * lengths.mean())[:, None]


def _discounted(shocks: Array) -> Array:
    size, squares = shocks.shape[1], np.einsum("tm,tm->t", shocks, shocks)
    return np.asarray(shocks * np.sqrt((_DEGREES + size) / (_DEGREES + squares))[:, None])


def _outer_products(shocks: Array, relative: bool) -> Array:
    """Of whitened and discounted shocks; if `relative`, without their common scale."""
    periods, size = shocks.shape
    shocks = shocks / np.abs(shocks).mean(axis=0)
    for _ in range(_SHAPE_ROUNDS):
        kept = _discounted(shocks / _local_scale(shocks) * math.sqrt(size) if relative else shocks)
        variances, axes = np.linalg.eigh(kept.T @ kept / periods)
        root = axes / np.sqrt(np.maximum(variances, _TINY))
        shocks, kept = shocks @ root, kept @ root
    rows, columns = np.triu_indices(size, 1)
    squares = kept**2 - (kept**2).mean(axis=1, keepdims=True) * relative
    return np.hstack([squares, math.sqrt(2.0) * kept[:, rows] * kept[:, columns]])


def constant_covariance(shocks: Array) -> float:
    """The p-value that `shocks` (T, m) all have constant variances."""
    return 1.0 if len(shocks) < FEWEST_DATES else slow_variation(_outer_products(shocks, False))


def proportional_variances(shocks: Array) -> float:
    """The p-value that `shocks` (T, m) share one variance path, constant or not."""
    return 1.0 if len(shocks) < FEWEST_DATES else slow_variation(_outer_products(shocks, True))
