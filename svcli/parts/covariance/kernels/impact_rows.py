"""Draws of the rows of an impact matrix B0, given residuals and the shocks' precisions."""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import cholesky, draw_normal, solve_lower, solve_upper
from svcli.numerics.linalg.products import transposed
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import add_multiple, dot
from svcli.numerics.simd.tiles import padded, rows_of, triple_products

_RESCALING_STEPS = 4


@jit
def weighted_grams(residuals: Array, precision: Array) -> Array:
    """Row i packs the lower triangle of S_i = sum_t precision[i, t] u_t u_t', by rows.

    Both arguments are (n, T). Twin: `plain.weighted_grams`.
    """
    size, series = residuals.shape[0], padded(residuals, residuals)
    length, pairs = series.shape[1], size * (size + 1) // 2
    one, other = np.empty(pairs, np.int64), np.empty(pairs, np.int64)
    for a in range(size):
        for b in range(a + 1):
            one[a * (a + 1) // 2 + b], other[a * (a + 1) // 2 + b] = a * length, b * length
    weights = rows_of(padded(precision, residuals))
    return transposed(triple_products((series, one), (series, other), weights, length, False))


@jit
def _row_precision(packed: Array, variances: Array, size: int) -> Array:
    """The leading block of a packed Gram matrix, plus the prior's precision."""
    precision = np.empty((size, size))
    for a in range(size):
        row = packed[a * (a + 1) // 2 :]
        for b in range(a + 1):
            precision[a, b] = row[b]
        precision[a, a] += 1.0 / variances[a]
    return precision


@jit
def draw_free_rows(
    rng: Generator,
    grams: Array,
    periods: int,
    variances: Array,
    relaxation: float,
    impact: Array,
    dual: Array,
) -> None:
    """Each row b of B0 from |det B0|^T exp(-b' P b / 2) (Chan, Koop and Yu, 2024, equation 12).

    P is S_i of `weighted_grams` plus diag(1 / `variances`[i]). Whitened, a row is a chi along one
    direction and a standard normal across it. We over-relax the latter, as `draw_relaxed_step`
    does, and keep the determinant's sign, since the density is even. `impact` (n, n) and `dual`,
    the transpose of its inverse, change in place. Twin: `plain.draw_free_rows`.
    """
    size, noise = impact.shape[0], math.sqrt(1.0 - relaxation * relaxation)
    row, direction = np.empty(size), np.empty(size)
    for i in range(size):
        factor = _row_precision(grams[i], variances[i], size)
        cholesky(factor)
        for a in range(size):
            row[a], direction[a] = noise * rng.standard_normal(), dual[i, a]
        solve_lower(factor, direction)
        square = dot(direction, direction)
        growth = math.sqrt(2.0 * square * rng.standard_gamma(0.5 * (periods + 1)))  # of det B0
        add_multiple(row, (growth + relaxation - dot(row, direction)) / square, direction)
        solve_upper(factor, row)
        add_multiple(row, -relaxation, impact[i])
        pivot = dot(row, dual[i])
        for a in range(size):
            impact[i, a] = row[a]
            dual[i, a] /= pivot
        for j in range(size):
            if j != i:
                add_multiple(dual[j], -dot(row, dual[j]), dual[i])


@jit
def draw_triangular_rows(rng: Generator, grams: Array, variances: Array, impact: Array) -> None:
    """The elements below the unit diagonal of `impact`, in place (Cogley and Sargent, 2005).

    With S_i of `weighted_grams`, row i's are normal with the precision P = S_i[:i, :i] +
    diag(1 / `variances`[i, :i]) and the mean -inverse(P) S_i[:i, i].
    """
    for i in range(1, impact.shape[0]):
        row = np.empty(i)
        for a in range(i):
            row[a] = -grams[i, i * (i + 1) // 2 + a]
        draw_normal(rng, _row_precision(grams[i], variances[i], i), row)
        for a in range(i):
            impact[i, a] = row[a]


@jit
def draw_row_permutation(rng: Generator, log_weights: Array, classes: Array) -> Array:
    """A row permutation of B0, within `classes` (n); returns the row that goes to each position.

    The likelihood does not change when rows are permuted with their volatilities. So each pair is
    exchanged with probability r / (1 + r), where r is the ratio of the priors, and
    `log_weights[row, position]` is a row's log prior density there. This step is our addition.
    """
    size = classes.size
    rows = np.arange(size)
    for i in range(size):
        for j in range(i):
            if classes[i] == classes[j]:
                a, b = rows[i], rows[j]
                gain = log_weights[a, j] + log_weights[b, i] - log_weights[a, i] - log_weights[b, j]
                if rng.random() * (1.0 + math.exp(-gain)) < 1.0:
                    rows[i], rows[j] = b, a
    return rows


@jit
def draw_row_shifts(
    rng: Generator, impact: Array, means: Array, variances: Array, curvature: Array, slope: Array
) -> tuple[Array, float]:
    """Random-walk Metropolis on d in (row * exp(d / 2), log-variance + d), for rows of `impact`.

    The likelihood does not change. With the Jacobian, d's log density is n d / 2, plus the row's
    N(`means`, `variances`) prior, plus -`slope` d - `curvature` d^2 / 2 from the log-variance's.
    Returns d, one for each element of `slope`, and the acceptance rate. This step is our addition.
    """
    size = impact.shape[1]
    shifts, accepted = np.zeros(curvature.size), 0
    for i in range(curvature.size):
        square = cross = 0.0
        for a in range(size):
            square += impact[i, a] * impact[i, a] / variances[i, a]
            cross += impact[i, a] * means[i, a] / variances[i, a]
        current = cross - 0.5 * square
        for _ in range(_RESCALING_STEPS):
            d = shifts[i] + 2.4 * rng.standard_normal() / math.sqrt(curvature[i] + 0.5 * size)
            factor = math.exp(0.5 * d)
            density = d * (0.5 * size - slope[i] - 0.5 * curvature[i] * d)
            density += factor * (cross - 0.5 * factor * square)
            if accept(rng, density - current):
                shifts[i], current, accepted = d, density, accepted + 1
    return shifts, accepted / (shifts.size * _RESCALING_STEPS)
