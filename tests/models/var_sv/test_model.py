import numpy as np
import pytest

from replications.cky_simulated import NOT_TRIANGULAR, artificial_data, covariance_fit, matched
from svcli.parts.covariance.row_matching import RowMatching
from svcli.runs.mixing import ess_and_rhat
from tests.building import make_model, noise, posterior


@pytest.fixture(scope="module")
def experiment():
    """Section 6.1 of Chan, Koop and Yu."""
    truth = artificial_data(1, NOT_TRIANGULAR)
    models = [
        make_model(name, truth.values, lags=4, standardize=True)
        for name in ("oi-var-sv", "cs-var-sv")
    ]
    return truth, [(model, posterior(model, 300, 700)) for model in models]


def test_the_impact_matrix_and_the_lags_are_recovered(experiment):
    truth, ((model, draws), _) = experiment
    impact = model.parameters()["impact"].read(draws).reshape(-1, 3, 3)
    directions = matched(impact.mean(axis=0), truth.impact)
    np.testing.assert_allclose(directions, truth.impact, atol=0.2)
    lags = model.parameters()["coefficients"].read(draws).mean(axis=0).reshape(3, -1)[:, 1:]
    np.testing.assert_allclose(lags, truth.lags, atol=0.15)


def test_only_the_order_invariant_model_tracks_the_covariances(experiment):
    truth, fits = experiment
    invariant, triangular = (covariance_fit(*fit, truth) for fit in fits)
    assert invariant > 0.5
    assert triangular < invariant - 0.25


def test_the_triangular_model_recovers_a_triangular_truth():
    truth = artificial_data(2, np.tril(NOT_TRIANGULAR))
    model = make_model("cs-var-sv", truth.values, lags=4, standardize=True)
    draws = posterior(model, 200, 300)
    np.testing.assert_allclose(
        model.parameters()["impact"].read(draws).mean(axis=0), 0.8, atol=0.15
    )
    assert covariance_fit(model, draws, truth) > 0.5


def test_the_volatilities_mix(experiment):
    for model, draws in experiment[1]:
        variances = model.covariance.variances(draws)[:, ::50].reshape(700, -1)
        assert np.median(ess_and_rhat(variances.T[:, None])[0]) > 100


def test_units_change_no_draw():
    values = noise(60, 3)
    first, second = (
        posterior(make_model("oi-var-sv", values * scale, standardize=True), 20, 20)
        for scale in (1.0, np.array([1.0, 1000.0, 1.0]))
    )
    for key in first:
        np.testing.assert_array_equal(first[key], second[key])


def test_matching_undoes_any_order_sign_and_scale_of_the_rows():
    impact = np.eye(4) + 0.2 * noise(4, 4)
    shuffled = impact[[2, 0, 3, 1]] * np.array([[-3.0], [1.0], [0.1], [-1.0]])
    matching = RowMatching(make_model("bvar", noise(30, 4) * [1, 100, 0.01, 1]).panel, np.zeros(4))
    rows, signs = matching.match(matching.start(None), shuffled)
    ratios = shuffled[rows] * signs[:, None] / impact
    np.testing.assert_allclose(ratios, np.tile([[1.0], [1.0], [3.0], [0.1]], 4))


def test_only_the_first_variables_as_written_have_volatility():
    model = make_model({"type": "oi-var-sv", "volatilities": 1}, noise(50, 3), ordering="reverse")
    varying = posterior(model, 10, 10)["log_variance"].std(axis=(0, 1)) > 0
    assert dict(zip(model.panel.names, varying, strict=True)) == {"c": False, "b": False, "a": True}
    assert "cannot be told apart" in model.notices[0]


def test_a_stationary_prior_keeps_no_explosive_draw():
    walks = noise(80, 2).cumsum(axis=0) * 1.03 ** np.arange(80)[:, None]
    largest = []
    for stationary in (False, True):
        model = make_model("oi-var-sv", walks, priors={"coefficients": {"stationary": stationary}})
        largest.append(
            np.abs(np.linalg.eigvals(posterior(model, 50, 100)["coefficients"][:, :, 1:])).max()
        )
    assert largest[1] < 1 < largest[0]
