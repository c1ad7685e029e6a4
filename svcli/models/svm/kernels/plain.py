"""Plain NumPy twins of the density of the common log-variances, for readers and tests.

`path` is h (T, G). Windows and forms are those of `common_paths`, but forms are not packed.
"""

import numpy as np

from svcli.arrays import Array


def _windows(path: Array, size: int) -> Array:
    periods, blocks = path.shape
    flat = np.append(np.zeros(size - blocks), path)
    return np.array([flat[t * blocks : t * blocks + size] for t in range(periods)])


def log_prior(forms: Array, weights: Array, path: Array) -> float:
    """For `forms` (T, size + 1, size + 1), less its value at h = 0."""
    bordered = np.column_stack([_windows(path, forms.shape[1] - 1), np.ones(len(path))])
    squares = np.einsum("ta,tab,tb->t", bordered, forms, bordered) - forms[:, -1, -1]
    return float(-0.5 * weights @ squares)


def log_likelihood(
    shocks: Array,
    effects: Array,
    offsets: Array,
    precision: Array,
    groups: Array,
    loadings: Array,
    path: Array,
) -> float:
    """For the arguments of `group_shocks`."""
    log_variances = np.take_along_axis(loadings @ path.T, groups, axis=0)
    squares = (shocks - effects @ _windows(path, effects.shape[1]).T) ** 2 + offsets[:, None]
    return float(-0.5 * np.sum(log_variances + precision * squares * np.exp(-log_variances)))
