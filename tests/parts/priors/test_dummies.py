import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import multivariate_normal

from svcli.errors import InputError
from svcli.parts.mean.lag_design import coefficients_in_own_units
from svcli.parts.priors.dummies import dummy_observations
from svcli.parts.priors.hyperparameters import Hyperparameters
from tests.building import make_model, noise, posterior
from tests.joint_distribution import assert_right, assert_wrong

BOTH = {"sum_of_coefficients": 0.5, "initial_observation": 2}
ESTIMATED = dict.fromkeys(BOTH, "estimate")


def with_dummies(model, values, keys, lags=2, **more):
    return make_model(model, values, lags, priors={"coefficients": keys}, **more)


def walks(rows=60, size=2):
    return 50 + noise(rows, size).cumsum(axis=0)


def test_the_dummies_are_the_textbooks_whatever_the_panels_units():
    values, regressor = walks(), 3 + noise(60, 1, seed=1)
    panel = with_dummies("bvar", values, BOTH, standardize=True, exogenous=regressor).panel
    coefficients = noise(2, 6, seed=2)
    targets, regressors = dummy_observations(panel)
    own, start = coefficients_in_own_units(panel, coefficients), values[:2].mean(axis=0)
    sums = (np.eye(2) - own[:, 1:3] - own[:, 3:5]) * start
    initial = start - own @ [1, *start, *start, regressor[:2].mean()]
    residuals = (targets - regressors @ coefficients.T) * panel.scale
    np.testing.assert_allclose(residuals, [*sums.T, initial], rtol=1e-5)


@given(st.integers(0, 99), st.integers(1, 3), st.sets(st.sampled_from(list(BOTH)), min_size=1))
def test_the_evidence_is_the_dense_one(seed, lags, keys):
    keys = {key: BOTH[key] for key in keys} | {"own_mean": {"a": 1, "b": 0.5}}
    prior = with_dummies("cs-var-sv", 2 + noise(20, 3, seed), keys, lags).mean.prior
    dummies, variances = prior.dummies, np.exp(noise(*prior.mean.shape, seed))
    x, noises = dummies.regressors, dummies.noise(dummies.fixed)
    dense = [
        multivariate_normal.logpdf(gap, cov=x * v @ x.T + np.diag(d))
        + len(d) * np.log(2 * np.pi) / 2
        for gap, v, d in zip(dummies.gaps, variances, noises, strict=True)
    ]
    sums, initial = dummies.log_evidence(variances, dummies.fixed)
    np.testing.assert_allclose(sums.sum(axis=1) + initial, dense)


def tiny(**keys):
    keys = {"scale": 0.3, "intercept_variance": 0.5, "own_mean": {"a": 1}} | keys
    return with_dummies("bvar", 4 + noise(7, 2), keys)


@pytest.mark.parametrize(
    "keys", [ESTIMATED | {"type": "horseshoe"}, BOTH | {"own": "estimate", "other": "estimate"}]
)
def test_the_sweep_keeps_the_joint_distribution(keys):
    assert_right(tiny(**keys), chains=80, length=12, reference=800)


def test_it_fails_if_the_dummies_count_as_data(monkeypatch):
    monkeypatch.setattr(Hyperparameters, "log_factor", lambda *_: 0.0)
    assert_wrong(tiny(**ESTIMATED, type="horseshoe"), length=12)


@pytest.mark.parametrize("model", ["oi-var-sv", "oi-tvp-var-sv"])
def test_a_tight_prior_gives_unit_roots_without_drift(model):
    tight = dict.fromkeys(BOTH, 0.001)
    values = 50 + noise(60, 2)
    values[0, 0] = values[30, 1] = np.nan
    built = with_dummies(model, values, tight, standardize=True, errors="student-t")
    own = coefficients_in_own_units(built.panel, posterior(built, 60, 30)["coefficients"])
    np.testing.assert_allclose(own[..., 1:3] + own[..., 3:] - np.eye(2), 0, atol=0.001)
    np.testing.assert_allclose(own[..., 0], 0, atol=0.02)


def test_index_models_refuse_them():
    with pytest.raises(InputError, match="`sum_of_coefficients` is for a VAR's own lags"):
        with_dummies("mai", walks(), BOTH)
