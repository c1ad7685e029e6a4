"""Plain NumPy twins of the normal draws, for readers and tests."""

import numpy as np

from svcli.arrays import Array


def relaxed_step(precision: Array, slope: Array, normals: Array, relaxation: float = 0.0) -> Array:
    """The step from x, for `slope` = P (mean - x). From zero, and unrelaxed, it is a plain draw."""
    to_mean = np.linalg.solve(precision, slope)
    noise = np.linalg.solve(np.linalg.cholesky(precision).T, normals)
    return np.asarray((1.0 + relaxation) * to_mean + np.sqrt(1.0 - relaxation**2) * noise)


def from_band(band: Array) -> Array:
    """The symmetric matrix that a band of `banded` holds."""
    size, width = len(band), band.shape[1] - 1
    lower = sum(np.diag(band[k:, width - k], -k) for k in range(min(width + 1, size)))
    return np.asarray(lower + np.tril(lower, -1).T)
