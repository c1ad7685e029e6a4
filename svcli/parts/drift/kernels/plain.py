"""Plain NumPy twins of the kernels of drifting states, for readers and tests.

They take the kernels' arguments and generator, and return what the kernels change in place.
"""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.linalg.plain import relaxed_step
from svcli.parts.drift.kernels.covariance import COLUMNS_A_SWEEP


def draw_states(
    rng: Generator,
    design: Array,
    projected: Array,
    targets: Array,
    whitener: Array,
    anchor: Array,
    start_root: Array,
    root: Array,
    persistence: Array,
    periods: int,
) -> tuple[Array, Array]:
    """Least squares for the standardized innovations and the level, on perturbed data."""
    (count, size), rank = design.shape, len(root)
    shocks, roots = (periods + 1) * rank, np.kron(np.eye(periods + 1), root)
    roots[:rank, :rank] = start_root
    differences = np.eye(shocks) - np.kron(np.eye(periods + 1, k=-1), np.diag(persistence))
    to_path = np.linalg.solve(differences, roots).reshape(periods + 1, rank, shocks)
    dates = 1 + np.arange(count) // (count // periods)
    regressors = np.block(
        [
            [np.eye(shocks), np.zeros((shocks, size))],
            [np.einsum("ik,iks->is", projected, to_path[dates]), design],
            [np.zeros((size, shocks)), whitener],
        ]
    )
    perturbed = np.r_[np.zeros(shocks), targets, anchor] + rng.standard_normal(len(regressors))
    drawn = np.linalg.lstsq(regressors, perturbed)[0]
    return drawn[shocks:], to_path @ drawn[:shocks]


def draw_loadings(
    rng: Generator,
    design: Array,
    targets: Array,
    factors: Array,
    mean: Array,
    level_precision: Array,
    loading_precision: Array,
    level: Array,
    loadings: Array,
) -> tuple[Array, Array]:
    """Conditionals of the joint normal of the level and the loadings' columns."""
    (size, rank), each = loadings.shape, len(design) // factors.shape[1]
    whole = np.hstack([design, *(design * np.repeat(f, each)[:, None] for f in factors)])
    prior = np.kron(np.eye(rank + 1), loading_precision)
    prior[:size, :size] = level_precision
    precision, shift = whole.T @ whole + prior, whole.T @ targets + prior[:, :size] @ mean
    point, axes = np.r_[level, loadings.T.ravel()], np.eye(rank + 1)
    for axis in [*(axes[1:] - np.outer(factors.mean(axis=1), axes[0])), axes[0]]:
        along = np.kron(axis[:, None], np.eye(size))
        own, slope = along.T @ precision @ along, along.T @ (shift - precision @ point)
        point += along @ relaxed_step(own, slope, rng.standard_normal(len(own)))
    return point[:size], point[size:].reshape(rank, size).T


def move_root(
    rng: Generator,
    reach: Array,
    dates: Array,
    terms: Array,
    ratios: int,
    basis: Array,
    scale_root: Array,
    degrees: float,
    level: Array,
    root: Array,
    factors: Array,
) -> tuple[Array, Array, Array]:
    """The level, root and factors after `move_root_with_path`."""
    rank, standard = len(root), np.linalg.solve(root, factors)
    center, is_variance = standard.mean(axis=1), np.arange(len(terms)) < ratios
    weights = np.vstack([standard.T[dates], np.zeros((len(terms) - len(dates), rank))]) - center

    def expand(new: Array, j: int, k: int) -> tuple[float, float, float]:
        """The log target, and its slope and expected curvature as column j gains column k."""
        effects = np.sum(reach @ (new - root) * weights, axis=1)
        scaled, residuals = terms * np.exp(-effects * is_variance), terms - effects
        prior, direction = np.linalg.solve(new, scale_root), reach @ new[:, k] * weights[:, j]
        power = (degrees + 1 + 2 * j - rank) * (k == j)  # of the prior's determinant and Jacobians
        fit = np.where(is_variance, effects + scaled, residuals**2).sum() + np.sum(prior**2)
        slope = np.where(is_variance, (scaled - 1) / 2, residuals) @ direction + prior[j] @ prior[k]
        curvature = np.where(is_variance, 0.5, 1.0) @ direction**2 + prior[j] @ prior[j]
        return -fit / 2 - power * np.log(new[j, j]), slope - power, curvature + power

    def weight(step: float, density: float, slope: float, curvature: float) -> float:
        """The log of the target times the density of proposing `step` from there."""
        return float(
            density + (np.log(curvature) - curvature * (step - slope / curvature) ** 2) / 2
        )

    current = root
    for turn in range(min(rank, COLUMNS_A_SWEEP)):
        j = turn if rank <= COLUMNS_A_SWEEP else int(rank * rng.random() ** 2)
        for k in range(j, rank):
            _, slope, curvature = here = expand(current, j, k)
            step, new = rng.normal(slope / curvature, curvature**-0.5), current.copy()
            new[:, j] += (np.expm1(step) if k == j else step) * current[:, k]
            if -rng.standard_exponential() < weight(-step, *expand(new, j, k)) - weight(
                step, *here
            ):
                current = new
    return level - basis @ (current - root) @ center, current, current @ standard
