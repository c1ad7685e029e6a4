"""The normal-inverse-Wishart posterior of a VAR (Giannone, Lenza and Primiceri, 2015, appendix A).

A row of data is z = [k regressors, n targets less their prior mean]. The prior and the posterior
are each a moment matrix A (k + n, k + n) and degrees nu. With A = L L' in blocks x and y, the
covariance S is inverse-Wishart(L_yy L_yy', nu), and the coefficients (n, k) are normal around
L_yx inverse(L_xx), with the covariance S kron inverse(A_xx). Each row of data adds z z' to A.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.dense import cholesky, solve_lower, solve_upper
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import copy_vector, dot

LEAST_TIGHTNESS = 1e-3  # tighter dummies would drown the data in rounding errors
_MOST_TIGHTNESS = 1e3
_PROPOSAL_DEGREES = 6.0


class Moments(NamedTuple):
    """The prior, where the three tightnesses are one: of the lags, and of two kinds of dummies."""

    diagonal: Array  # (k + n): the coefficients' precisions, then the inverse-Wishart's scale
    lags: Array  # (k + n), true for a lag
    dummies: Array  # (d, k + n)
    kinds: Array  # (d): the position of each dummy's tightness
    grams: Array  # (2, k + n, k + n), of each kind of dummy
    degrees: float  # with the dummies
    size: int  # n


class Proposal(NamedTuple):
    """For the logs of the `estimated` tightnesses, whose priors are gamma(`shapes`, `scales`)."""

    estimated: Array
    shapes: Array
    scales: Array
    mode: Array
    root: Array  # lower triangular, of the covariance at the mode
    leaps: float  # the share of Student-t draws around the mode; the rest is a random walk
    steps: int


@jit
def _log_root(factor: Array, first: int, stop: int) -> float:
    total = 0.0
    for i in range(first, stop):
        total += math.log(factor[i, i])
    return total


@jit
def _dual_log_root(prior: Moments, tightness: Array, variances: Array, stop: int) -> float:
    """What the dummies add to half the log determinant of A's first `stop` rows and columns."""
    count = prior.kinds.size
    if not count:
        return 0.0
    dual, row = np.empty((count, count)), np.empty(stop)
    for a in range(count):
        for j in range(stop):
            row[j] = prior.dummies[a, j] * variances[j] / tightness[prior.kinds[a]]
        for b in range(a + 1):
            dual[a, b] = dot(row, prior.dummies[b]) / tightness[prior.kinds[b]]
        dual[a, a] += 1.0
    cholesky(dual)
    return _log_root(dual, 0, count)


@jit
def log_prior_integral(prior: Moments, tightness: Array) -> float:
    """-n log det L_xx - nu log det L_yy, of the prior."""
    width = prior.diagonal.size
    regressors, variances = width - prior.size, np.empty(width)
    coefficients = covariance = 0.0
    for j in range(width):
        variances[j] = (tightness[0] * tightness[0] if prior.lags[j] else 1.0) / prior.diagonal[j]
        if j < regressors:
            coefficients -= 0.5 * math.log(variances[j])
        else:
            covariance -= 0.5 * math.log(variances[j])
    part = _dual_log_root(prior, tightness, variances, regressors)
    whole = _dual_log_root(prior, tightness, variances, width)
    return -prior.size * (coefficients + part) - prior.degrees * (covariance + whole - part)


@jit
def log_marginal(
    prior: Moments, gram: Array, periods: int, tightness: Array, factor: Array
) -> float:
    """The log marginal likelihood, less its gamma functions and its power of pi.

    `gram` is the sum of z z' over the `periods`, and `factor` is filled with the posterior's L.
    Twin: `plain.log_marginal`.
    """
    width, size = prior.diagonal.size, prior.size
    sums, initial = 1.0 / (tightness[1] * tightness[1]), 1.0 / (tightness[2] * tightness[2])
    for i in range(width):
        for j in range(i + 1):
            factor[i, j] = gram[i, j] + sums * prior.grams[0, i, j] + initial * prior.grams[1, i, j]
        factor[i, i] += prior.diagonal[i] / (tightness[0] * tightness[0] if prior.lags[i] else 1.0)
    cholesky(factor)
    total = -size * _log_root(factor, 0, width - size)
    total -= (prior.degrees + periods) * _log_root(factor, width - size, width)
    return total - log_prior_integral(prior, tightness)


