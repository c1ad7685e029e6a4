"""The integral of a density, from its draws and a proposal's (Meng and Wong, 1996)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.linalg import solve_triangular
from scipy.special import expit, logsumexp, ndtr

from svcli.arrays import Array

_KNOTS = np.array([-2.5, -1.6, -0.8, 0.0, 0.8, 1.6, 2.5])  # normal scores
_WIDER_TAILS, _FAR = 1.3, 1e3
_THRESHOLDS = (0.0, 0.02, 0.04, 0.07, 0.12, 0.2, 0.35)
_BATCHES = 16


def _sparse_whitener(fitted: Array, held: Array) -> Array:
    """Row i regresses coordinate i on the earlier ones that matter, and scales the residual.

    Which matter is decided by the threshold on the slopes that best predicts the `held` draws.
    """
    size, both = fitted.shape[1], np.vstack([fitted, held])
    first, second, every = (x.T @ x / len(x) + 1e-9 * np.eye(size) for x in (fitted, held, both))

    def whitener(moments: Array, kept: Array) -> Array:
        rows = np.zeros((size, size))
        for i, at in enumerate(map(np.flatnonzero, kept)):
            row = np.linalg.solve(moments[np.ix_(at, at)], at == i)
            rows[i, at] = row / math.sqrt(row[-1])
        return rows

    def pattern(moments: Array, threshold: float) -> Array:
        dense = np.linalg.inv(np.linalg.cholesky(moments))
        scores = np.abs(dense) / np.sqrt(np.cumsum(dense**2, axis=0).clip(1e-300))
        return np.asarray(np.tril(scores >= threshold) | np.eye(size, dtype=bool))

    def fit(threshold: float) -> float:
        kept = pattern(first, threshold)
        if (kept.sum(axis=1) ** 3.0).sum() > 3e9:
            return -math.inf
        rows = whitener(first, kept)
        return float(np.log(rows.diagonal()).sum() - 0.5 * np.sum(rows @ second * rows))

    return whitener(every, pattern(every, max(_THRESHOLDS[::-1], key=fit)))


class FittedDensity:
    """Each coordinate is linear in the earlier ones, plus a residual with quantiles of its own."""

    def __init__(self, draws: Array) -> None:
        """`draws` (D, size) are in the order of their chains."""
        self._mean, self._sd = draws.mean(axis=0), draws.std(axis=0).clip(1e-12)
        scaled = (draws - self._mean) / self._sd
        self._whitener = _sparse_whitener(*np.array_split(scaled, 2))
        inner = np.quantile(scaled @ self._whitener.T, ndtr(_KNOTS), axis=0)
        inner += 1e-6 * _KNOTS[:, None]  # a chain that sticks has ties
        ends = _WIDER_TAILS * _FAR * np.diff(inner, axis=0)[[0, -1]] / (_KNOTS[1] - _KNOTS[0])
        self._values = np.vstack([inner[0] - ends[0], inner, inner[-1] + ends[1]]).T
        self._scores = np.r_[_KNOTS[0] - _FAR, _KNOTS, _KNOTS[-1] + _FAR]

    def draw(self, count: int, rng: Generator) -> Array:
        residuals = [np.interp(rng.standard_normal(count), self._scores, v) for v in self._values]
        scaled = solve_triangular(self._whitener, np.array(residuals), lower=True)
        return np.asarray(scaled.T * self._sd + self._mean)

    def log_density(self, points: Array) -> Array:
        total = np.full(len(points), np.log(self._whitener.diagonal() / self._sd).sum())
        residuals = self._whitener @ ((points - self._mean) / self._sd).T
        for each, values in zip(residuals, self._values, strict=True):
            slopes = np.diff(self._scores) / np.diff(values)
            total += np.log(slopes)[np.searchsorted(values[1:-1], each)]
            total -= 0.5 * (np.interp(each, values, self._scores) ** 2 + math.log(2.0 * math.pi))
        return total


@dataclass(frozen=True)
class Bridge:
    log_integral: float
    error: float
    overlap: float  # how many draws of either density could as well be the other's


def bridge(posterior: Array, proposed: Array) -> Bridge:
    """From the log of the density over the proposal's, at as many draws of each.

    The error is that of Fruehwirth-Schnatter (2004), with batch means for the chains. It cannot see
    what lies between two sets of draws that do not meet, so any gap between them is added.
    """
    low, high = (
        min(posterior.min(), proposed.max()) - 40.0,
        max(posterior.max(), proposed.max()) + 40.0,
    )
    for _ in range(60):
        middle = 0.5 * (low + high)
        own, other = -np.logaddexp(0, posterior - middle), -np.logaddexp(0, middle - proposed)
        low, high = (low, middle) if logsumexp(own) > logsumexp(other) else (middle, high)
    weights = [np.exp(each - logsumexp(each)) * len(each) for each in (own, other)]
    batches = np.array([batch.mean() for batch in np.array_split(weights[0], _BATCHES)])
    variance = max(batches.var(ddof=1) / _BATCHES, weights[0].var() / len(own))
    variance += weights[1].var() / len(other)
    gap = max(posterior.min() - proposed.max(), 0.0)
    return Bridge(middle, math.sqrt(variance) + gap, float(expit(middle - posterior).sum()))
