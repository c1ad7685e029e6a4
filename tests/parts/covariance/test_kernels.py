"""The draws of an unrestricted B0, against their plain twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.numerics.random.scalar_draws import draw_absolute_normal
from svcli.numerics.random.seeding import make_generator
from svcli.numerics.simd.tiles import padded
from svcli.parts.covariance.kernels import impact_rows, plain
from svcli.parts.covariance.kernels.shears import shear_rows
from tests.numerics.helpers import seeds, sizes


@given(seeds, st.integers(1, 5), st.integers(1, 150))
def test_weighted_grams(seed, size, periods):
    rng = make_generator(seed)
    residuals, precision = rng.normal(size=(size, periods)), rng.random((size, periods))
    expected = plain.weighted_grams(residuals, precision)
    found = impact_rows.weighted_grams(residuals, precision)
    np.testing.assert_allclose(found, expected[:, *np.tril_indices(size)], atol=1e-10)


@given(seeds, st.integers(1, 9), st.integers(1, 150), st.floats(0, 0.9))
def test_shears_equal_a_plain_scan(seed, size, periods, relaxation):
    rng = make_generator(seed)
    residuals, precision = rng.normal(size=(size, periods)), rng.random((size, periods))
    (impact, means), prior = rng.normal(size=(2, size, size)), 0.1 + rng.random((size, size))
    free = np.ones((size, size), bool)
    free[: seed % size, seed % size :] = False
    impact *= free
    grams, known = plain.weighted_grams(residuals, precision), (periods, means, prior)
    expected = plain.shear_rows(
        make_generator(1), draw_absolute_normal, grams, *known, relaxation, impact, free
    )
    weights, shocks = padded(precision, precision), padded(impact @ residuals, precision)
    shear_rows(make_generator(1), *known, weights, relaxation, impact, shocks, free)
    np.testing.assert_allclose(impact, expected, atol=1e-7)
    np.testing.assert_allclose(shocks[:, :periods], impact @ residuals, atol=1e-7)


@given(seeds, sizes, st.integers(1, 40), st.floats(0, 0.9))
def test_whole_rows_equal_a_plain_scan(seed, size, periods, relaxation):
    rng = make_generator(seed)
    data = rng.normal(size=(size, periods)), rng.random((size, periods))
    impact, variances = rng.normal(size=(size, size)), 0.1 + rng.random((size, size))
    rest, dual = (periods, variances, relaxation, impact), np.linalg.inv(impact.T)
    expected = plain.draw_free_rows(make_generator(1), plain.weighted_grams(*data), *rest)
    impact_rows.draw_free_rows(make_generator(1), impact_rows.weighted_grams(*data), *rest, dual)
    np.testing.assert_allclose(impact, expected, atol=1e-7)


def by_shears(rng, residuals, precision, means, relaxation, impact):
    weights, shocks = padded(precision, precision), padded(impact @ residuals, precision)
    shear_rows(
        rng, 3, means, np.ones((2, 2)), weights, relaxation, impact, shocks, np.full((2, 2), True)
    )


def by_rows(rng, residuals, precision, means, relaxation, impact):
    grams, dual = impact_rows.weighted_grams(residuals, precision), np.linalg.inv(impact.T)
    impact_rows.draw_free_rows(rng, grams, 3, np.ones((2, 2)), relaxation, impact, dual)
    assert abs(dual.T @ impact - np.eye(2)).max() < 1e-6


@pytest.mark.parametrize("relaxation", [0.0, 0.85])
@pytest.mark.parametrize(("draw", "diagonal"), [(by_shears, 1.0), (by_rows, 0.0)])
def test_the_rows_match_importance_sampling(draw, diagonal, relaxation):
    def moments(matrices):
        products = np.einsum("dia,dib->diab", matrices, matrices).reshape(len(matrices), -1)
        return np.hstack([diagonal * matrices.reshape(-1, 4), np.tanh(products)])

    rng, means = make_generator(3), diagonal * np.eye(2)
    residuals, precision, impact = rng.normal(size=(2, 3)), rng.random((2, 3)), np.eye(2)
    drawn = []
    for _ in range(20000):
        draw(rng, residuals, precision, means, relaxation, impact)
        drawn.append(impact.copy())
    proposals = means + rng.normal(size=(400000, 2, 2))
    weights = np.abs(np.linalg.det(proposals)) ** 3
    weights *= np.exp(-0.5 * (precision * (proposals @ residuals) ** 2).sum(axis=(1, 2)))
    expected = np.average(moments(proposals), axis=0, weights=weights)
    np.testing.assert_allclose(moments(np.array(drawn)).mean(axis=0), expected, atol=0.05)
