"""Plain NumPy twins of the vectorized loops, for readers and tests."""

import numpy as np

from svcli.arrays import Array
from svcli.numerics.simd.tiles import Rows


def exp(values: Array) -> Array:
    return np.asarray(np.exp(np.clip(values, -700.0, 700.0)))


def as_matrix(rows: Rows, length: int) -> Array:
    values, starts = rows
    return np.array([values.ravel()[start : start + length] for start in starts], float)


def triple_products(first: Rows, second: Rows, third: Rows, length: int) -> Array:
    pairs = as_matrix(first, length) * as_matrix(second, length)
    return np.asarray(pairs @ as_matrix(third, length).T)


def combine(weights: Array, rows: Rows, length: int) -> Array:
    return np.asarray(weights @ as_matrix(rows, length))
