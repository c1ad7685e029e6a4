"""The horseshoe's kernels."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from svcli.numerics.random.seeding import make_generator
from svcli.parts.priors.kernels import horseshoe
from tests.numerics.helpers import seeds


@given(seeds, st.floats(-1.5, 1.5))
def test_interweaving_is_reversible_with_the_right_jacobian(seed, normal):
    rng, ones = make_generator(seed), np.ones(6)
    local, information = rng.lognormal(0, 2, 6), rng.lognormal(0, 1, 6)

    def moved(normal, overall, local):
        return horseshoe.interweave_group(
            normal, np.arange(6), information, ones, overall, True, ones, local
        )

    ratio, gain, new, change = moved(normal, 1.0, local)
    back, _, old, _ = moved(-normal, ratio, new)
    np.testing.assert_allclose([ratio * back, *old], [1, *local])
    np.testing.assert_allclose(1 + change, np.sqrt(ratio * new / local))
    nudged = local * (1 + 1e-7)
    slopes = (moved(normal, 1.0, nudged)[2] - new) / (nudged - local)
    prior = stats.betaprime(0.5, 0.5).logpdf
    assert gain == pytest.approx((prior(new) - prior(local) + np.log(slopes)).sum(), abs=1e-4)
