"""A Hamiltonian move of the covariance Q = C C' of drifting log-variances, with their paths.

The log-variances are level + basis @ f_t, with f_t = persistence f_{t-1} + N(0, Q) and f_0 = 0.
Given f, Q hardly moves; given inverse(C) f, the data pin it as firmly. So the innovations are split
on an orthonormal basis of cosines. The K slowest, which the data see, are held as they are, and
the rest are held as w = inverse(C) f, which the data hardly see. A square C then has the density

    |det C|^-(degrees + K + r) exp(-tr(inverse(Q) scale) / 2) likelihood(slow + C w),

where `scale` is the prior's plus the slow coefficients' sum of squares. This partly non-centred
step is our addition to the inverse-Wishart draw of Primiceri (2005).
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import cholesky, gram
from svcli.numerics.linalg.products import (
    add_product,
    add_scaled_product,
    copy_into,
    divided,
    product,
    transposed,
)
from svcli.numerics.random.hamiltonian import MAX_RATIO
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import add_multiple, dot, exp_in_place

_SLOW_SHARES = (0.012, 0.035, 0.1)  # of the dates: a more variable direction is seen further
_STEP, _LENGTH = 1.6, 2.0  # of the leapfrog, at a rank of one; of the trajectory
_TINY = 1e-13


def slow_cosines(periods: int) -> Array:
    """The innovations of a random walk's leading principal components, as orthonormal rows."""
    count = math.ceil(_SLOW_SHARES[-1] * periods)
    angles = np.outer(2.0 * np.arange(count) + 1.0, np.arange(periods) + 0.5) / (2 * periods + 1)
    return np.asarray(np.cos(np.pi * angles) * 2.0 / math.sqrt(2 * periods + 1))


@jit
def variance_ratios(
    squares: Array, level: Array, loadings: Array, paths: Array
) -> tuple[Array, float]:
    """Squared shocks over exp(level + loadings @ paths), and the log-likelihood."""
    ratios, total = product(loadings, paths), 0.0
    for i in range(level.size):
        row = ratios[i]
        for t in range(row.size):
            total += row[t] + level[i]
            row[t] = -row[t] - level[i]
        exp_in_place(row)
        for t in range(row.size):
            row[t] *= squares[i, t]
            total += row[t]
    return ratios, -0.5 * total


@jit
def _lower_root(root: Array) -> Array:
    """The Cholesky factor of root @ root.T, which is kept positive definite."""
    size = root.shape[0]
    factor = np.zeros((size, size))
    gram(root, factor)
    for i in range(size):
        factor[i, i] *= 1.0 + _TINY
    cholesky(factor)
    return factor


@jit
def root_density(
    squares: Array, basis: Array, fast: Array, scale_root: Array, power: float, root: Array
) -> tuple[float, Array]:
    """The log density of C = `root` and its gradient; `squares` are over their slow variances.

    Twin: `plain.root_density`.
    """
    scores, density = variance_ratios(squares, np.zeros(len(basis)), product(basis, root), fast)
    for i in range(scores.shape[0]):
        for t in range(scores.shape[1]):
            scores[i, t] = 0.5 * ((scores[i, t] if scores[i, t] < MAX_RATIO else MAX_RATIO) - 1.0)
    slopes, factor = np.zeros(basis.shape), _lower_root(root)
    add_product(scores, fast, slopes)
    whitener = divided(factor, np.eye(len(root)))
    whitened, inner = product(whitener, scale_root), np.zeros(root.shape)
    add_product(whitened, whitened, inner)
    for k in range(len(root)):
        density -= power * math.log(factor[k, k]) + 0.5 * inner[k, k]
        inner[k, k] -= power
    gradient = product(transposed(whitener), product(inner, product(whitener, root)))
    add_scaled_product(1.0, basis, True, slopes, gradient)
    return density, gradient


