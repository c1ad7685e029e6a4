"""Products of long rows, four by four in registers, in the precision of their arguments.

BLAS would first copy its operands, which costs as much as these thin products. Here a `Rows` is a
C-contiguous array with the flat position at which each row starts. Rows may overlap, as the lags
of a series do. All are read to a padded length, so they must be followed by finite numbers.
"""

import numpy as np

from svcli.arrays import Array
from svcli.numerics.compiler.jit import inline, jit
from svcli.numerics.simd.lanes import (
    REGISTER_BYTES,
    WIDE,
    Lanes,
    compiled_padded_length,
    load,
    load_wide,
    scratch_rows,
    store,
    total,
    zeros_like,
)

Rows = tuple[Array, Array]
Four = tuple[Lanes, Lanes, Lanes, Lanes]


@jit
def rows_of(matrix: Array) -> Rows:
    starts = np.empty(matrix.shape[0], np.int64)
    for i in range(starts.size):
        starts[i] = i * matrix.shape[1]
    return matrix, starts


@jit
def padded(matrix: Array, like: Array) -> Array:
    """A copy in the precision of `like`, with zeros up to the padded length."""
    count, length = matrix.shape
    out = scratch_rows(count, compiled_padded_length(length), like)
    for i in range(count):
        row = out[i]
        for t in range(length):
            row[t] = matrix[i, t]
        for t in range(row.size - length):
            row[length + t] = 0.0
    return out


@inline
def _add_multiples(sums: Four, factor: Lanes, terms: Four) -> Four:
    return (
        sums[0] + factor * terms[0], sums[1] + factor * terms[1],
        sums[2] + factor * terms[2], sums[3] + factor * terms[3],
    )  # fmt: skip


@inline
def _add_up(sums: Four) -> tuple[float, float, float, float]:
    return total(sums[0]), total(sums[1]), total(sums[2]), total(sums[3])


@jit
def triple_products(first: Rows, second: Rows, third: Rows, length: int, lower: bool) -> Array:
    """out[a, b] = sum_t first[a, t] second[a, t] third[b, t]; if `lower`, only for b <= a.

    Twin: `plain.triple_products`.
    """
    (left, left_starts), (right, right_starts), (values, starts) = first, second, third
    count, columns, lanes = left_starts.size, starts.size, REGISTER_BYTES // values.itemsize
    out, pairs = np.zeros((count, columns)), scratch_rows(4, length, values)
    zero = zeros_like(load(values, 0))
    for a in range(0, count, 4):
        for i in range(4):
            one, other = left_starts[min(a + i, count - 1)], right_starts[min(a + i, count - 1)]
            for t in range(0, length, lanes):
                store(pairs, i * length + t, load(left, one + t) * load(right, other + t))
        for b in range(0, min(a + 4, columns) if lower else columns, 4):
            at0, at1 = starts[b], starts[min(b + 1, columns - 1)]
            at2, at3 = starts[min(b + 2, columns - 1)], starts[min(b + 3, columns - 1)]
            sums0 = sums1 = sums2 = sums3 = (zero, zero, zero, zero)
            for t in range(0, length, lanes):
                terms = (
                    load(values, at0 + t), load(values, at1 + t),
                    load(values, at2 + t), load(values, at3 + t),
                )  # fmt: skip
                sums0 = _add_multiples(sums0, load(pairs, t), terms)
                sums1 = _add_multiples(sums1, load(pairs, length + t), terms)
                sums2 = _add_multiples(sums2, load(pairs, 2 * length + t), terms)
                sums3 = _add_multiples(sums3, load(pairs, 3 * length + t), terms)
            tile = (_add_up(sums0), _add_up(sums1), _add_up(sums2), _add_up(sums3))
            for i in range(min(4, count - a)):
                for j in range(min(4, columns - b)):
                    out[a + i, b + j] = tile[i][j]
    return out


@jit
def combine(weights: Array, rows: Rows, length: int) -> Array:
    """weights @ rows, to the padded `length`, skipping zero weights. Twin: `plain.combine`."""
    values, starts = rows
    count, span = weights.shape[0], WIDE * REGISTER_BYTES // values.itemsize
    out = scratch_rows(count + 3, length, values)
    factors = np.empty((starts.size, 4), values.dtype)
    used_starts = np.empty(starts.size, np.int64)
    zero = zeros_like(load_wide(values, 0))
    for a in range(0, count, 4):
        used = 0
        for j in range(starts.size):
            used_starts[used], needed = starts[j], False
            for i in range(4):
                factors[used, i] = weights[a + i, j] if a + i < count else 0.0
                needed |= factors[used, i] != 0.0
            used += needed
        for t in range(0, length, span):
            sum0 = sum1 = sum2 = sum3 = zero
            for j in range(used):
                term = load_wide(values, used_starts[j] + t)
                sum0 += factors[j, 0] * term
                sum1 += factors[j, 1] * term
                sum2 += factors[j, 2] * term
                sum3 += factors[j, 3] * term
            store(out, a * length + t, sum0)
            store(out, (a + 1) * length + t, sum1)
            store(out, (a + 2) * length + t, sum2)
            store(out, (a + 3) * length + t, sum3)
    return out[:count]
