"""The conditional of missing cells, against its plain twin."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from svcli.numerics.linalg.plain import from_band
from svcli.numerics.random.seeding import make_generator
from svcli.parts.observation.kernels import plain
from svcli.parts.observation.kernels.missing_cells import add_equations
from tests.numerics.helpers import seeds, sizes


@given(seeds, sizes, st.integers(0, 3), st.booleans(), st.booleans())
def test_the_band_is_the_dense_precision(seed, size, lags, dated_slopes, dated_impact):
    rng, periods = make_generator(seed), 9
    cells = np.sort(rng.choice((lags + periods) * 3, 8, replace=False))
    dates, variables = cells // 3 - lags, cells % 3
    slopes = rng.normal(size=(periods if dated_slopes else 1, 3, lags + 1, size))
    impact = rng.normal(size=(size, size, periods if dated_impact else 1))
    precision, residuals = rng.random((size, periods)), rng.normal(size=(size, periods))
    width = np.count_nonzero((dates >= dates[:, None]) & (dates <= dates[:, None] + lags), axis=1)
    band, shift = np.zeros((8, width.max())), np.zeros(8)
    known = dates, variables, slopes, impact, precision, residuals
    add_equations(*known, band, shift)
    expected = plain.equation_terms(*known)
    np.testing.assert_allclose(from_band(band), expected[0], atol=1e-10)
    np.testing.assert_allclose(shift, expected[1], atol=1e-10)
