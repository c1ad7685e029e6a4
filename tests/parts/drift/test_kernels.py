"""The kernels of drifting states, against their plain twins."""

import numpy as np
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import stats

from svcli.numerics.random.seeding import make_generator
from svcli.parts.drift.kernels import covariance, plain, smoother
from tests.numerics.helpers import lower_root, seeds, sizes


@given(st.integers(0, 4), st.sampled_from([0, 1, 3, 13]), sizes, sizes, st.booleans(), seeds)
@example(2, 13, 3, 4, False, 0)
def test_the_smoother_is_the_dense_perturbed_regression(size, rank, each, periods, starts, seed):
    rng, count = make_generator(seed), each * periods
    design, projected = rng.standard_normal((count, size)), rng.standard_normal((count, rank))
    targets, anchor = rng.standard_normal(count), rng.standard_normal(size)
    whitener, root = lower_root(rng, size), lower_root(rng, rank)
    start_root, persistence = starts * lower_root(rng, rank), rng.uniform(-1, 1, rank)
    known = design, projected, targets, whitener, anchor, start_root, root, persistence, periods
    level, path = smoother.draw_states(make_generator(1), *known)
    expected = plain.draw_states(make_generator(1), *known)
    np.testing.assert_allclose(level, expected[0], atol=1e-8)
    np.testing.assert_allclose(path, expected[1], atol=1e-8)


@given(sizes, sizes, sizes, seeds)
def test_loadings_are_drawn_from_their_dense_conditionals(size, rank, periods, seed):
    rng = make_generator(seed)
    design, targets = rng.standard_normal((2 * periods, size)), rng.standard_normal(2 * periods)
    factors, mean = rng.standard_normal((rank, periods)), rng.standard_normal(size)
    first, others = (root @ root.T for root in (lower_root(rng, size), lower_root(rng, size)))
    level, loadings = rng.standard_normal(size), rng.standard_normal((size, rank))
    known = design, targets, factors, mean, first, others, level, loadings
    expected = plain.draw_loadings(make_generator(1), *known)
    smoother.draw_loadings(make_generator(1), *known)
    np.testing.assert_allclose(level, expected[0], atol=1e-8)
    np.testing.assert_allclose(loadings, expected[1], atol=1e-8)


def test_the_root_is_that_of_an_inverse_wishart():
    rng = make_generator(0)
    root = lower_root(rng, 3)
    scale = root @ root.T
    roots = np.array([covariance.draw_wishart_root(rng, scale.copy(), 4.5) for _ in range(4000)])
    ours, theirs = roots @ roots.swapaxes(1, 2), stats.invwishart(4.5, scale).rvs(4000, rng)
    assert not np.triu(roots, 1).any()
    for i, j in zip(*np.tril_indices(3), strict=True):
        assert stats.ks_2samp(ours[:, i, j], theirs[:, i, j]).pvalue > 1e-3


@given(seeds, sizes, st.sampled_from([0, 12]))
def test_moves_of_the_root_equal_the_plain_ones(seed, rank, ratios):
    rng, size, periods = make_generator(seed), 2, 6
    reach, terms = 0.5 * rng.normal(size=(12 + size, rank)), rng.normal(size=12 + size)
    terms[:ratios] **= 2
    dates, basis = np.repeat(np.arange(periods), 2), rng.normal(size=(size, rank))
    state = rng.normal(size=size), lower_root(rng, rank), rng.normal(size=(rank, periods))
    known = reach, dates, terms, ratios, basis, lower_root(rng, rank), 7.0
    expected = [each.copy() for each in plain.move_root(make_generator(1), *known, *state)]
    covariance.move_root_with_path(make_generator(1), *known, *state)
    for found, wanted in zip(state, expected, strict=True):
        np.testing.assert_allclose(found, wanted, atol=1e-7)


def test_moves_of_the_root_keep_its_prior_where_the_data_say_nothing():
    """At a rank above the number of columns that a sweep moves."""
    rng, rank, periods = make_generator(0), 5, 4
    scale_root, basis = lower_root(rng, rank), np.eye(rank)
    before, after = np.empty((2, 1500, rank + 1, rank))
    for first, last in zip(before, after, strict=True):
        root = covariance.draw_wishart_root(rng, scale_root @ scale_root.T, 7.0)
        factors = root @ rng.standard_normal((rank, periods)).cumsum(axis=1)
        level = rng.standard_normal(rank)
        first[:], means = np.vstack([root, level]), level + factors.mean(axis=1)
        standard = np.linalg.solve(root, factors)
        for _ in range(8):
            covariance.move_root_with_path(
                rng, basis, np.empty(0, np.int64), -level, 0, basis, scale_root, 7.0, level, root,
                factors,
            )  # fmt: skip
        last[:] = np.vstack([root, level])
        np.testing.assert_allclose(root @ standard, factors, atol=1e-9)
        np.testing.assert_allclose(level + factors.mean(axis=1), means, atol=1e-9)
    for i, j in zip(*np.tril_indices(rank + 1, m=rank), strict=True):
        assert (before[:, i, j] != after[:, i, j]).mean() > 0.5
        assert stats.ks_2samp(before[:, i, j], after[:, i, j]).pvalue > 1e-3
