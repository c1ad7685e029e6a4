import numpy as np
import pytest

from svcli.errors import InputError
from svcli.numerics.random.seeding import make_generator
from tests.building import identified, make_model, noise, posterior

BLOCKS = {"macro": list("abcde"), "financial": list("fghi"), "unclassified": ["j"]}
PERIODS = 400


@pytest.fixture(scope="module")
def planted():
    """Variable j leaves the macro block for the financial one halfway."""
    rng = np.random.default_rng(3)
    common, values = np.zeros((PERIODS + 1, 2)), np.zeros((PERIODS + 1, 10))
    for t in range(1, PERIODS + 1):
        common[t] = 0.85 * common[t - 1] + rng.normal(0, 0.6, 2)
        members = [0] * 5 + [1] * 4 + [int(t > PERIODS / 2)]
        shocks = np.exp(common[t, members] / 2) * rng.normal(size=10)
        shocks[1] += 0.5 * shocks[0]
        values[t] = 0.3 * values[t - 1] + shocks
        values[t, 2] -= 0.5 * common[t, 0]
    model = make_model("svm-var", values, blocks=BLOCKS, standardize=True)
    return model, posterior(model, 250, 150, thin=2), common[1:]


def test_the_common_volatilities_and_their_effect_are_recovered(planted):
    model, draws, common = planted
    estimate = draws["common_log_variance"].mean(axis=0)
    assert min(np.corrcoef(estimate[:, g], common[:, g])[0, 1] for g in (0, 1)) > 0.85
    view = model.parameters()["coefficients"]
    effects = view.read(draws).mean(axis=0)[[label.startswith("c:macro") for label in view.labels]]
    assert effects.sum() == pytest.approx(-0.5, abs=0.15)


def test_a_unit_diagonal_and_the_means_of_eta_are_recovered():
    rng, impact = np.random.default_rng(0), np.array([[1, 0.4, 0], [-0.6, 1, 0], [0, 0.3, 1]])
    waves = np.sin(np.arange(600)[:, None] / [7, 11, 17])
    shocks = np.exp(waves + np.array([0, 1, -1])) * rng.normal(size=waves.shape)
    options = {"type": "svm-var", "impact": "unit-diagonal", "volatility_lags": 0}
    model = make_model(options, np.linalg.solve(impact, shocks.T).T, blocks={"all": list("abc")})
    draws = posterior(model, 300, 200)
    assert (draws["impact"].diagonal(0, 1, 2) == 1).all()
    spread = draws["impact"].std(axis=0)
    assert spread.max() < 0.2  # exchanged rows would give more than one
    assert (np.abs(draws["impact"].mean(axis=0) - impact) <= 3 * spread).all()
    levels = np.median(draws["volatility_level"], axis=0)
    np.testing.assert_allclose(levels - levels[0], [0, 2, -2], atol=0.7)


def test_a_planted_change_of_classification_is_recovered(planted):
    financial = planted[1]["classification"][:, :, 9].mean(axis=0)
    assert financial[:170].mean() < 0.2
    assert financial[230:].mean() > 0.8


def test_the_components_are_positive_and_sum_to_the_variance(planted):
    model, draws, _ = planted
    parts = model.volatility_components(False).read(draws)
    assert parts.min() >= 0
    np.testing.assert_allclose(parts.sum(axis=-1), model.paths()["variance"].read(draws))


@pytest.mark.parametrize("order", [(), ("financial", "macro")])
def test_responses_follow_both_equations_with_feedback(planted, order):
    model, draws, _ = planted
    system = identified(model, draws, np.array([5]), "uncertainty", order)
    found = system.responses_to(np.array([0]), np.ones((1, 1)), 6)[7, :, :, 0]
    own, state, covariance = (
        draws[key][7] for key in ("coefficients", "state_coefficients", "state_covariance")
    )
    first = model.blocks.index(system.shocks[0])
    y, h = [np.zeros(10)], [np.zeros(2), np.zeros(2)]
    for step in range(7):
        shock = covariance[first] / covariance[first, first] ** 0.5 * (step == 0)
        h.append(state @ np.concatenate([h[-1], h[-2], y[-1]]) + shock)
        y.append(own[:, 1:] @ np.concatenate([y[-1], h[-1], h[-2], h[-3]]))
    np.testing.assert_allclose(found, np.hstack([y[1:] * model.panel.scale, h[2:]]), atol=1e-12)
    assert system.shocks == (order or model.blocks)


@pytest.mark.parametrize("count", [1, 3])
def test_any_number_of_blocks_runs(count):
    blocks = {"one": list("abc")} if count == 1 else {"x": ["a"], "y": ["b"], "z": ["c"]}
    options = {"type": "svm-var", "volatility_lags": 0, "state_lags": 1, "feedback_lags": 0}
    model = make_model(options, noise(40, 3), blocks=blocks, standardize=True)
    draws = posterior(model, 5, 5)
    assert model.paths()["uncertainty"].read(draws).shape == (5, 39, count)
    assert np.isfinite(model.future(draws, 3, make_generator(0)).paths()).all()
    assert any("equal sizes" in notice for notice in model.notices) == (count == 3)


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ({}, "named `blocks`"),
        ({"macro": ["a"]}, "leaves out b"),
        ({"macro": ["a", "b"], "financial": ["b"]}, "'b' twice"),
        ({"macro": ["a", "b"], "financial": []}, "empty block"),
    ],
)
def test_bad_blocks_are_refused(blocks, message):
    with pytest.raises(InputError, match=message):
        make_model("svm-var", noise(20, 2), blocks=blocks)
