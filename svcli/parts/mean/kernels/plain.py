"""Plain NumPy twins of the kernels of the mean, for readers and tests.

`design` is (k, T), `impact` (m, n, T), `precision` (m, T), `targets` (n, T), and nothing is padded.
"""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.linalg.plain import relaxed_step
from svcli.parts.mean.kernels.regression import BLOCK_THRESHOLD


def shocks(design: Array, impact: Array, targets: Array, coefficients: Array) -> Array:
    return np.asarray(np.einsum("jat,at->jt", impact, targets - coefficients @ design))


def log_likelihood(precision: Array, shocks: Array) -> float:
    return float(-0.5 * np.sum(precision * shocks**2))


def draw_coefficients(
    rng: Generator,
    design: Array,
    impact: Array,
    precision: Array,
    targets: Array,
    variances: Array,
    largest: int,
    relaxation: float,
    coefficients: Array,
) -> Array:
    """New coefficients (n, k), by conditionals of their joint normal under a zero prior mean."""
    inverse_covariance = np.einsum("jat,jt,jbt->abt", impact, precision, impact)
    information = np.einsum("abt,kt,lt->akbl", inverse_covariance, design, design)
    information = information.reshape(variances.size, -1)
    joint = information + np.diag(1 / variances.ravel())
    shift = np.einsum("abt,bt,kt->ak", inverse_covariance, targets, design).ravel()
    strong = information.diagonal() * variances.ravel() > BLOCK_THRESHOLD

    drawn, direction = coefficients.flatten(), -1 if rng.random() < 0.5 else 1
    for equation in np.arange(drawn.size).reshape(variances.shape)[::direction]:
        block, singles = equation[strong[equation]], equation[~strong[equation], None]
        count = -(-len(block) // largest)
        pieces = [
            block[len(block) * k // count : len(block) * (k + 1) // count] for k in range(count)
        ]
        for chosen in [*pieces, *singles][::direction]:
            own, slope = joint[np.ix_(chosen, chosen)], (shift - joint @ drawn)[chosen]
            normals = rng.standard_normal(len(chosen))
            drawn[chosen] += relaxed_step(own, slope, normals, relaxation * strong[chosen[0]])
    return drawn.reshape(variances.shape)


def draw_trends(
    rng: Generator,
    slopes: Array,
    impact: Array,
    precision: Array,
    weights: Array,
    targets: Array,
    medians: Array,
    spread: float,
    steps: Array,
    paces: Array,
    sds: Array,
    paths: Array,
    shocks: Array,
) -> tuple[Array, Array]:
    """New `sds` and `paths`. `shocks` are (m, T), and `spread` is not zero."""
    sds, paths, shocks = sds.copy(), paths.copy(), shocks.ravel()
    periods, rows = precision.shape[1], paths.shape[1]
    shifts = [np.eye(periods, rows, rows - periods - lag) for lag in range(slopes.shape[1])]
    for j, path in enumerate(paths):
        differences = np.diff(np.eye(rows), axis=0) / paces[j, 1:, None]
        effects = np.einsum("iat,la,ltr->itr", impact, slopes[j], shifts).reshape(-1, rows)
        shocks = shocks - effects @ path
        data = effects.T * precision.ravel() @ effects + np.diag(weights[j])
        shift = weights[j] * targets[j] - effects.T @ (precision.ravel() * shocks)
        both = np.array([sds[j], sds[j] * np.exp(steps[j] * rng.standard_normal())])
        joint = data + differences.T @ differences / both[:, None, None] ** 2
        density = 0.5 * (np.linalg.solve(joint, shift) @ shift - np.linalg.slogdet(joint)[1])
        density -= (rows - 1) * np.log(both) + 0.5 * (np.log(both / medians[j]) / spread) ** 2
        kept = int(density[1] - density[0] > -rng.standard_exponential())
        normals = rng.standard_normal(path.size)
        sds[j], path[:] = both[kept], relaxed_step(joint[kept], shift, normals, 0.0)
        shocks = shocks + effects @ path
    return sds, paths
