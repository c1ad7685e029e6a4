"""The kernels of the constant-coefficient models, each against a plain dense version."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from svcli.models.svm.kernels import common_paths, markov
from svcli.numerics.linalg import dense
from svcli.numerics.linalg.stability import is_stable, spectral_radius
from svcli.numerics.random import hamiltonian
from svcli.numerics.random.scalar_draws import draw_absolute_normal, draw_truncated_normal
from svcli.numerics.random.seeding import make_generator
from svcli.numerics.simd.elementary import exp_in_place
from svcli.numerics.simd.lanes import padded_length
from svcli.parts.mean.kernels import regression
from svcli.parts.mean.regression import Regressors
from svcli.parts.priors.kernels import horseshoe
from svcli.parts.volatility.kernels import ar1_parameters as ar1
from svcli.parts.volatility.kernels import ar1_paths as paths
from svcli.parts.volatility.kernels.mixture import draw_mixture_paths

seeds = st.integers(0, 2**32)


def pad(values):
    periods = values.shape[-1]
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, padded_length(periods) - periods)])


def ar1_precision(periods, persistence, variance):
    lags = np.abs(np.subtract.outer(np.arange(periods), np.arange(periods)))
    return np.linalg.inv(variance / (1 - persistence**2) * persistence**lags)


def assert_follows(values, density, low, high):
    grid = np.linspace(low, high, 20001)
    mass = integrate.cumulative_trapezoid(density(grid), grid, initial=0)
    assert stats.kstest(values, lambda x: np.interp(x, grid, mass / mass[-1])).pvalue > 1e-3


@given(st.lists(st.floats(-700, 700), min_size=1, max_size=40))
def test_exp(numbers):
    values = np.array(numbers)
    exp_in_place(values)
    np.testing.assert_allclose(values, np.exp(numbers), rtol=1e-12)


@given(seeds, st.integers(1, 9))
def test_normal_draw(seed, size):
    rng = make_generator(seed, 1)
    root, shift = rng.standard_normal((size, size + 3)), rng.standard_normal(size)
    precision, drawn = root @ root.T, shift.copy()
    dense.draw_normal(make_generator(seed), precision.copy(), drawn)
    noise = np.linalg.solve(np.linalg.cholesky(precision).T, make_generator(seed).normal(size=size))
    np.testing.assert_allclose(drawn, np.linalg.solve(precision, shift) + noise, atol=1e-8)


def test_an_indefinite_precision_is_an_error():
    with pytest.raises(ArithmeticError, match="positive definite"):
        dense.draw_normal(make_generator(0), -np.eye(2), np.zeros(2))


@pytest.mark.parametrize(("mean", "power"), [(0.0, 1.0), (0.4, 1.0), (-0.02, 700.0), (5.0, 3.0)])
def test_absolute_normal(mean, power):
    rng, reach = make_generator(1), power**0.5
    values = [draw_absolute_normal(rng, mean, power) for _ in range(3000)]
    density = lambda z: (np.abs(z) / reach) ** power * np.exp(0.5 * (power - (z - mean) ** 2))  # noqa: E731
    assert_follows(values, density, -reach - 12, reach + 12)


@pytest.mark.parametrize(("mean", "sd"), [(0.9, 0.1), (1.4, 0.03), (-1.2, 0.5), (0.3, 9.0)])
def test_truncated_normal(mean, sd):
    rng = make_generator(2)
    values = [draw_truncated_normal(rng, mean, sd, -1.0, 1.0) for _ in range(3000)]
    law = stats.truncnorm((-1 - mean) / sd, (1 - mean) / sd, mean, sd)
    assert stats.kstest(values, law.cdf).pvalue > 1e-3


@pytest.mark.parametrize("broken", [np.nan, np.inf])
def test_a_rejection_sampler_stops_at_a_broken_input(broken):
    with pytest.raises(ArithmeticError):
        draw_truncated_normal(make_generator(0), broken, 1.0, -1.0, 1.0)
    with pytest.raises(ArithmeticError):
        draw_absolute_normal(make_generator(0), broken, 5.0)


@given(seeds, st.booleans(), st.sampled_from([12, 70]), st.sampled_from([2, 5]))
def test_coefficient_scan_is_the_dense_gibbs_scan(seed, drifting, periods, largest):
    """With the same normals, against conditionals of the full Kronecker precision."""
    rng, size, count = make_generator(seed, 1), 3, 5
    design, targets = rng.standard_normal((count, periods)), rng.standard_normal((size, periods))
    impact = rng.standard_normal((size, size, periods if drifting else 1))
    precision = rng.lognormal(size=(size, periods))
    variances = 10.0 ** rng.uniform(-4, 1, (size, count))
    start = rng.normal(0, np.sqrt(variances))
    full = np.broadcast_to(impact, (size, size, periods))
    inverse_covariance = np.einsum("jat,jt,jbt->abt", full, precision, full)
    joint = np.einsum("abt,kt,lt->akbl", inverse_covariance, design, design).reshape(15, 15)
    information = joint.diagonal().reshape(size, count).copy()
    joint = joint + np.diag(1 / variances.ravel())
    shift = np.einsum("abt,bt,kt->ak", inverse_covariance, targets, design).ravel()

    expected, normals = start.ravel().copy(), make_generator(seed)
    backward = normals.random() < 0.5
    step = -1 if backward else 1
    strong = (information * variances > regression.BLOCK_THRESHOLD).ravel()
    for row in np.arange(15).reshape(size, count)[::step]:
        block = row[strong[row]]
        pieces = -(-len(block) // largest)
        blocks = [
            block[len(block) * k // pieces : len(block) * (k + 1) // pieces] for k in range(pieces)
        ]
        for chosen in [*blocks, *row[~strong[row], None]][::step]:
            own, beyond = joint[np.ix_(chosen, chosen)], 0.6 * strong[chosen[0]]
            to_mean = np.linalg.solve(own, (shift - joint @ expected)[chosen])
            expected[chosen] += (1 + beyond) * to_mean
            expected[chosen] += (1 - beyond**2) ** 0.5 * np.linalg.solve(
                np.linalg.cholesky(own).T, normals.normal(size=len(own))
            )

    def shocks_of(coefficients):
        return np.einsum("jat,at->jt", full, targets - coefficients @ design).copy()

    regressors = Regressors(np.arange(count), np.zeros(count, int), periods)
    regressors.fill(0, design)
    np.testing.assert_allclose(regressors.fitted(start), start @ design, atol=1e-12)
    drawn, shocks = start.copy(), pad(shocks_of(start))
    known = regressors.design, pad(impact) if drifting else impact, pad(precision)
    weights = pad(np.einsum("aat->at", inverse_covariance))
    regression.draw_coefficients(
        make_generator(seed), *known, weights, information, variances, largest, 0.6, drawn, shocks
    )
    np.testing.assert_allclose(drawn.ravel(), expected, atol=2e-5)
    np.testing.assert_allclose(shocks[:, :periods], shocks_of(drawn), atol=1e-4)

    change = 0.01 * rng.standard_normal(drawn.shape)
    gain = 0.5 * np.vdot(precision, shocks_of(drawn) ** 2 - shocks_of(drawn + change) ** 2)
    assert not regression.try_change(*known, shocks, change, gain + 1e-3)
    assert regression.try_change(*known, shocks, change, gain - 1e-3)
    np.testing.assert_allclose(shocks[:, :periods], shocks_of(drawn + change), atol=1e-4)


def test_blocks_are_cut_only_when_they_would_be_too_costly():
    dense, few = np.full((100, 1300), 2.0), np.tile(2.0 * (np.arange(1300) < 80), (100, 1))
    assert regression.largest_block(few, dense) == 1300
    assert regression.largest_block(dense[:10, :261], dense[:10, :261]) == 261
    assert regression.largest_block(dense, dense) <= 24


@given(seeds, st.floats(-1.5, 1.5))
def test_stretch_is_reversible_with_the_right_jacobian(seed, normal):
    rng, ones = make_generator(seed), np.ones(6)
    local, information = rng.lognormal(0, 2, 6), rng.lognormal(0, 1, 6)

    def moved(normal, overall, local):
        return horseshoe.stretch_group(
            normal, np.arange(6), information, ones, overall, True, ones, local
        )

    ratio, gain, new, change = moved(normal, 1.0, local)
    back, _, old, _ = moved(-normal, ratio, new)
    np.testing.assert_allclose([ratio * back, *old], [1, *local])
    np.testing.assert_allclose(1 + change, np.sqrt(ratio * new / local))
    nudged = local * (1 + 1e-7)
    slopes = (moved(normal, 1.0, nudged)[2] - new) / (nudged - local)
    prior = stats.betaprime(0.5, 0.5).logpdf
    assert gain == pytest.approx((prior(new) - prior(local) + np.log(slopes)).sum(), abs=1e-4)


@given(seeds, st.integers(2, 60), st.floats(-0.99, 0.99), st.floats(0.01, 2))
def test_ar1_density_and_its_factor(seed, periods, persistence, variance):
    path, precision = (
        make_generator(seed).normal(size=periods),
        ar1_precision(periods, persistence, variance),
    )
    assert ar1.innovation_squares(path, persistence) / variance == pytest.approx(
        path @ precision @ path
    )
    curvature, slope = ar1.level_terms(path[None], np.array([persistence]), np.array([variance]))
    assert (curvature[0], slope[0]) == pytest.approx(
        (precision.sum(), (precision @ path).sum()), abs=1e-6
    )
    below, pivot, last = hamiltonian.ar1_mass(persistence, variance, 0.5)
    lower = np.eye(periods) + below * np.eye(periods, k=-1)
    mass = lower * np.append(np.full(periods - 1, pivot), last) @ lower.T
    np.testing.assert_allclose(mass[1:], (precision + np.eye(periods) / 2)[1:], atol=1e-6)


def leap(rng, squares, persistence, variance, drawn):
    prior = (0.0, 1.0, 1.0, 1.0, 1.0)  # only the stretches read it
    paths.move_paths(rng, squares, prior, True, 0, persistence, variance, drawn)


def test_a_path_is_exact_at_an_extreme_outlier():
    """Against quadrature, for a shock of 40 standard deviations between two ordinary ones."""
    rng, count = make_generator(4), 3000
    squares, drawn = np.array([1.0, 1600.0, 1.0]), np.zeros((count, 3))
    for _ in range(60):
        leap(rng, np.tile(squares, (count, 1)), np.full(count, 0.9), np.full(count, 0.1), drawn)
    grid = np.stack(np.meshgrid(*[np.linspace(1, 7, 70)] * 3, indexing="ij"), axis=-1)
    logs = np.einsum("...a,ab,...b", grid, ar1_precision(3, 0.9, 0.1), grid)
    weights = np.exp(-0.5 * (logs + (grid + squares * np.exp(-grid)).sum(axis=-1)))
    assert drawn[:, 1].mean() == pytest.approx(np.average(grid[..., 1], weights=weights), abs=0.02)


def test_the_mixture_agrees_with_the_exact_draw_on_ordinary_shocks():
    rng, count = make_generator(7), 4000
    squares, law = np.tile([0.1, 4.0, 1.0, 0.01], (count, 1)), (np.full(count, 0.8), np.ones(count))
    exact, approximate = np.zeros((2, count, 4))
    for _ in range(20):
        leap(rng, squares, *law, exact)
        draw_mixture_paths(rng, np.log(squares), *law, approximate)
    np.testing.assert_allclose(approximate.mean(axis=0), exact.mean(axis=0), atol=0.08)
    np.testing.assert_allclose(np.cov(approximate.T), np.cov(exact.T), atol=0.12)


def test_stretching_paths_keeps_the_joint_distribution():
    rng, count, periods = make_generator(5), 6000, 30
    prior = (0.7, 0.2, 0.95, 3.0, 0.5)
    law = stats.truncnorm(-1.65 / 0.2, 0.25 / 0.2, 0.7, 0.2)
    persistence, variance = law.rvs(count, random_state=1), 0.5 / rng.gamma(3.0, size=count)
    drawn = rng.normal(size=(count, periods)) * np.sqrt(variance)[:, None]
    drawn[:, 0] /= np.sqrt(1 - persistence**2)
    for t in range(1, periods):
        drawn[:, t] += persistence * drawn[:, t - 1]
    squares, before = np.exp(drawn) * rng.normal(size=drawn.shape) ** 2, variance.copy()
    for turn in range(6):
        paths.move_paths(rng, squares, prior, turn % 2 == 0, 2, persistence, variance, drawn)
    assert np.mean(variance != before) > 0.9
    assert stats.kstest(persistence, law.cdf).pvalue > 1e-3
    assert stats.kstest(variance, stats.invgamma(3.0, scale=0.5).cdf).pvalue > 1e-3


@given(seeds, st.integers(1, 3), st.integers(0, 2))
def test_density_of_the_common_paths(seed, blocks, lags):
    rng, periods, size = make_generator(seed), 5, blocks * (lags + 1)
    shocks, effects = rng.normal(size=(4, periods)), 0.5 * rng.normal(size=(4, size))
    precision, loadings = rng.random((4, periods)), 0.3 * rng.normal(size=(2, blocks))
    members = rng.integers(0, 2, (4, periods), np.int8)
    offsets = rng.random(4)
    groups = common_paths.group_shocks(shocks, effects, offsets, precision, members, loadings)
    roots, weights = rng.normal(size=(periods, size + 1, size + 1)), rng.random(periods)
    forms = 0.1 * roots @ roots.swapaxes(1, 2)
    band, shift = np.zeros((periods * blocks, size)), np.zeros(periods * blocks)
    common_paths.add_form(forms[:, *np.tril_indices(size + 1)].T.copy(), weights, band, shift)

    def plain(path):
        padded, total = np.append(np.zeros(size - blocks), path), 0.5 * forms[:, -1, -1] @ weights
        for t in range(periods):
            window = padded[t * blocks : t * blocks + size]
            levels, bordered = (loadings @ window[-blocks:])[members[:, t]], np.append(window, 1)
            squares = (shocks[:, t] - effects @ window) ** 2 + offsets
            fits = precision[:, t] * squares * np.exp(-levels)
            total -= 0.5 * ((levels + fits).sum() + weights[t] * bordered @ forms[t] @ bordered)
        return total

    path, gradient = 0.5 * rng.normal(size=len(shift)), np.empty(len(shift))
    found = common_paths.log_density(path, band, shift, groups, gradient)
    assert found == pytest.approx(plain(path))
    slopes = [(plain(path + step) - plain(path - step)) / 2e-6 for step in 1e-6 * np.eye(len(path))]
    np.testing.assert_allclose(gradient, slopes, atol=1e-5)


def test_regimes_match_enumeration():
    rng, count = make_generator(6), 20000
    likelihoods, transition = rng.random((3, 2)), rng.dirichlet(np.ones(3), 3)
    initial, regimes = np.array([0.5, 0.3, 0.2]), np.zeros((count, 2), np.int8)
    many = (np.repeat(x[None], count, axis=0) for x in (likelihoods, transition, initial))
    markov.draw_regimes(rng, *many, regimes)
    expected = (initial * likelihoods[:, 0])[:, None] * transition * likelihoods[:, 1]
    found = markov.count_transitions(regimes, 3).mean(axis=0)
    np.testing.assert_allclose(found, expected / expected.sum(), atol=0.012)


@given(
    seeds,
    st.integers(1, 4),
    st.integers(1, 3),
    st.sampled_from([0.3, 0.98, 0.9999, 1.0001, 1.02, 3.0]),
)
def test_stability(seed, size, lags, radius):
    matrices = make_generator(seed).normal(size=(size, size * lags))
    matrices *= np.repeat((radius / spectral_radius(matrices)) ** np.arange(1, lags + 1), size)
    assert is_stable(matrices) == (radius < 1)
