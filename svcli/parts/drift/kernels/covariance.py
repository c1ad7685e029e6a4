"""The covariance Q = C C' of the innovations of f_t = persistence f_{t-1} + N(0, Q), f_0 = 0.

Q is inverse-Wishart a priori, and is held as its lower triangular `root` C. Given the path it
hardly moves, so that draw is interwoven (Yu and Meng, 2011) with moves that hold inverse(C) f.
"""

import math

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import index, jit
from svcli.numerics.linalg.dense import cholesky, gram, solve_upper
from svcli.numerics.linalg.products import add_product, copy_into, divided, product, transposed
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import add_multiple, dot, exp_in_place

COLUMNS_A_SWEEP = 3


@jit
def draw_wishart_root(rng: Generator, scale: Array, degrees: float) -> Array:
    """The Cholesky factor of an inverse-Wishart draw; `scale` is destroyed."""
    size = scale.shape[0]
    cholesky(scale)
    bartlett, root = np.zeros((size, size)), np.zeros((size, size))
    for i in range(size):
        bartlett[i, i] = math.sqrt(2.0 * rng.standard_gamma(0.5 * (degrees - size + 1 + i)))
        for j in range(i):
            bartlett[i, j] = rng.standard_normal()
        for j in range(i + 1):
            root[i, j] = scale[i, j]
        solve_upper(bartlett, root[i, : i + 1])
    return root


@jit
def draw_root(
    rng: Generator, factors: Array, persistence: Array, scale_root: Array, degrees: float
) -> Array:
    """C given the `factors` (r, T), whose innovations are e_t (as in Primiceri, 2005).

    C C' is inverse-Wishart(`degrees` + T, S + sum_t e_t e_t'), and `scale_root` is a root of S.
    """
    rank, periods = factors.shape
    steps, scale = np.empty((rank, rank + periods)), np.zeros((rank, rank))
    copy_into(steps, scale_root)
    for k in range(rank):
        steps[k, rank] = factors[k, 0]
        for t in range(1, periods):
            steps[k, rank + t] = factors[k, t] - persistence[k] * factors[k, t - 1]
    gram(steps, scale)
    return draw_wishart_root(rng, scale, degrees + periods)


@jit
def _score_along(
    weights: Array, effects: Array, terms: Array, ratios: int, direction: Array
) -> tuple[float, float]:
    """Fill `direction`; returns the log-likelihood's slope and expected curvature along it."""
    slope = curvature = 0.0
    for i in range(ratios):
        direction[i] = weights[i] * effects[i]
        slope += 0.5 * direction[i] * (terms[i] - 1.0)
        curvature += 0.5 * direction[i] * direction[i]
    for i in range(index(ratios), index(terms.size)):
        direction[i] = weights[i] * effects[i]
        slope += direction[i] * terms[i]
        curvature += direction[i] * direction[i]
    return slope, curvature


@jit
def _try_step(
    amount: float, direction: Array, terms: Array, ratios: int, trial: Array
) -> tuple[float, float]:
    """Fill `trial` with the terms after a step; returns the log-likelihood's gain and new slope."""
    for i in range(ratios):
        trial[i] = -amount * direction[i]
    exp_in_place(trial[:ratios])
    loss = slope = 0.0
    for i in range(ratios):
        trial[i] *= terms[i]
        loss += amount * direction[i] + trial[i] - terms[i]
        slope += 0.5 * direction[i] * (trial[i] - 1.0)
    for i in range(index(ratios), index(terms.size)):
        change = -amount * direction[i]
        loss += change * (change + 2.0 * terms[i])
        trial[i] = terms[i] + change
        slope += direction[i] * trial[i]
    return -0.5 * loss, slope


@jit
def _proposal_density(step: float, slope: float, curvature: float) -> float:
    """The log density of a step of N(slope / curvature, 1 / curvature)."""
    return 0.5 * (math.log(curvature) - (curvature * step - slope) ** 2 / curvature)


@jit
def move_root_with_path(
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
) -> float:
    """Non-centred Metropolis-Hastings steps of a few columns of C (r, r); the acceptance rate.

    They hold inverse(C) f, so the target is C's prior times the likelihood. A step rescales a
    column, or adds a multiple of a later one. It is proposed from N(g / c, 1 / c), for the target's
    slope g and expected curvature c along it. The states are level + basis @ factors, and `level`
    moves so that their mean over time stays. `level`, `root` and `factors` (r, T), which must
    share one persistence, change in place.

    Row i of `reach` is the effect of the factors on term i, at `dates[i]`; the rows past `dates`
    are the prior of the level. The first `ratios` of the `terms` are squared shocks over their
    variances, and the effect is on the log of that variance. The others are standard normal
    residuals, and the effect is on their mean. Twin: `plain.move_root`.
    """
    rank, periods = factors.shape
    standard, prior_rows = divided(root, factors), divided(root, scale_root)
    columns, effects = transposed(root), np.zeros((rank, terms.size))
    add_product(columns, reach, effects)
    weights, direction, trial = np.empty(terms.size), np.empty(terms.size), np.empty(terms.size)
    proposed = accepted = 0
    for turn in range(min(rank, COLUMNS_A_SWEEP)):
        # The first columns have the heaviest tails, and get most of the turns.
        j = turn if rank <= COLUMNS_A_SWEEP else int(rank * rng.random() ** 2.0)
        center = 0.0
        for t in range(periods):
            center += standard[j, t] / periods
        for i in range(terms.size):
            weights[i] = (standard[j, dates[i]] if i < dates.size else 0.0) - center
        for k in range(j, rank):
            slope, information = _score_along(weights, effects[k], terms, ratios, direction)
            own, cross = dot(prior_rows[j], prior_rows[j]), dot(prior_rows[j], prior_rows[k])
            power = degrees + 1.0 + 2.0 * j - rank if k == j else 0.0
            slope, curvature = slope + cross - power, information + own + power
            step = slope / curvature + rng.standard_normal() / math.sqrt(curvature)
            amount = math.exp(step) - 1.0 if k == j else step
            forward = _proposal_density(step, slope, curvature)
            gain, slope = _try_step(amount, direction, terms, ratios, trial)
            if k == j:  # the step is in the log of the column's length
                factor = math.exp(step)
                after = own / (factor * factor)
                gain += 0.5 * (own - after) - power * step
                slope = factor * slope + after - power
                curvature = factor * factor * information + after + power
            else:
                gain += step * (cross - 0.5 * step * own)
                slope += cross - step * own
            proposed += 1
            if accept(rng, gain + _proposal_density(-step, slope, curvature) - forward):
                terms, trial, accepted = trial, terms, accepted + 1
                for i in range(level.size):
                    level[i] -= amount * center * dot(basis[i], columns[k])
                add_multiple(columns[j], amount, columns[k])
                add_multiple(effects[j], amount, effects[k])
                back = math.exp(-step) - 1.0 if k == j else -step
                add_multiple(prior_rows[k], back, prior_rows[j])
    copy_into(root, transposed(columns))
    copy_into(factors, product(root, standard))
    return accepted / proposed
