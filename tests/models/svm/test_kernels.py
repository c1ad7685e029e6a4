"""The kernels of common log-variances and of regimes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.models.svm.kernels import common_paths, markov, plain
from svcli.numerics.random.seeding import make_generator
from tests.numerics.helpers import numeric_gradient, seeds


@given(seeds, st.integers(1, 3), st.integers(0, 2))
def test_density_of_the_common_paths(seed, blocks, lags):
    rng, periods, size = make_generator(seed), 5, blocks * (lags + 1)
    shocks, effects = rng.normal(size=(4, periods)), 0.5 * rng.normal(size=(4, size))
    precision, loadings = rng.random((4, periods)), 0.3 * rng.normal(size=(2, blocks))
    members = rng.integers(0, 2, (4, periods), np.int8)
    offsets = rng.random(4)
    groups = common_paths.group_shocks(shocks, effects, offsets, precision, members, loadings)
    roots, weights = rng.normal(size=(periods, size + 1, size + 1)), rng.random(periods)
    forms = 0.1 * roots @ roots.swapaxes(1, 2)
    band, shift = np.zeros((periods * blocks, size)), np.zeros(periods * blocks)
    common_paths.add_form(forms[:, *np.tril_indices(size + 1)].T.copy(), weights, band, shift)

    def dense(path):
        path, known = path.reshape(periods, blocks), (shocks, effects, offsets, precision, members)
        return plain.log_prior(forms, weights, path) + plain.log_likelihood(*known, loadings, path)

    path, gradient = 0.5 * rng.normal(size=len(shift)), np.empty(len(shift))
    found = common_paths.log_density(path, band, shift, groups, gradient)
    assert found == pytest.approx(dense(path))
    np.testing.assert_allclose(gradient, numeric_gradient(dense, path), atol=1e-5)


def test_regimes_match_enumeration():
    rng, count = make_generator(6), 20000
    likelihoods, transition = rng.random((3, 2)), rng.dirichlet(np.ones(3), 3)
    initial, regimes = np.array([0.5, 0.3, 0.2]), np.zeros((count, 2), np.int8)
    many = (np.repeat(x[None], count, axis=0) for x in (likelihoods, transition, initial))
    markov.draw_regimes(rng, *many, regimes)
    expected = (initial * likelihoods[:, 0])[:, None] * transition * likelihoods[:, 1]
    found = markov.count_transitions(regimes, 3).mean(axis=0)
    np.testing.assert_allclose(found, expected / expected.sum(), atol=0.012)
