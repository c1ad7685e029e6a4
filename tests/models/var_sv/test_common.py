"""`common-sv-var`."""

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

from svcli.parts.volatility import common
from svcli.parts.volatility.kernels.common_path import common_potential
from tests.building import make_model, noise, posterior
from tests.joint_distribution import assert_right, assert_wrong
from tests.models.var_sv.test_joint import VOLATILITY
from tests.numerics.helpers import numeric_gradient, seeds, sizes
from tests.parts.test_irregular_data import OUTLIERS, SHORT, holed

CONJUGATE = {"intercept_variance": 1, "initial_observation": "estimate"}
MINNESOTA = {"type": "minnesota", "intercept_variance": 1}


def tiny(values, coefficients=CONJUGATE, errors="normal", **volatility):
    priors = {"coefficients": coefficients, "volatility": VOLATILITY | volatility}
    return make_model("common-sv-var", values, errors=errors, priors=priors)


@given(seeds, sizes)
def test_the_potential_is_the_shocks_density_times_the_paths(seed, members):
    shocks, (path, other) = noise(members, 6, seed), noise(2, 6, seed + 1)
    law = stats.multivariate_normal(cov=0.3 / 0.36 * 0.8 ** abs(np.subtract.outer(*[range(6)] * 2)))

    def density(x):
        return law.logpdf(x) + stats.norm.logpdf(shocks, 0, np.exp(x / 2)).sum()

    slope, known = np.empty(6), ((shocks**2).sum(axis=0), members, 0.8, 0.3)
    gain = common_potential(*known, other, slope) - common_potential(*known, path, slope)
    assert gain == pytest.approx(density(path) - density(other))
    np.testing.assert_allclose(slope, numeric_gradient(density, path), atol=1e-4)


@pytest.mark.parametrize(
    "build",
    [
        lambda: tiny(noise(6, 3), level_variance=1),
        lambda: tiny(
            holed(2), CONJUGATE | {"tightness": 0.3}, OUTLIERS, level_variance=0, floor=0.3
        ),
        lambda: tiny(noise(5, 2), MINNESOTA, level_variance=1, floor=0.3),
    ],
    ids=["default", "irregular", "minnesota"],
)
def test_the_sweep_keeps_the_joint_distribution(build):
    assert_right(build(), **SHORT)


def test_it_fails_if_the_path_has_one_shock(monkeypatch):
    exact = common.move_common_path
    monkeypatch.setattr(
        common, "move_common_path", lambda rng, squares, _, *rest: exact(rng, squares, 1, *rest)
    )
    assert_wrong(tiny(noise(6, 3), level_variance=1), **SHORT)


def test_it_fails_without_the_jacobian_of_the_level(monkeypatch):
    model = tiny(noise(6, 3), level_variance=1)
    exact = model._scaled_prior
    monkeypatch.setattr(model, "_scaled_prior", lambda state, d: exact(state, d) + 6 * d)
    assert_wrong(model, **SHORT)


def test_it_recovers_the_volatility_and_the_correlation():
    rng, logs = np.random.default_rng(1), np.zeros(1500)
    for t in range(1, 1500):
        logs[t] = 0.95 * logs[t - 1] + 0.3 * rng.standard_normal()
    covariance = 0.6 + 0.4 * np.eye(6)
    values = np.exp(logs[:, None] / 2) * rng.multivariate_normal(np.zeros(6), covariance, 1500)
    model = make_model("common-sv-var", values * 100, standardize=True)
    draws = posterior(model, 200, 300)
    low, high = np.percentile(model.paths()["sd"].read(draws), [5, 95], axis=0)
    truth = 100 * np.exp(logs[1:, None] / 2)
    assert 0.8 < ((low < truth) & (truth < high)).mean() < 0.97
    assert model.paths()["correlation"].read(draws).mean() == pytest.approx(0.6, abs=0.04)
    assert draws["persistence"].mean() == pytest.approx(0.95, abs=0.03)
    assert draws["volatility_variance"].mean() == pytest.approx(0.09, rel=0.35)
