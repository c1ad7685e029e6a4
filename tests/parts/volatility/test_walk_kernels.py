"""The kernels of log-variances that drift together, against their plain twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg, stats

from svcli.numerics.random.seeding import make_generator
from svcli.parts.drift.kernels import covariance
from svcli.parts.volatility.kernels import plain, walk_covariance, walk_paths
from tests.numerics.helpers import lower_root, numeric_gradient, seeds, sizes


@given(sizes, sizes, st.integers(2, 6), st.floats(-1, 1), seeds)
def test_the_mass_is_prior_precision_plus_information(size, rank, periods, persistence, seed):
    rng, rank = make_generator(seed), min(rank, size)
    columns = rng.standard_normal((rank, size))
    columns = walk_paths._principal_axes(columns) @ columns
    below, spread, border, corner = walk_paths._factor_mass(columns, 0.7, persistence, periods)

    mass = plain.walk_mass(columns.T, 0.7, persistence, periods)
    uncouple = np.eye(len(mass))
    uncouple[size:, :size] = -(border[:, :, None] * columns[:, None]).reshape(-1, size)
    roots = [
        (np.eye(periods) + np.diag(b[:-1], -1)) / np.sqrt(s)
        for b, s in zip(below, spread, strict=True)
    ]
    root = linalg.block_diag(np.tril(corner), *roots)
    np.testing.assert_allclose(uncouple.T @ mass @ uncouple, root @ root.T, atol=1e-9)


@given(sizes, sizes, st.integers(2, 6), st.floats(-1, 1), seeds)
def test_the_density_of_log_variances_and_its_slope(size, rank, periods, persistence, seed):
    rng = make_generator(seed)
    shocks, mean = rng.standard_normal((size, periods)), rng.standard_normal(size)
    loadings = 0.2 * rng.standard_normal((size, rank))

    known = shocks**2, mean, 0.7, loadings, persistence

    def dense(point):
        return plain.walk_density(*known, point[:size], point[size:].reshape(rank, periods))

    point = rng.uniform(-1, 1, size + rank * periods)
    density, level_slope, slopes = walk_paths._gradient(
        *known, point[:size], point[size:].reshape(rank, -1)
    )
    np.testing.assert_allclose(density, dense(point), rtol=1e-9, atol=1e-9)
    numeric = numeric_gradient(dense, point)
    np.testing.assert_allclose(np.r_[level_slope, slopes.ravel()], numeric, atol=1e-5)


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_the_density_of_a_square_root_and_its_gradient(seed, rank):
    rng = make_generator(seed)
    squares, basis = rng.random((3, 5)), 0.3 * rng.normal(size=(3, rank))
    fast, scale_root = rng.normal(size=(rank, 5)), lower_root(rng, rank)
    root = np.eye(rank) + 0.2 * rng.normal(size=(rank, rank))

    def from_scipy(root):
        prior = stats.invwishart.logpdf(root @ root.T, 6.0, scale_root @ scale_root.T)
        return (
            prior + np.linalg.slogdet(root)[1] + plain.log_likelihood(squares, basis @ root @ fast)
        )

    known = squares, basis, fast, scale_root, 6.0 + rank
    density, gradient = walk_covariance.root_density(*known, root)
    assert density == pytest.approx(plain.root_density(*known, root))
    doubled = walk_covariance.root_density(*known, 2 * root)[0]
    assert doubled - density == pytest.approx(from_scipy(2 * root) - from_scipy(root))
    slopes = numeric_gradient(lambda root: plain.root_density(*known, root), root)
    np.testing.assert_allclose(gradient, slopes, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(("degrees", "right"), [(7.0, True), (5.0, False)])
def test_the_move_of_a_walks_covariance_keeps_exact_draws_exact(degrees, right):
    rng, periods, level = make_generator(0), 40, np.zeros(3)
    scale_root, cosines = 0.5 * np.eye(3), walk_covariance.slow_cosines(periods)
    np.testing.assert_allclose(cosines @ cosines.T, np.eye(4), atol=1e-12)
    changes = []
    for _ in range(1500):
        root = covariance.draw_wishart_root(rng, scale_root @ scale_root.T, 7.0)
        factors = root @ rng.standard_normal((3, periods)).cumsum(axis=1)
        squares = np.exp(factors) * rng.standard_normal(factors.shape) ** 2

        def features(root=root, factors=factors, squares=squares):
            steps, ratios = np.diff(factors) ** 2, squares * np.exp(-factors)
            return np.tanh(np.r_[3 * root.ravel(), 9 * steps.mean(axis=1), ratios.mean(axis=1)])

        before = features()
        walk_covariance.move_walk_covariance(
            rng, squares, np.eye(3), scale_root, degrees, 1.0, cosines, level, root, factors
        )
        changes.append(features() - before)
    assert np.mean(np.array(changes)[:, 0] != 0) > 0.8
    scores = np.mean(changes, axis=0) / (np.std(changes, axis=0) + 1e-9) * np.sqrt(len(changes))
    assert (np.abs(scores).max() < 4.0) == right
