import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from svcli.models.index.kernels import plain
from svcli.models.index.kernels.regression import (
    correlated_groups,
    group_information,
    weight_products,
)
from svcli.numerics.random.seeding import make_generator

SEEDS, SMALL = st.integers(0, 10**6), st.integers(1, 4)


def errors(rng, size, periods, drifting):
    """An impact and a precision."""
    impact = rng.standard_normal((size, size, periods if drifting else 1))
    impact[0, 1:] = 0.0
    return impact, rng.lognormal(size=(size, periods))


@given(SEEDS, SMALL, SMALL, SMALL, st.booleans())
def test_group_information_is_that_of_the_stacked_regression(seed, count, width, periods, drifting):
    rng = make_generator(seed)
    impact, precision = errors(rng, 4, periods, drifting)
    design, group = rng.standard_normal((count, width, periods)), rng.permutation(4)[:count]
    expected = plain.group_information(design, group, impact, precision)
    found = group_information(design, group, impact, precision)
    np.testing.assert_allclose(np.tril(found), np.tril(expected), atol=1e-9)


@given(SEEDS, SMALL, SMALL, SMALL, st.booleans())
def test_weight_products_are_those_of_the_stacked_regression(seed, size, lags, rank, drifting):
    rng, periods = make_generator(seed), 5
    impact, precision = errors(rng, size, periods, drifting)
    loadings, shocks = rng.standard_normal((size, lags, rank)), rng.standard_normal((size, periods))
    past = rng.standard_normal((lags + 1, size, periods))
    indexes, members = rng.integers(rank, size=6), rng.integers(size, size=6)
    known = loadings, past, indexes, members, impact, precision, shocks
    np.testing.assert_allclose(weight_products(*known), plain.weight_products(*known), atol=1e-9)


def test_the_most_correlated_equations_share_a_group():
    rng = make_generator(0)
    residuals = rng.standard_normal((200, 3))[:, [0, 1, 2, 1, 0]] * [1, 1, 1, -5, 1]
    residuals += 0.3 * rng.standard_normal((200, 5))
    assert [group.tolist() for group in correlated_groups(residuals, 2)] == [[0, 4], [1, 3], [2]]
