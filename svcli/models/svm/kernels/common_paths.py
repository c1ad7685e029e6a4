"""Common log-variances h (G, T) that enter both the mean and the variance of a VAR.

A date's window is h at that date and the ones before, oldest first, with zeros before the sample.
A form is quadratic in [window, 1]: it holds the lower triangle, by rows, with a column for each
date or one for all. For a band, h is flat, date by date: element t G + g is block g at date t.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.compiler.jit import jit
from svcli.numerics.linalg.banded import (
    factor_band,
    multiply_band,
    solve_band_lower,
    solve_band_upper,
)
from svcli.numerics.random.hamiltonian import MAX_RATIO
from svcli.numerics.random.scalar_draws import accept
from svcli.numerics.simd.elementary import add_multiple, copy_vector, dot, exp_in_place


class Groups(NamedTuple):
    """Shocks in C groups, whose log-variances move with `loadings[c] @ h_t`."""

    loadings: Array  # (C, G)
    counts: Array  # of the shocks in the group, (C, T)
    forms: Array  # their weighted sums of squares, (C, pairs, T)


@jit
def _window_size(pairs: int) -> int:
    return int((2 * pairs) ** 0.5) - 1


@jit
def group_shocks(
    shocks: Array, effects: Array, offsets: Array, precision: Array, groups: Array, loadings: Array
) -> Groups:
    """For `shocks` (n, T) less `effects` @ window, whose squares are raised by `offsets`.

    Twin, as `log_density` reads the result: `plain.log_likelihood`.
    """
    (count, periods), size = shocks.shape, effects.shape[1]
    border = size * (size + 1) // 2
    counts = np.zeros((len(loadings), periods))
    forms = np.zeros((len(loadings), border + size + 1, periods))
    weights, crosses = np.empty(periods), np.empty(periods)
    for c in range(len(loadings)):
        for i in range(count):
            present = 0.0
            for t in range(periods):
                inside = 1.0 * (groups[i, t] == c)
                present += inside
                counts[c, t] += inside
                weights[t] = inside * precision[i, t]
            if present:
                for t in range(periods):
                    crosses[t] = weights[t] * shocks[i, t]
                    forms[c, border + size, t] += weights[t] * (shocks[i, t] ** 2 + offsets[i])
                for a in range(size):
                    add_multiple(forms[c, border + a], -effects[i, a], crosses)
                    for b in range(a + 1):
                        pair = a * (a + 1) // 2 + b
                        add_multiple(forms[c, pair], effects[i, a] * effects[i, b], weights)
    return Groups(loadings, counts, forms)


@jit
def add_form(form: Array, weights: Array, band: Array, shift: Array) -> None:
    """Add `weights[t]` times each date's `form` to a normal's precision `band` and `shift`.

    Twin, as `log_density` reads the result: `plain.log_prior`.
    """
    size, periods = _window_size(len(form)), weights.size
    blocks, width, dated = shift.size // periods, band.shape[1] - 1, form.shape[1] > 1
    for a in range(size + 1):
        for b in range(min(a + 1, size)):
            terms, first = form[a * (a + 1) // 2 + b], (size - b - 1) // blocks
            for t in range(first, periods):
                start, term = (t + 1) * blocks - size, weights[t] * terms[t * dated]
                if a < size:
                    band[start + a, width - a + b] += term
                else:
                    shift[start + b] -= term


@jit
def _inverse_variances(loadings: Array, paths: Array, out: Array) -> None:
    """`paths` (G, T) may have more columns in front."""
    for t in range(out.size):
        out[t] = 0.0
    for g in range(loadings.size):
        add_multiple(out, -loadings[g], paths[g, -out.size :])
    exp_in_place(out)


@jit
def log_density(path: Array, band: Array, shift: Array, shocks: Groups, gradient: Array) -> float:
    """Of the normal prior (`band`, `shift`) times the likelihood. Fills `gradient`.

    Twin: `plain.log_prior` plus `plain.log_likelihood`.
    """
    (groups, pairs, periods), blocks = shocks.forms.shape, shocks.loadings.shape[1]
    size = _window_size(pairs)
    lead, border = size // blocks - 1, pairs - size - 1
    paths, slopes = np.zeros((blocks, lead + periods)), np.zeros((blocks, lead + periods))
    for g in range(blocks):
        for t in range(periods):
            paths[g, lead + t] = path[t * blocks + g]
    multiply_band(band, path, gradient)
    total = dot(path, shift) - 0.5 * dot(path, gradient)
    precision, fit, rows = np.empty(periods), np.empty(periods), np.empty((size, periods))
    for c in range(groups):
        form, counts = shocks.forms[c], shocks.counts[c]
        for a in range(size):  # rows = the form's matrix @ [window, 1]
            row, own = rows[a], paths[a % blocks, a // blocks :]
            diagonal, linear = form[a * (a + 3) // 2], form[border + a]
            for t in range(periods):
                row[t] = linear[t] + diagonal[t] * own[t]
            for b in range(a):
                terms, other_row = form[a * (a + 1) // 2 + b], rows[b]
                other = paths[b % blocks, b // blocks :]
                for t in range(periods):
                    row[t] += terms[t] * other[t]
                for t in range(periods):
                    other_row[t] += terms[t] * own[t]
        _inverse_variances(shocks.loadings[c], paths, precision)
        copy_vector(fit, form[-1])
        for a in range(size):
            row, own = rows[a], paths[a % blocks, a // blocks :]
            linear, slope = form[border + a], slopes[a % blocks, a // blocks :]
            for t in range(periods):
                fit[t] += own[t] * (row[t] + linear[t])
            for t in range(periods):
                slope[t] -= precision[t] * row[t]
        total -= 0.5 * dot(precision, fit)
        for t in range(periods):
            excess = precision[t] * fit[t] - counts[t]
            fit[t] = excess if excess < MAX_RATIO else MAX_RATIO
        for g in range(blocks):
            total -= 0.5 * shocks.loadings[c, g] * dot(counts, paths[g, lead:])
            add_multiple(slopes[g, lead:], 0.5 * shocks.loadings[c, g], fit)
    for g in range(blocks):
        for t in range(periods):
            i = t * blocks + g
            gradient[i] = slopes[g, lead + t] + shift[i] - gradient[i]
    return total


@jit
def expected_information(band: Array, shocks: Groups, typical: Array) -> Array:
    """The factor of the prior's `band` plus the shocks' expected information at h = `typical`."""
    (blocks, periods), width = typical.shape, band.shape[1] - 1
    mass, unused, weights = band.copy(), np.zeros(len(band)), np.empty(periods)
    for c in range(len(shocks.loadings)):
        loadings = shocks.loadings[c]
        _inverse_variances(loadings, typical, weights)
        add_form(shocks.forms[c], weights, mass, unused)
        for g in range(blocks):
            for other in range(g + 1):
                half = 0.5 * loadings[g] * loadings[other]
                for t in range(periods):
                    mass[t * blocks + g, width - g + other] += half * shocks.counts[c, t]
    factor_band(mass)
    return mass


@jit
def _log_level_prior(path: Array, weights: Array, gradient: Array) -> float:
    """-T weights[g] mean(h_g)^2 / 2, summed over g. Adds its slope to `gradient`."""
    blocks, total = weights.size, 0.0
    periods = path.size // blocks
    for g in range(blocks):
        mean = 0.0
        for t in range(periods):
            mean += path[t * blocks + g] / periods
        for t in range(periods):
            gradient[t * blocks + g] -= weights[g] * mean
        total -= 0.5 * periods * weights[g] * mean * mean
    return total


@jit
def draw_common_path(
    rng: Generator,
    mass: Array,
    band: Array,
    shift: Array,
    shocks: Groups,
    level_weights: Array,
    plan: tuple[float, int],
    path: Array,
) -> bool:
    """One Hamiltonian move of the flat `path` h (T G), in place; whether it moved.

    In the model of Davidson, Hou and Koop (2022), h's conditional is `log_density`: shift' h -
    h' band h / 2, less half the sum over shocks of l + e^2 exp(-l), for a shock's log-variance l
    and its value e, which are both linear in h. We add `_log_level_prior`. `plan` is the leapfrog's
    step size and count. `mass`, from `expected_information`, must not depend on `path`.
    """
    momentum, work, moved = np.empty(path.size), np.empty(path.size), path.copy()
    for i in range(path.size):
        momentum[i] = rng.standard_normal()
    density = log_density(moved, band, shift, shocks, work)
    density += _log_level_prior(moved, level_weights, work)
    before = density - 0.5 * dot(momentum, momentum)
    step, steps = plan
    for taken in range(steps + 1):
        solve_band_lower(mass, work)
        add_multiple(momentum, step if 0 < taken < steps else 0.5 * step, work)
        if taken < steps:
            copy_vector(work, momentum)
            solve_band_upper(mass, work)
            add_multiple(moved, step, work)
            density = log_density(moved, band, shift, shocks, work)
            density += _log_level_prior(moved, level_weights, work)
    if not accept(rng, density - 0.5 * dot(momentum, momentum) - before):
        return False
    copy_vector(path, moved)
    return True
