import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.numerics.linalg.banded import draw_banded_normal, factor_band
from svcli.numerics.random.seeding import make_generator


@given(st.integers(1, 25), st.integers(0, 12), st.integers(0, 2**32))
def test_a_draw_equals_the_dense_one(size, width, seed):
    rng = make_generator(seed)
    root = np.triu(np.tril(0.3 * rng.standard_normal((size, size)), -1), -width) + np.eye(size)
    precision, shift = root @ root.T, rng.standard_normal(size)
    band = np.full((size, width + 1), np.nan)
    for i, j in zip(*np.nonzero(root), strict=True):
        band[i, width - i + j] = precision[i, j]
    noise = make_generator(1).standard_normal(size)
    expected = np.linalg.solve(precision, shift) + np.linalg.solve(root.T, noise)
    draw_banded_normal(make_generator(1), band, shift)
    np.testing.assert_allclose(shift, expected, rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("corner", [1.0, np.nan])
def test_a_matrix_that_is_not_positive_definite_is_refused(corner):
    with pytest.raises(ArithmeticError):
        factor_band(np.array([[0.0, 1.0], [2.0, corner]]))
