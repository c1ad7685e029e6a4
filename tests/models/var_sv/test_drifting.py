import numpy as np
import pytest

from svcli.models.var_sv.drifting_impact import DriftingFreeImpact
from tests.building import make_model, noise, posterior
from tests.joint_distribution import assert_right, assert_wrong

SHORT = {"length": 10, "reference": 1000}


def tiny():
    priors = {
        "coefficients": {"type": "minnesota", "intercept_variance": 0.5},
        "impact": {"drift_scale": 0.1, "diagonal_variance": 0.5},
        "volatility": {"persistence_mean": 0.6, "persistence_sd": 0.3, "max_persistence": 0.9},
    }
    return make_model("oi-tvp-var-sv", noise(7, 3), priors=priors)


def test_the_sweep_keeps_the_joint_distribution():
    assert_right(tiny(), **SHORT)


def test_it_fails_without_the_draw_of_the_signs(monkeypatch):
    monkeypatch.setattr(DriftingFreeImpact, "draw_signs", lambda *_: None)
    assert_wrong(tiny(), chains=60, length=10, reference=300)


@pytest.fixture(scope="module")
def recovered():
    """Two series whose correlation changes sign, with shocks of very different volatility."""
    rng, periods = np.random.default_rng(3), 400
    impact = np.tile([[1.0, 0.0], [-0.3, 1.0]], (periods, 1, 1))
    impact[:, 0, 1] = np.linspace(-0.8, 0.8, periods)
    sds = np.exp(0.9 * np.sin(np.arange(periods)[:, None] / [13.0, 7.0]))
    loadings = np.linalg.inv(impact) * sds[:, None]
    values = (loadings @ rng.standard_normal((periods, 2, 1)))[..., 0]
    for t in range(1, periods):
        values[t] += 0.5 * values[t - 1]
    model = make_model("oi-tvp-var-sv", values, priors={"impact": {"drift_scale": 0.002}})
    return model, posterior(model, warmup=200, draws=300), impact[1:], loadings[1:]


def test_a_drifting_impact_is_recovered(recovered):
    model, draws, impact, loadings = recovered
    slope = (draws["impact"][..., 0, 1] / draws["impact"][..., 0, 0]).mean(axis=0)
    assert np.abs(slope - impact[:, 0, 1]).mean() < 0.2  # a constant would miss by 0.4
    lags = draws["coefficients"][:, :, 1:].mean(axis=0)
    np.testing.assert_allclose(lags, 0.5 * np.eye(2), atol=0.1)
    variances = np.log(model.covariance.variances(draws).mean(axis=0))
    assert np.corrcoef(variances.ravel(), np.log((loadings**2).sum(axis=2)).ravel())[0, 1] > 0.8


def test_the_impact_drifts_on_in_forecasts(recovered):
    model, draws, *_ = recovered
    paths = model.impact.forward(draws, 9, np.random.default_rng(0))
    change = (paths[:, -1] - draws["impact"][:, -1]) / np.sqrt(draws["impact_variance"])
    assert change.std() == pytest.approx(3.0, rel=0.1)
