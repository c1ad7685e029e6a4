"""The kernels of drifting states, against dense versions."""

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import linalg, stats

from svcli.models.tvp.kernels import design as drift_design
from svcli.numerics.linalg import products
from svcli.numerics.random.seeding import make_generator
from svcli.parts.drift.kernels import covariance as drift_covariance
from svcli.parts.drift.kernels import smoother as drift_filter
from svcli.parts.volatility.kernels import walk_covariance, walk_paths

seeds, sizes = st.integers(0, 2**32), st.integers(1, 5)


def lower_root(rng, size):
    return np.tril(0.3 * rng.standard_normal((size, size)), -1) + np.diag(rng.uniform(0.5, 1, size))


def differences(persistence, periods):
    """Takes a path, stacked by date, to its innovations."""
    shift = np.kron(np.eye(periods, k=-1), np.diag(persistence))
    return np.eye(len(shift)) - shift


@given(st.integers(0, 9), st.integers(0, 9), st.integers(0, 9), st.booleans(), seeds)
def test_products_of_views(rows, inner, columns, flip, seed):
    left, right, out = make_generator(seed).standard_normal((3, 10, 10))
    left = left[:inner, :rows] if flip else left[:rows, :inner]
    right, expected = right[:inner, :columns], out.copy()
    expected[:rows, :columns] -= 2.0 * (left.T if flip else left) @ right
    products.add_scaled_product(-2.0, left, flip, right, out[:rows, :columns])
    np.testing.assert_allclose(out, expected, atol=1e-12)


@given(sizes, sizes, sizes, st.booleans(), seeds)
def test_the_whitened_var_is_the_kronecker_design(size, width, periods, drifts, seed):
    rng = make_generator(seed)
    impact = rng.standard_normal((size, size, periods if drifts else 1))
    precision = rng.uniform(0.5, 2, (size, periods))
    regressors, values = rng.standard_normal((periods, width)), rng.standard_normal((periods, size))
    design, targets = drift_design.whitened_var(impact, precision, regressors, values)
    for t in range(periods):
        whitener = np.sqrt(precision[:, [t]]) * impact[:, :, t * drifts]
        rows = slice(t * size, (t + 1) * size)
        np.testing.assert_allclose(design[rows], np.kron(whitener, regressors[t]), atol=1e-12)
        np.testing.assert_allclose(targets[rows], whitener @ values[t], atol=1e-12)


@given(st.integers(0, 4), st.sampled_from([0, 1, 3, 13]), sizes, sizes, st.booleans(), seeds)
@example(2, 13, 3, 4, False, 0)
def test_the_smoother_is_the_dense_perturbed_regression(size, rank, each, periods, starts, seed):
    rng, count = make_generator(seed), each * periods
    design, projected = rng.standard_normal((count, size)), rng.standard_normal((count, rank))
    targets, anchor = rng.standard_normal(count), rng.standard_normal(size)
    whitener, root = lower_root(rng, size), lower_root(rng, rank)
    start_root, persistence = starts * lower_root(rng, rank), rng.uniform(-1, 1, rank)
    level, path = drift_filter.draw_states(
        make_generator(1), design, projected, targets, whitener, anchor, start_root, root,
        persistence, periods,
    )  # fmt: skip

    shocks = (periods + 1) * rank
    roots = linalg.block_diag(start_root, *[root] * periods)
    to_path = np.linalg.solve(differences(persistence, periods + 1), roots)
    effects = linalg.block_diag(*np.split(projected, periods)) @ to_path[rank:]
    regressors = np.block(
        [
            [np.eye(shocks), np.zeros((shocks, size))],
            [effects, design],
            [np.zeros((size, shocks)), whitener],
        ]
    )
    noise = make_generator(1).standard_normal(len(regressors))
    expected = np.linalg.lstsq(regressors, np.r_[np.zeros(shocks), targets, anchor] + noise)[0]
    np.testing.assert_allclose(level, expected[shocks:], atol=1e-8)
    np.testing.assert_allclose(path.ravel(), to_path @ expected[:shocks], atol=1e-8)


@given(sizes, sizes, sizes, seeds)
def test_loadings_are_drawn_from_their_dense_conditionals(size, rank, periods, seed):
    rng = make_generator(seed)
    design, targets = rng.standard_normal((2 * periods, size)), rng.standard_normal(2 * periods)
    factors, mean = rng.standard_normal((rank, periods)), rng.standard_normal(size)
    first, others = (root @ root.T for root in (lower_root(rng, size), lower_root(rng, size)))
    level, loadings = rng.standard_normal(size), rng.standard_normal((size, rank))
    point = np.r_[level, loadings.T.ravel()]
    drift_filter.draw_loadings(
        make_generator(1), design, targets, factors, mean, first, others, level, loadings
    )

    whole = np.hstack([design * np.repeat(f, 2)[:, None] for f in (np.ones(periods), *factors)])
    precision = whole.T @ whole + linalg.block_diag(first, *[others] * rank)
    shift, axes = whole.T @ targets + np.r_[first @ mean, np.zeros(size * rank)], np.eye(rank + 1)
    noise = make_generator(1)
    for axis in [*(axes[1:] - np.outer(factors.mean(axis=1), axes[0])), axes[0]]:
        along = np.kron(axis[:, None], np.eye(size))
        root = np.linalg.cholesky(along.T @ precision @ along)
        whitened = np.linalg.solve(root, along.T @ (shift - precision @ point))
        point += along @ np.linalg.solve(root.T, whitened + noise.standard_normal(size))
    np.testing.assert_allclose(np.r_[level, loadings.T.ravel()], point, atol=1e-8)


