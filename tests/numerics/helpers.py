"""What the tests of kernels share."""

import numpy as np
from hypothesis import strategies as st

seeds, sizes = st.integers(0, 2**32), st.integers(1, 5)


def lower_root(rng, size):
    return np.tril(0.3 * rng.standard_normal((size, size)), -1) + np.diag(rng.uniform(0.5, 1, size))


def numeric_gradient(function, point):
    steps = 1e-6 * np.eye(point.size).reshape(-1, *point.shape)
    slopes = [(function(point + step) - function(point - step)) / 2e-6 for step in steps]
    return np.reshape(slopes, point.shape)


def accepts(rng, log_ratio):
    """The kernels' Metropolis decision, from the same draw."""
    return -rng.standard_exponential() < log_ratio
