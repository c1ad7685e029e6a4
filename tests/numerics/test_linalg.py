"""Dense and banded linear algebra, against NumPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.numerics.linalg import dense, plain, products
from svcli.numerics.linalg.banded import draw_banded_normal, factor_band
from svcli.numerics.linalg.stability import is_stable, spectral_radius
from svcli.numerics.random.seeding import make_generator
from tests.numerics.helpers import seeds


@given(seeds, st.integers(1, 9))
def test_normal_draw(seed, size):
    rng = make_generator(seed, 1)
    root, shift = rng.standard_normal((size, size + 3)), rng.standard_normal(size)
    precision, drawn = root @ root.T, shift.copy()
    dense.draw_normal(make_generator(seed), precision.copy(), drawn)
    normals = make_generator(seed).normal(size=size)
    np.testing.assert_allclose(drawn, plain.relaxed_step(precision, shift, normals), atol=1e-8)
    step, expected = shift.copy(), plain.relaxed_step(precision, shift, normals, 0.6)
    dense.draw_relaxed_step(make_generator(seed), precision.copy(), step, 0.6)
    np.testing.assert_allclose(step, expected, atol=1e-8)


def test_an_indefinite_precision_is_an_error():
    with pytest.raises(ArithmeticError, match="positive definite"):
        dense.draw_normal(make_generator(0), -np.eye(2), np.zeros(2))


@given(st.integers(0, 9), st.integers(0, 9), st.integers(0, 9), st.booleans(), seeds)
def test_products_of_views(rows, inner, columns, flip, seed):
    left, right, out = make_generator(seed).standard_normal((3, 10, 10))
    left = left[:inner, :rows] if flip else left[:rows, :inner]
    right, expected = right[:inner, :columns], out.copy()
    expected[:rows, :columns] -= 2.0 * (left.T if flip else left) @ right
    products.add_scaled_product(-2.0, left, flip, right, out[:rows, :columns])
    np.testing.assert_allclose(out, expected, atol=1e-12)


@given(st.integers(1, 25), st.integers(0, 12), st.integers(0, 2**32))
def test_a_banded_draw_equals_the_dense_one(size, width, seed):
    rng = make_generator(seed)
    root = np.triu(np.tril(0.3 * rng.standard_normal((size, size)), -1), -width) + np.eye(size)
    precision, shift = root @ root.T, rng.standard_normal(size)
    band = np.full((size, width + 1), np.nan)
    for i, j in zip(*np.nonzero(root), strict=True):
        band[i, width - i + j] = precision[i, j]
    noise = make_generator(1).standard_normal(size)
    np.testing.assert_allclose(plain.from_band(band), precision, atol=1e-12)
    expected = plain.relaxed_step(precision, shift, noise)
    draw_banded_normal(make_generator(1), band, shift)
    np.testing.assert_allclose(shift, expected, rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("corner", [1.0, np.nan])
def test_a_band_that_is_not_positive_definite_is_refused(corner):
    with pytest.raises(ArithmeticError):
        factor_band(np.array([[0.0, 1.0], [2.0, corner]]))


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