def test_the_root_is_that_of_an_inverse_wishart():
    rng = make_generator(0)
    root = lower_root(rng, 3)
    scale = root @ root.T
    roots = np.array(
        [drift_covariance.draw_wishart_root(rng, scale.copy(), 4.5) for _ in range(4000)]
    )
    ours, theirs = roots @ roots.swapaxes(1, 2), stats.invwishart(4.5, scale).rvs(4000, rng)
    assert not np.triu(roots, 1).any()
    for i, j in zip(*np.tril_indices(3), strict=True):
        assert stats.ks_2samp(ours[:, i, j], theirs[:, i, j]).pvalue > 1e-3


def test_moves_of_the_root_keep_its_prior_where_the_data_say_nothing():
    """At a rank above the number of columns that a sweep moves."""
    rng, rank, periods = make_generator(0), 5, 4
    scale_root, basis = lower_root(rng, rank), np.eye(rank)
    before, after = np.empty((2, 1500, rank + 1, rank))
    for first, last in zip(before, after, strict=True):
        root = drift_covariance.draw_wishart_root(rng, scale_root @ scale_root.T, 7.0)
        factors = root @ rng.standard_normal((rank, periods)).cumsum(axis=1)
        level = rng.standard_normal(rank)
        first[:], means = np.vstack([root, level]), level + factors.mean(axis=1)
        standard = np.linalg.solve(root, factors)
        for _ in range(8):
            drift_covariance.move_root_with_path(
                rng, basis, np.empty(0, np.int64), -level, 0, basis, scale_root, 7.0, level, root,
                factors,
            )  # fmt: skip
        last[:] = np.vstack([root, level])
        np.testing.assert_allclose(root @ standard, factors, atol=1e-9)
        np.testing.assert_allclose(level + factors.mean(axis=1), means, atol=1e-9)
    for i, j in zip(*np.tril_indices(rank + 1, m=rank), strict=True):
        assert (before[:, i, j] != after[:, i, j]).mean() > 0.5
        assert stats.ks_2samp(before[:, i, j], after[:, i, j]).pvalue > 1e-3


@given(sizes, sizes, st.integers(2, 6), st.floats(-1, 1), seeds)
def test_the_mass_is_prior_precision_plus_information(size, rank, periods, persistence, seed):
    rng, rank = make_generator(seed), min(rank, size)
    columns = rng.standard_normal((rank, size))
    columns = walk_paths._principal_axes(columns) @ columns
    below, spread, border, corner = walk_paths._factor_mass(columns, 0.7, persistence, periods)

    effects = np.hstack(
        [np.kron(np.eye(size), np.ones((periods, 1))), np.kron(columns.T, np.eye(periods))]
    )
    steps = differences([persistence], periods)
    mass = (
        linalg.block_diag(np.eye(size) / 0.7, *[steps.T @ steps] * rank) + effects.T @ effects / 2
    )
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

    def dense(point):
        level, paths = point[:size], point[size:].reshape(rank, periods)
        sd = np.exp(0.5 * (level[:, None] + loadings @ paths))
        steps = paths @ differences([persistence], periods).T
        squares = np.sum((shocks / sd) ** 2) + np.sum(steps**2) + np.sum((level - mean) ** 2) / 0.7
        return -0.5 * squares - np.log(sd).sum()

    point = rng.uniform(-1, 1, size + rank * periods)
    density, level_slope, slopes = walk_paths._gradient(
        shocks**2, mean, 0.7, loadings, persistence, point[:size], point[size:].reshape(rank, -1)
    )
    numeric = [(dense(point + h) - dense(point - h)) / 2e-6 for h in 1e-6 * np.eye(len(point))]
    np.testing.assert_allclose(density, dense(point), rtol=1e-9, atol=1e-9)
    np.testing.assert_allclose(np.r_[level_slope, slopes.ravel()], numeric, atol=1e-5)


@given(st.integers(0, 10**6), st.integers(1, 3))
def test_the_density_of_a_square_root_and_its_gradient(seed, rank):
    rng = make_generator(seed)
    squares, basis = rng.random((3, 5)), 0.3 * rng.normal(size=(3, rank))
    fast, scale_root = rng.normal(size=(rank, 5)), lower_root(rng, rank)
    root = np.eye(rank) + 0.2 * rng.normal(size=(rank, rank))

    def plain(root):
        logs, covariance = basis @ root @ fast, root @ root.T
        prior = stats.invwishart.logpdf(covariance, 6.0, scale_root @ scale_root.T)
        return prior + np.linalg.slogdet(root)[1] - 0.5 * (logs + squares * np.exp(-logs)).sum()

    known = squares, basis, fast, scale_root, 6.0 + rank
    density, gradient = walk_covariance.root_density(*known, root)
    doubled = walk_covariance.root_density(*known, 2 * root)[0]
    assert doubled - density == pytest.approx(plain(2 * root) - plain(root))
    steps = 1e-6 * np.eye(rank * rank).reshape(-1, rank, rank)
    slopes = [(plain(root + step) - plain(root - step)) / 2e-6 for step in steps]
    np.testing.assert_allclose(gradient.ravel(), slopes, rtol=1e-4, atol=1e-4)


@pytest.mark.parametrize(("degrees", "right"), [(7.0, True), (5.0, False)])
def test_the_move_of_a_walks_covariance_keeps_exact_draws_exact(degrees, right):
    rng, periods, level = make_generator(0), 40, np.zeros(3)
    scale_root, cosines = 0.5 * np.eye(3), walk_covariance.slow_cosines(periods)
    np.testing.assert_allclose(cosines @ cosines.T, np.eye(4), atol=1e-12)
    changes = []
    for _ in range(1500):
        root = drift_covariance.draw_wishart_root(rng, scale_root @ scale_root.T, 7.0)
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
