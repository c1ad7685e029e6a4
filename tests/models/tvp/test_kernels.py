"""The design of drifting coefficients, against its plain twin."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from svcli.models.tvp.kernels import plain
from svcli.models.tvp.kernels.design import whitened_var
from svcli.numerics.random.seeding import make_generator
from tests.numerics.helpers import seeds, sizes


@given(sizes, sizes, sizes, st.booleans(), seeds)
def test_the_whitened_var_is_the_kronecker_design(size, width, periods, drifts, seed):
    rng = make_generator(seed)
    impact = rng.standard_normal((size, size, periods if drifts else 1))
    precision = rng.uniform(0.5, 2, (size, periods))
    regressors, values = rng.standard_normal((periods, width)), rng.standard_normal((periods, size))
    known = impact, precision, regressors, values
    for found, expected in zip(whitened_var(*known), plain.whitened_var(*known), strict=True):
        np.testing.assert_allclose(found, expected, atol=1e-12)
