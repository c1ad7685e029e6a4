"""Plain twins of this folder's kernels."""

from collections.abc import Callable

import numpy as np

from svcli.analysis.evidence.kernels.grid_filter import Law
from svcli.arrays import Array


def log_integral(
    density: Callable[[int, Array], Array], periods: int, law: Law, grid: Array
) -> float:
    """`density(t, x)` is that of date t's shocks, and the even `grid` covers all paths."""
    from scipy.stats import norm

    persistence, variance, mean, first_variance = law
    step, total = grid[1] - grid[0], 0.0
    moves = step * norm.pdf(grid[:, None], mean + persistence * (grid - mean), variance**0.5)
    chances = step * norm.pdf(grid, mean, first_variance**0.5)
    for t in range(periods):
        joint = chances * density(t, grid)
        total, chances = total + np.log(joint.sum()), moves @ joint / joint.sum()
    return float(total)
