"""The regression kernels, against their plain twins."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from svcli.numerics.random.seeding import make_generator
from svcli.numerics.simd.lanes import padded_length
from svcli.parts.mean.kernels import plain, regression
from svcli.parts.mean.regression import Regressors
from tests.numerics.helpers import seeds


def pad(values):
    periods = values.shape[-1]
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, padded_length(periods) - periods)])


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
    weights = np.einsum("jat,jt->at", full**2, precision)
    information = weights @ design.T**2
    expected = plain.draw_coefficients(
        make_generator(seed), design, full, precision, targets, variances, largest, 0.6, start
    )

    def shocks_of(coefficients):
        return plain.shocks(design, full, targets, coefficients).copy()

    regressors = Regressors(np.arange(count), np.zeros(count, int), periods)
    regressors.fill(0, design)
    np.testing.assert_allclose(regressors.fitted(start), start @ design, atol=1e-12)
    drawn, shocks, weights = start.copy(), pad(shocks_of(start)), pad(weights.copy())
    known = regressors.design, pad(impact) if drifting else impact, pad(precision)
    regression.draw_coefficients(
        make_generator(seed), *known, weights, information, variances, largest, 0.6, drawn, shocks
    )
    np.testing.assert_allclose(drawn, expected, atol=2e-5)
    np.testing.assert_allclose(shocks[:, :periods], shocks_of(drawn), atol=1e-4)

    change = 0.01 * rng.standard_normal(drawn.shape)
    gain = plain.log_likelihood(precision, shocks_of(drawn + change))
    gain -= plain.log_likelihood(precision, shocks_of(drawn))
    assert not regression.try_change(*known, shocks, change, gain + 1e-3)
    assert regression.try_change(*known, shocks, change, gain - 1e-3)
    np.testing.assert_allclose(shocks[:, :periods], shocks_of(drawn + change), atol=1e-4)


def test_blocks_are_cut_only_when_they_would_be_too_costly():
    dense, few = np.full((100, 1300), 2.0), np.tile(2.0 * (np.arange(1300) < 80), (100, 1))
    assert regression.largest_block(few, dense) == 1300
    assert regression.largest_block(dense[:10, :261], dense[:10, :261]) == 261
    assert regression.largest_block(dense, dense) <= 24