@jit
def _draw_given(
    rng: Generator, factor: Array, degrees: float, deviations: Array, impact: Array
) -> None:
    """Fill `deviations` (n, k) and `impact`, the inverse of the covariance's Cholesky factor."""
    size, regressors = deviations.shape
    for i in range(size):
        for j in range(size):
            impact[i, j] = rng.standard_normal() if j < i else 0.0
        impact[i, i] = math.sqrt(2.0 * rng.standard_gamma(0.5 * (degrees - size + 1 + i)))
        for j in range(i, -1, -1):  # Bartlett's row times inverse(L_yy)
            impact[i, j] /= factor[regressors + j, regressors + j]
            for a in range(j):
                impact[i, a] -= impact[i, j] * factor[regressors + j, regressors + a]
        for j in range(regressors):
            deviations[i, j] = rng.standard_normal()
        for a in range(i):
            for j in range(regressors):
                deviations[i, j] -= impact[i, a] * deviations[a, j]
        for j in range(regressors):
            deviations[i, j] /= impact[i, i]
    for i in range(size):
        for j in range(regressors):
            deviations[i, j] += factor[regressors + i, j]
        solve_upper(factor, deviations[i])


@jit
def _propose(rng: Generator, proposal: Proposal, tightness: Array, trial: Array) -> float:
    """Fill `trial`. Returns the log ratio of the priors over that of the proposal's densities."""
    count, degrees = proposal.estimated.size, _PROPOSAL_DEGREES
    old, new, gain = np.empty(count), np.empty(count), 0.0
    for a in range(count):
        old[a] = math.log(tightness[proposal.estimated[a]]) - proposal.mode[a]
        new[a] = rng.standard_normal()
    solve_lower(proposal.root, old)
    if rng.random() < proposal.leaps:
        spread = math.sqrt(0.5 * degrees / rng.standard_gamma(0.5 * degrees))
        for a in range(count):
            new[a] *= spread
        ratio = (degrees + dot(new, new)) / (degrees + dot(old, old))
        gain = 0.5 * (degrees + count) * math.log(ratio)
    else:
        for a in range(count):
            new[a] = old[a] + 2.4 / math.sqrt(count) * new[a]
    copy_vector(trial, tightness)
    for a in range(count):
        j = proposal.estimated[a]
        trial[j] = math.exp(proposal.mode[a] + dot(new, proposal.root[a]))
        if not LEAST_TIGHTNESS < trial[j] < _MOST_TIGHTNESS:
            return -math.inf
        gain += proposal.shapes[a] * math.log(trial[j] / tightness[j])
        gain -= (trial[j] - tightness[j]) / proposal.scales[a]
    return gain


@jit
def draw_posterior(
    rng: Generator,
    prior: Moments,
    gram: Array,
    periods: int,
    proposal: Proposal,
    tightnesses: Array,
    deviations: Array,
    impacts: Array,
) -> Array:
    """D draws of `tightnesses` (D, 3), `deviations` (D, n, k) and `impacts` (D, n, n), in place.

    The tightnesses go on from their first row, by Metropolis-Hastings steps on the marginal
    likelihood. The rest is an exact draw given them. Returns each draw's acceptance rate.
    """
    width = prior.diagonal.size
    factor, spare = np.empty((width, width)), np.empty((width, width))
    tightness, trial, rates = np.empty(3), np.empty(3), np.zeros(len(impacts))
    copy_vector(tightness, tightnesses[0])
    fit = log_marginal(prior, gram, periods, tightness, factor)
    for d in range(len(impacts)):
        for _ in range(proposal.steps):
            gain = _propose(rng, proposal, tightness, trial)
            if gain > -math.inf:
                new_fit = log_marginal(prior, gram, periods, trial, spare)
                if accept(rng, new_fit - fit + gain):
                    fit, factor, spare, tightness, trial = new_fit, spare, factor, trial, tightness
                    rates[d] += 1.0 / proposal.steps
        copy_vector(tightnesses[d], tightness)
        _draw_given(rng, factor, prior.degrees + periods, deviations[d], impacts[d])
    return rates
