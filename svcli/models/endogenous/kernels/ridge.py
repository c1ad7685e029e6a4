"""The ridge along which effect and feedback trade off, and moves along it.

A point of it is `ratios`, the feedback over the uncertainty shock's sd. The effect, the impact
matrix, the variance and the log-variances' levels follow, so that the residuals' covariance at a
typical volatility stays as it is. Only the volatilities' movement tells the points apart.

Given u the shocks have covariance R R' = I - ratios ratios' / (1 + |ratios|^2), R lower triangular.
What stays is var(u), the slope of v on u, and inverse(R) diag(1 / typical) A, which whitens v
given u. R multiplies a triangular matrix from the left, which has a Jacobian of one in A and the
levels; the only Jacobian is that from var(u) to the variance, 1 / (1 + |ratios|^2).

A shock's own equation weighs its calm dates most, and later equations, where it is a regressor, its
turbulent ones. So R's diagonal is widened by the ratio of the two typical sds: without that, one
series like the funds rate makes the density several times more curved than the ridge is.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.models.endogenous.kernels.simultaneous import (
    LinkPrior,
    Links,
    feature_weights,
    first_feature,
)
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import solve_lower
from svcli.numerics.simd.elementary import add_multiple, dot

_BRACKET = 2.0
_MOST_SHRINKINGS = 60


class Ridge(NamedTuple):
    whitening: Array
    slope: Array
    total_variance: float
    typical: Array  # each shock's typical sd, at `level`
    widening: Array
    level: Array  # the levels at which the moments were taken
    precisions: Array  # each shock's, summed over the dates, at `level`


@jit
def _conditional_root(ratios: Array, widening: Array) -> Array:
    root = np.zeros((ratios.size, ratios.size))
    tail = 1.0
    for j in range(ratios.size - 1, -1, -1):
        product = math.sqrt(tail * (tail + ratios[j] * ratios[j]))
        root[j, j] = widening[j] * tail / product
        for i in range(j + 1, ratios.size):
            root[i, j] = -ratios[i] * ratios[j] / product
        tail += ratios[j] * ratios[j]
    return root


@jit
def _feedback_slope(links: Links, ridge: Ridge) -> Array:
    """What the feedback adds to the slope of v on u."""
    slope = np.empty(links.effect.size)
    for j in range(slope.size):
        sd = ridge.typical[j] * math.exp(0.5 * (links.level[j] - ridge.level[j]))
        slope[j] = sd * links.feedback[j] / ridge.total_variance
    solve_lower(links.impact, slope)
    return slope


@jit
def feedback_ratios(links: Links) -> Array:
    ratios = np.zeros(links.feedback.size)
    add_multiple(ratios, 1.0 / math.sqrt(links.variance[0]), links.feedback)
    return ratios


@jit
def ridge_through(links: Links, inverse_sd: Array) -> Ridge:
    size = links.effect.size
    total = links.variance[0] + dot(links.feedback, links.feedback)
    typical, widening, precisions = np.empty(size), np.empty(size), np.empty(size)
    for j in range(size):
        inverses = sds = variances = 0.0
        for t in range(inverse_sd.shape[1]):
            sd = 1.0 / inverse_sd[j, t]
            inverses, sds, variances = inverses + inverse_sd[j, t], sds + sd, variances + sd * sd
        precisions[j] = dot(inverse_sd[j], inverse_sd[j])
        typical[j] = inverses / precisions[j]
        widening[j] = variances / (sds * typical[j])
    whitening, slope, level = np.zeros((size, size)), links.effect.copy(), links.level.copy()
    ridge = Ridge(whitening, slope, total, typical, widening, level, precisions)
    root = _conditional_root(feedback_ratios(links), widening)
    for j in range(size):
        add_multiple(ridge.whitening[j], 1.0 / (ridge.typical[j] * root[j, j]), links.impact[j])
        for i in range(j):
            add_multiple(ridge.whitening[j], -root[j, i] / root[j, j], ridge.whitening[i])
    add_multiple(ridge.slope, 1.0, _feedback_slope(links, ridge))
    return ridge


@jit
def set_ratios(ridge: Ridge, ratios: Array, along_ridge: bool, links: Links) -> None:
    """Set `links` to the point `ratios`; unless `along_ridge`, only feedback and variance."""
    size = ratios.size
    links.variance[0] = ridge.total_variance / (1.0 + dot(ratios, ratios))
    for j in range(size):
        links.feedback[j] = ratios[j] * math.sqrt(links.variance[0])
    if not along_ridge:
        return
    root = _conditional_root(ratios, ridge.widening)
    for j in range(size):
        diagonal = root[j, j] * ridge.whitening[j, j]
        links.level[j] = ridge.level[j] - 2.0 * math.log(diagonal * ridge.typical[j])
        for i in range(j):
            total = 0.0
            for k in range(i, j + 1):
                total += root[j, k] * ridge.whitening[k, i]
            links.impact[j, i] = total / diagonal
    slope = _feedback_slope(links, ridge)
    for j in range(size):
        links.effect[j] = ridge.slope[j] - slope[j]


@jit
def ridge_density(
    moments: Array, periods: int, prior: LinkPrior, ridge: Ridge, links: Links
) -> float:
    """The log posterior density of the `ratios` of a point on the ridge, but for a constant.

    Twin: `plain.log_posterior`, plus the log of the Jacobian above.
    """
    variance, weights = links.variance[0], feature_weights(links)
    surprise = np.empty(weights.size)  # the features' weights in the uncertainty shock
    surprise[-1] = 1.0
    loss = (periods + 2.0 * prior.shape) * math.log(variance) + 2.0 * prior.scale / variance
    loss += dot(links.feedback, links.feedback) / (variance * prior.feedback_variance)
    for j in range(links.effect.size):
        shift = links.level[j] - ridge.level[j]
        loss += periods * shift + links.effect[j] * links.effect[j] / prior.effect_variances[j]
        gap = links.level[j] - prior.level_means[j]
        loss += gap * gap / prior.level_variance
        for i in range(j):
            loss += links.impact[j, i] * links.impact[j, i] / prior.impact_variances[j, i]
        factor, first, stop = math.exp(-0.5 * shift), first_feature(j), first_feature(j + 1)
        loss += factor * factor * prior.floor[j] * ridge.precisions[j]
        for p in range(first, stop):
            surprise[p] = -links.feedback[j] * factor * weights[p]
            for q in range(first, stop):
                loss += factor * factor * weights[p] * moments[p, q] * weights[q]
    for p in range(weights.size):
        loss += surprise[p] * dot(moments[p], surprise) / variance
    return float(-0.5 * loss)


@jit
def densities_at(
    moments: Array,
    inverse_sd: Array,
    prior: LinkPrior,
    links: Links,
    points: Array,
    along_ridge: bool,
) -> Array:
    """`ridge_density` at each of `points` (M, n) of the ridge through `links`, which is used up."""
    ridge, densities = ridge_through(links, inverse_sd), np.empty(len(points))
    for m in range(len(points)):
        set_ratios(ridge, points[m], along_ridge, links)
        densities[m] = ridge_density(moments, inverse_sd.shape[1], prior, ridge, links)
    return densities


@jit
def slice_ratios(
    rng: Generator, moments: Array, inverse_sd: Array, prior: LinkPrior, links: Links
) -> None:
    """Slice-sample each of the n ratios in turn from `ridge_density` (Neal, 2003), in place.

    The bracket has a fixed width and only shrinks. `inverse_sd` is (n, T). The caller adds the
    change of `links.level` to the log-variance paths. This step is our addition to the paper's.
    """
    ridge, ratios = ridge_through(links, inverse_sd), feedback_ratios(links)
    periods = inverse_sd.shape[1]
    density = ridge_density(moments, periods, prior, ridge, links)
    for j in range(ratios.size):
        current, floor = ratios[j], density - rng.standard_exponential()
        low = current - _BRACKET * rng.random()
        high = low + _BRACKET
        for _ in range(_MOST_SHRINKINGS):
            ratios[j] = low + (high - low) * rng.random()
            set_ratios(ridge, ratios, True, links)
            density = ridge_density(moments, periods, prior, ridge, links)
            if density > floor:
                break
            low, high = (ratios[j], high) if ratios[j] < current else (low, ratios[j])
        else:
            raise ArithmeticError("the density of the feedback is not finite")
