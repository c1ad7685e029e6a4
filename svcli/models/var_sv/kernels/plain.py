"""Plain NumPy twins of the moves of a drifting B0, for readers and tests."""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.var_sv.kernels.drifting_rows import ANGLE_SD, ROTATION_STEPS, RowData


def _normal_terms(data: RowData, drift: Array) -> tuple[Array, Array]:
    """The precision and shift of the normal part of a flat path's density."""
    _, residuals, precision, mean, variance, floor = data
    periods, size = residuals.shape
    steps = np.kron(np.eye(periods) - np.eye(periods, k=-1), np.eye(size))
    weights = 1 / np.concatenate([variance, np.tile(drift, periods - 1)])
    to_shocks = np.kron(np.eye(periods), np.ones(size)) * residuals.ravel()
    joint = steps.T * weights @ steps + to_shocks.T * precision @ to_shocks
    joint += np.diag(np.kron(precision, floor))
    return joint, steps[:size].T @ (mean / variance)


def expand_row(data: RowData, drift: Array, path: Array) -> tuple[float, Array, Array]:
    """The log density of a whole `path` (T, n), its gradient and its negative Hessian."""
    (precision, shift), flat = _normal_terms(data, drift), path.ravel()
    to_pivots = np.kron(np.eye(len(path)), np.ones(len(drift))) * data[0].ravel()
    pivots = to_pivots @ flat  # det B0_t, over its present value
    density = np.log(np.abs(pivots)).sum() + flat @ (shift - precision @ flat / 2)
    gradient = 1 / pivots @ to_pivots + shift - precision @ flat
    return float(density), gradient, precision + to_pivots.T / pivots**2 @ to_pivots


def turn_rows(rng: Generator, one: RowData, other: RowData, paths: Array) -> Array:
    """The two rows' `paths` (2, T, n) after the move."""
    levels, duals = paths.mean(axis=1), np.array([one[0], other[0]])

    def rotated(angle: float) -> Array:
        rotation = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
        return np.asarray(paths + (rotation @ levels - levels)[:, None])

    def density(angle: float) -> float:
        rows = rotated(angle)
        total = np.linalg.slogdet(np.einsum("ita,jta->tij", rows, duals))[1].sum()
        for data, flat in zip((one, other), rows.reshape(2, -1), strict=True):
            precision, shift = _normal_terms(data, np.ones(paths.shape[2]))  # any drift cancels
            total += flat @ (shift - precision @ flat / 2)
        return float(total)

    angle = 0.0
    for _ in range(ROTATION_STEPS):
        proposal = angle + ANGLE_SD * rng.random() * rng.standard_normal()
        if -rng.standard_exponential() < density(proposal) - density(angle):
            angle = proposal
    return rotated(angle)