@jit
def _split(cosines: Array, persistence: float, factors: Array) -> tuple[Array, Array]:
    """The innovations' coefficients on the `cosines`, and the path that those alone give."""
    rank, periods = factors.shape
    steps, coefficients = factors.copy(), np.zeros((rank, len(cosines)))
    for k in range(rank):
        add_multiple(steps[k, 1:], -persistence, factors[k])
    add_product(steps, cosines, coefficients)
    slow = product(coefficients, cosines)
    for t in range(1, periods):
        for k in range(rank):
            slow[k, t] += persistence * slow[k, t - 1]
    return coefficients, slow


@jit
def _hamiltonian_move(
    rng: Generator,
    squares: Array,
    basis: Array,
    scale_root: Array,
    degrees: float,
    persistence: float,
    cosines: Array,
    level: Array,
    root: Array,
    factors: Array,
) -> bool:
    """Of C under the module's density, with the K = len(`cosines`) slowest components centred."""
    rank, count = len(root), len(cosines)
    coefficients, slow = _split(cosines, persistence, factors)
    fast, both = factors.copy(), np.empty((rank, rank + count))
    add_multiple(fast.reshape(-1), -1.0, slow.reshape(-1))
    fast = divided(root, fast)
    copy_into(both, scale_root)
    copy_into(both[:, rank:], coefficients)
    scale_root, degrees = _lower_root(both), degrees + count
    squares = variance_ratios(squares, level, basis, slow)[0]

    # The mass acts on C's rows: the expected curvature of the prior's part, and the data's.
    inverse, mass = divided(scale_root, np.eye(rank)), np.zeros((rank, rank))
    add_scaled_product(2.0 * degrees * (degrees + rank), inverse, True, inverse, mass)
    spread = dot(fast.reshape(-1), fast.reshape(-1)) / rank
    add_scaled_product(0.5 * spread, basis, True, basis, mass)
    cholesky(mass)
    whitener = divided(mass, np.eye(rank))

    moved, momentum = root.copy(), np.empty((rank, rank))
    momenta = momentum.reshape(-1)
    for i in range(momenta.size):
        momenta[i] = rng.standard_normal()
    density, gradient = root_density(squares, basis, fast, scale_root, degrees + rank, moved)
    gain = 0.5 * dot(momenta, momenta) - density
    step = min(_STEP / math.sqrt(rank), 0.9)
    step, steps = step * (1.1 - 0.8 * rng.random() ** 2.0), int(_LENGTH / step + 0.5)
    for taken in range(steps):
        add_scaled_product(step if taken else 0.5 * step, whitener, False, gradient, momentum)
        if not dot(momenta, momenta) < 1e6 * momenta.size:
            return False
        add_scaled_product(step, whitener, True, momentum, moved)
        density, gradient = root_density(squares, basis, fast, scale_root, degrees + rank, moved)
    add_scaled_product(0.5 * step, whitener, False, gradient, momentum)
    if not accept(rng, gain + density - 0.5 * dot(momenta, momenta)):
        return False
    add_scaled_product(1.0, moved, False, fast, slow)
    copy_into(factors, slow)
    copy_into(root, _lower_root(moved))
    return True


@jit
def move_walk_covariance(
    rng: Generator,
    squares: Array,
    basis: Array,
    scale_root: Array,
    degrees: float,
    persistence: float,
    cosines: Array,
    level: Array,
    root: Array,
    factors: Array,
) -> float:
    """One Hamiltonian move for each of three K, under the module's density; the acceptance rate.

    `squares` is (n, T), `basis` (n, r) and `cosines` from `slow_cosines`. Q's prior is
    inverse-Wishart(`degrees`, `scale_root` @ `scale_root`.T). `root` (r, r) and `factors` (r, T)
    change in place.
    """
    accepted = 0
    for share in _SLOW_SHARES:
        slow = cosines[: math.ceil(share * factors.shape[1])]
        accepted += _hamiltonian_move(
            rng, squares, basis, scale_root, degrees, persistence, slow, level, root, factors
        )
    return accepted / len(_SLOW_SHARES)
