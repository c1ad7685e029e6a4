"""`factor-sv-var`."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.errors import InputError
from svcli.models.factor import covariance, loadings
from svcli.models.factor import model as factor_model
from svcli.models.futures.conditioning import Conditioning
from svcli.models.futures.scenario import Scenario
from svcli.numerics.random.seeding import make_generator
from svcli.parts.draws import ALL
from tests.building import make_model, noise, posterior
from tests.joint_distribution import assert_right, assert_wrong
from tests.models.var_sv.test_joint import COEFFICIENTS, OUTLIERS, VOLATILITY
from tests.numerics.helpers import seeds
from tests.parts.test_irregular_data import SHORT, holed


def tiny(values, factors=2, errors="normal", floor=0.01, mean="intercept"):
    volatility = VOLATILITY | {"level_variance": 0.5, "floor": floor}
    priors = {"coefficients": COEFFICIENTS, "volatility": volatility}
    choice = {"type": "factor-sv-var", "factors": factors, "mean": mean}
    return make_model(choice, values, errors=errors, priors=priors)


def fit_of_the_factors(model, state):
    """The factors belong to the data only after a sweep, so a draw of the prior gets its own."""
    if state not in model.swept:
        model.covariance.draw_factors(state, make_generator(len(model.swept)))
    model.swept.add(state)
    precision = model.covariance.precision(state)[model.covariance.own]
    return {"own shocks": np.tanh(model.covariance.own_shocks(state) ** 2 * precision).mean(axis=1)}


def joint(model):
    model.swept = set()
    return SHORT | {"extra": fit_of_the_factors}


@given(seeds, st.integers(1, 3))
def test_the_regressions_are_those_of_dense_algebra(seed, size):
    design, targets, weights = noise(size, 6, seed), noise(4, 6, seed + 1), np.exp(noise(4, 6))
    priors, normals = np.exp(noise(4, size, 2)), make_generator(seed).standard_normal((4, size))
    found = loadings.draw_regressions(design, targets, weights, priors, make_generator(seed))
    for i in range(4):
        precision = design * weights[i] @ design.T + np.diag(priors[i])
        mean = np.linalg.solve(precision, design @ (weights[i] * targets[i]))
        np.testing.assert_allclose(np.linalg.cholesky(precision).T @ (found[i] - mean), normals[i])


@given(seeds, st.integers(1, 3))
def test_the_whitening_undoes_each_dates_covariance_and_labels_change_none(seed, factors):
    model = tiny(noise(6, 4), factors)
    state = model.draw_prior(make_generator(seed))
    state[model.covariance.common].reference = noise(4, factors, seed)
    roots = model.covariance.loadings(model.as_batch(model.covariance.labelled(state)), ALL)[0]
    white = np.moveaxis(model.covariance.whitening(state).impact, 2, 0) @ roots
    np.testing.assert_allclose(white @ white.swapaxes(1, 2) - np.eye(4), 0, atol=1e-8)


def test_the_sweep_keeps_the_joint_distribution():
    assert_right(model := tiny(noise(6, 3)), **joint(model))


@pytest.mark.parametrize(
    ("most", "mean"), [(0, "steady-state"), (25, "intercept")], ids=["given the factors", "without"]
)
def test_it_holds_with_gaps_outliers_and_a_high_floor(monkeypatch, most, mean):
    monkeypatch.setattr(factor_model, "_MOST_INTEGRATED", most)
    assert_right(model := tiny(holed(2), 1, OUTLIERS, 0.2, mean), **joint(model))


def test_it_fails_without_the_prior_of_the_factors_level(monkeypatch):
    exact = covariance.draw_row_shifts
    monkeypatch.setattr(
        covariance, "draw_row_shifts", lambda *known: exact(*known[:-1], -known[-1])
    )
    assert_wrong(model := tiny(noise(6, 3)), **joint(model))


@pytest.fixture(scope="module")
def recovered():
    rng, logs = np.random.default_rng(0), np.zeros((700, 10))
    for t in range(1, 700):
        logs[t] = 0.95 * logs[t - 1] + rng.normal(0, 0.25, 10)
    truth = np.column_stack([np.linspace(1, 2, 8), np.tile([1, -0.5], 4)])
    shocks = np.exp(logs / 2) * rng.standard_normal((700, 10))
    values = 10 * (0.6 * shocks[:, :8] + shocks[:, 8:] @ truth.T)
    model = make_model({"type": "factor-sv-var", "factors": 2}, values, standardize=True)
    sds = 10 * np.sqrt(0.36 * np.exp(logs[1:, :8]) + np.exp(logs[1:, 8:]) @ truth.T**2)
    return model, posterior(model, 400, 300), 10 * truth * np.exp(logs[:, 8:].mean(axis=0) / 2), sds


def test_it_recovers_the_loadings_and_the_volatilities(recovered):
    model, draws, truth, sds = recovered
    found = model.parameters()["loadings"].read(draws).mean(axis=0)
    np.testing.assert_allclose(found.reshape(8, 2), truth, atol=2.5)
    low, high = np.percentile(model.paths()["sd"].read(draws), [5, 95], axis=0)
    assert 0.82 < ((low < sds) & (sds < high)).mean() < 0.97
    parts = model.volatility_components(True).read(draws)
    np.testing.assert_allclose(parts.sum(axis=3), model.paths()["variance"].read(draws))


def test_a_scenario_gives_what_the_free_futures_near_it_give(recovered):
    model, draws, *_ = recovered
    rng = make_generator(1)
    free = np.vstack([model.future(draws, 1, rng).paths()[:, 0] for _ in range(150)])
    value = np.percentile(free[:, 7], 90)
    near = free[np.argsort(np.abs(free[:, 7] - value))[:1500]]
    outlook = model.outlook(draws, 1, rng)
    given = Conditioning(Scenario(np.array([0]), np.array([7]), np.array([value])), outlook, 2000)
    batches = given.simulate([outlook], given.weigh([outlook], rng), 1, rng)
    paths = np.vstack([paths[:, 0, :8] for _, paths, _ in batches])
    assert (np.abs(paths.mean(axis=0) - near.mean(axis=0)) < 0.12 * free.std(axis=0)).all()
    np.testing.assert_allclose(paths.std(axis=0)[:7], near.std(axis=0)[:7], rtol=0.12)


def test_too_many_factors_and_a_variable_with_a_factors_name_are_refused():
    with pytest.raises(InputError, match="`factors` is 3"):
        tiny(noise(9, 3), 3)
    with pytest.raises(InputError, match="'factor_1' is the name of a factor"):
        make_model("factor-sv-var", noise(9, 3), names=["a", "factor_1", "c"])
