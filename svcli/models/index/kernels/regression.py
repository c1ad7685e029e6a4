"""The two linear regressions inside an index model: on its coefficients, and on its weights.

The shocks are `impact` (n, n, T|1) times the residuals, independent with a `precision` (n, T).
Time is the last axis of every array.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.products import add_product, product, transposed
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import add_multiple

_SCALE_STEPS = 8
_NARROWEST_SCALE_STEP = 0.01  # an sd in logs; the widest is one
_FLIP_SHARE = 0.1


def correlated_groups(residuals: Array, largest: int) -> list[Array]:
    """Split the columns of `residuals` into groups, joining the most correlated first."""
    size = residuals.shape[1]
    lengths = np.linalg.norm(residuals, axis=0)
    unit = residuals / np.where(lengths > 0, lengths, 1.0)
    rows, columns = np.triu_indices(size, 1)
    labels = np.arange(size)
    for pair in np.argsort(-np.abs(unit.T @ unit)[rows, columns], kind="stable"):
        joined = (labels == labels[rows[pair]]) | (labels == labels[columns[pair]])
        if np.count_nonzero(joined) <= largest:
            labels[joined] = labels[rows[pair]]
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


@jit
def _inverse_covariance(impact: Array, precision: Array, i: int, j: int, out: Array) -> None:
    """Element (i, j) of the inverse of the residuals' covariance, by date."""
    for t in range(out.size):
        out[t] = 0.0
    for k in range(impact.shape[0]):
        if impact.shape[2] > 1:
            for t in range(out.size):
                out[t] += impact[k, i, t] * impact[k, j, t] * precision[k, t]
        elif impact[k, i, 0] * impact[k, j, 0] != 0.0:
            add_multiple(out, impact[k, i, 0] * impact[k, j, 0], precision[k])


@jit
def group_information(design: Array, group: Array, impact: Array, precision: Array) -> Array:
    """Of the coefficients of the g equations in `group`, each on its own `design` (g, k, T).

    Returns (g k, g k), of which only the lower triangle is complete. With the prior's precision it
    is that of their normal conditional. Twin: `plain.group_information`.
    """
    count, width, periods = design.shape
    information = np.zeros((count * width, count * width))
    weights, weighted = np.empty(periods), np.empty((width, periods))
    block = np.zeros((width, width))
    for i in range(count):
        for j in range(i + 1):
            _inverse_covariance(impact, precision, group[i], group[j], weights)
            for b in range(width):
                for t in range(periods):
                    weighted[b, t] = design[j, b, t] * weights[t]
            add_product(design[i], weighted, block)
            for a in range(width):
                for b in range(width):
                    information[i * width + a, j * width + b] = block[a, b]
                    block[a, b] = 0.0
    return information


@jit
def weight_products(
    loadings: Array,
    past: Array,
    indexes: Array,
    members: Array,
    impact: Array,
    precision: Array,
    shocks: Array,
) -> Array:
    """The log-likelihood's information in some weights, bordered below by its slope in them.

    Weight c is that of variable `members[c]` in index `indexes[c]`. `loadings` is (n, p, r) and
    `past`, the variables' lags, (p, n, T). Twin: `plain.weight_products`.
    """
    size, lags, rank = loadings.shape
    count, periods = members.size, precision.shape[1]
    products, effects = np.zeros((count + 1, count + 1)), np.empty((count + 1, periods))
    transposed_loadings, root = transposed(loadings.reshape(size, lags * rank)), np.empty(periods)
    for k in range(size):
        reach = product(transposed_loadings, impact[k])  # how each lag of an index moves shock k
        for t in range(periods):
            root[t] = math.sqrt(precision[k, t])
            effects[count, t] = root[t] * shocks[k, t]
        for c in range(count):
            effect = effects[c]
            for t in range(periods):
                effect[t] = 0.0
            for lag in range(lags):
                row, series = reach[lag * rank + indexes[c]], past[lag, members[c]]
                if row.size > 1:
                    for t in range(periods):
                        effect[t] += row[t] * series[t]
                else:
                    add_multiple(effect, row[0], series)
            for t in range(periods):
                effect[t] *= root[t]
        add_product(effects, effects, products)
    return products


@jit
def draw_index_scale(
    rng: Generator,
    linear: float,
    square: float,
    power: int,
    roots: Array,
    cross: Array,
    mean_cross: Array,
) -> tuple[float, Array, float]:
    """A factor v for an index's loadings, with its free weights x integrated out; then x given v.

    The density of (log |v|, x) is |v|^power exp(linear v - square v^2 / 2) times that of a standard
    normal x, times exp(v (cross - v mean_cross) @ x - v^2 roots @ x^2 / 2). The arrays have x's
    shape. From one, v takes Metropolis steps that are symmetric in log |v| and in its sign.
    Returns v, x and the acceptance rate. This step is our addition: the data see mostly the
    product of loadings and weights.
    """
    scale, current, accepted = 1.0, 0.0, -1
    for step in range(_SCALE_STEPS + 1):  # the first only measures the present density
        v = scale
        if step:
            v *= math.exp(_NARROWEST_SCALE_STEP ** rng.random() * rng.standard_normal())
            v *= -1.0 if rng.random() < _FLIP_SHARE else 1.0
        density = v * (linear - 0.5 * v * square) + power * math.log(abs(v))
        for k in range(roots.size):
            precision, shift = 1.0 + v * v * roots[k], v * (cross[k] - v * mean_cross[k])
            density += 0.5 * (shift * shift / precision - math.log(precision))
        if not step or accept(rng, density - current):
            scale, current, accepted = v, density, accepted + 1
    drawn = np.empty(roots.size)
    for k in range(roots.size):
        precision = 1.0 + scale * scale * roots[k]
        shift = scale * (cross[k] - scale * mean_cross[k])
        drawn[k] = shift / precision + rng.standard_normal() / math.sqrt(precision)
    return scale, drawn, accepted / _SCALE_STEPS
