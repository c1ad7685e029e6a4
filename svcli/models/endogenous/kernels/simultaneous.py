"""The contemporaneous links of Carriero, Clark and Marcellino, given residuals and volatilities.

With v the economic residuals, u the uncertainty's and d the inverse volatilities,

    shocks = d * (impact @ (v - effect u)),    u = feedback @ shocks + N(0, variance).

Shock j is linear in its features d_j v_0, ..., d_j v_j, d_j u. So the likelihood sees the data only
through `moments`, the Gram matrix of all features, shock by shock, with u itself last.
Each draw is from a conditional of `plain.log_posterior`, which is the twin of all of them.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import cholesky, draw_normal, gram, solve_lower, solve_upper
from svcli.numerics.simd.elementary import add_multiple, dot


class Links(NamedTuple):
    impact: Array  # A, (n, n), with a unit diagonal
    effect: Array  # phi
    feedback: Array  # psi
    variance: Array  # of the uncertainty shock, (1,)
    level: Array  # the mean of each idiosyncratic log-variance


class LinkPrior(NamedTuple):
    """Normal, but for the inverse-gamma `variance`, which also scales the feedback's prior."""

    impact_variances: Array
    effect_variances: Array
    feedback_variance: float
    shape: float
    scale: float
    level_means: Array
    level_variance: float
    floor: Array  # added to each squared economic shock


@jit
def first_feature(shock: int) -> int:
    return shock * (shock + 3) // 2


@jit
def feature_moments(residuals: Array, inverse_sd: Array) -> Array:
    """For `residuals` (n + 1, T), u last, and `inverse_sd` (n, T)."""
    size, periods = inverse_sd.shape
    count = first_feature(size) + 1
    features, moments = np.empty((count, periods)), np.empty((count, count))
    for j in range(size):
        for i in range(j + 2):
            source, target = residuals[i if i <= j else size], features[first_feature(j) + i]
            for t in range(periods):
                target[t] = inverse_sd[j, t] * source[t]
    for t in range(periods):
        features[count - 1, t] = residuals[size, t]
    gram(features, moments)
    for p in range(count):
        for q in range(p):
            moments[q, p] = moments[p, q]
    return moments


@jit
def feature_weights(links: Links) -> Array:
    """Each feature's weight in its shock; that of u itself is zero."""
    size = links.effect.size
    weights = np.zeros(first_feature(size) + 1)
    for j in range(size):
        first = first_feature(j)
        for i in range(j + 1):
            weights[first + i] = links.impact[j, i]
            weights[first + j + 1] -= links.impact[j, i] * links.effect[i]
    return weights


@jit
def _shock_moments(moments: Array, weights: Array, size: int) -> Array:
    """The sums of each shock times each feature."""
    cross = np.zeros((size, weights.size))
    for j in range(size):
        for p in range(first_feature(j), first_feature(j + 1)):
            add_multiple(cross[j], weights[p], moments[p])
    return cross


@jit
def _score(moments: Array, links: Links) -> Array:
    """The log-likelihood's derivative in the features' weights."""
    size = links.effect.size
    cross = _shock_moments(moments, feature_weights(links), size)
    score: Array = moments[-1].copy()
    for j in range(size):
        add_multiple(score, -links.feedback[j], cross[j])
    for j in range(size):
        for p in range(first_feature(j), first_feature(j + 1)):
            score[p] = score[p] * links.feedback[j] / links.variance[0] - cross[j, p]
    return score


@jit
def _coupling(links: Links, j: int, k: int) -> float:
    """The shocks' precision given u."""
    coupling: float = (j == k) + links.feedback[j] * links.feedback[k] / links.variance[0]
    return coupling


@jit
def draw_impact(rng: Generator, moments: Array, prior: LinkPrior, links: Links) -> None:
    """All elements below the diagonal of A (n, n) from their joint normal conditional; in place.

    The shocks are linear in them, and given u have the precision I + psi psi' / variance, which
    ties the rows together. The paper takes random-walk Metropolis steps.
    """
    size, effect, score = links.effect.size, links.effect, _score(moments, links)
    count = size * (size - 1) // 2
    precision, step = np.empty((count, count)), np.empty(count)
    for j in range(size):
        for i in range(j):
            a, p, pu = j * (j - 1) // 2 + i, first_feature(j) + i, first_feature(j + 1) - 1
            step[a] = score[p] - effect[i] * score[pu]
            step[a] -= links.impact[j, i] / prior.impact_variances[j, i]
            for k in range(j + 1):
                coupling, qu = _coupling(links, j, k), first_feature(k + 1) - 1
                with_u = moments[p, qu] - effect[i] * moments[pu, qu]
                for h in range(k):
                    q = first_feature(k) + h
                    product = moments[p, q] - effect[i] * moments[pu, q] - effect[h] * with_u
                    precision[a, k * (k - 1) // 2 + h] = coupling * product
            precision[a, a] += 1.0 / prior.impact_variances[j, i]
    if count:
        draw_normal(rng, precision, step)
    for j in range(size):
        for i in range(j):
            links.impact[j, i] += step[j * (j - 1) // 2 + i]


@jit
def draw_effect(rng: Generator, moments: Array, prior: LinkPrior, links: Links) -> None:
    """The effect phi (n) from its normal conditional, in place.

    The shocks are linear in it, as in `draw_impact`. The paper takes random-walk Metropolis steps.
    """
    size, score = links.effect.size, _score(moments, links)
    precision, step, row = np.zeros((size, size)), np.zeros(size), np.empty(size)
    for j in range(size):
        p = first_feature(j + 1) - 1
        for i in range(size):
            row[i] = 0.0
        for k in range(size):
            weight = _coupling(links, j, k) * moments[p, first_feature(k + 1) - 1]
            add_multiple(row, weight, links.impact[k])
        for i in range(j + 1):
            add_multiple(precision[i], links.impact[j, i], row)
        add_multiple(step, -score[p], links.impact[j])
        precision[j, j] += 1.0 / prior.effect_variances[j]
        step[j] -= links.effect[j] / prior.effect_variances[j]
    draw_normal(rng, precision, step)
    add_multiple(links.effect, 1.0, step)


@jit
def draw_feedback(
    rng: Generator, moments: Array, periods: int, prior: LinkPrior, links: Links
) -> None:
    """The feedback psi (n) and the variance, from the conjugate regression of u on the shocks e.

    With P = e e' + I / feedback_variance and m = inverse(P) e u, the variance is
    inverse-gamma(shape + T / 2, scale + (u' u - m' P m) / 2), and psi is N(m, variance inverse(P)).
    A prior variance of zero holds psi. In place.
    """
    size, weights = links.effect.size, feature_weights(links)
    free = size if prior.feedback_variance > 0.0 else 0
    cross = _shock_moments(moments, weights, free)
    factor, mean = np.zeros((free, free)), np.empty(free)
    for j in range(free):
        mean[j] = cross[j, -1]
        for k in range(j + 1):
            for p in range(first_feature(k), first_feature(k + 1)):
                factor[j, k] += cross[j, p] * weights[p]
        factor[j, j] += 1.0 / prior.feedback_variance
    if free:
        cholesky(factor)
    solve_lower(factor, mean)
    spread = prior.scale + 0.5 * (moments[-1, -1] - dot(mean, mean))
    links.variance[0] = spread / rng.standard_gamma(prior.shape + 0.5 * periods)
    for j in range(free):
        mean[j] += math.sqrt(links.variance[0]) * rng.standard_normal()
    solve_upper(factor, mean)
    for j in range(free):
        links.feedback[j] = mean[j]
