"""Futures under a scenario, against futures without one that are weighted by its density."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

from svcli.models.futures.conditioning import Conditioning
from svcli.models.futures.particles import Particles, effective_count
from svcli.models.futures.scenario import Scenario
from svcli.numerics.random.seeding import make_generator
from tests.building import make_model, noise, posterior

DRAWS, COPIES, FUTURES = 200, 300, 3000
BLOCKS = {"blocks": {"one": ["a", "b"], "two": ["c"]}}
MODELS = {
    "AR(1)": ("oi-var-sv", {}),
    "outliers": ("oi-var-sv", {"errors": "outliers"}),
    "random walk": ("cvar-sv", {"errors": "student-t"}),
    "constant": ("bvar", {"errors": {"type": "outliers", "probability": 0.1, "largest": 6}}),
    "drifting": ({"type": "tvp-var-sv", "training": 20}, {}),
    "drifting impact": ("oi-tvp-var-sv", {}),
    "index": ("mai-sv", BLOCKS),
    "in mean": ("svm-var", BLOCKS | {"errors": "outliers"}),
    "endogenous": ({"type": "endogenous", "uncertainty": "c"}, {"errors": "student-t"}),
}


@cache
def fitted(name):
    """Persistent series whose volatilities move a lot, and end low for `a`."""
    shocks = noise(90, 3, 1) * np.exp(np.cos(np.arange(90)[:, None] / [9.5, 6, 20]))
    values = shocks @ np.array([[1.0, 0.5, 0.1], [0.4, 1.0, 0.1], [0.0, 0.3, 0.3]])
    for t in range(1, 90):
        values[t] += 0.8 * values[t - 1]
    family, keys = MODELS[name]
    model = make_model(family, values, standardize=True, **keys)
    return model, posterior(model, 100, DRAWS)


def conditioned(model, draws, scenario, horizon, count=FUTURES):
    rng = make_generator(1)
    outlooks = [model.outlook(draws, horizon, rng)]
    conditioning = Conditioning(scenario, outlooks[0], count)
    with np.errstate(all="ignore"):
        particles = conditioning.weigh(outlooks, rng)
        found = list(conditioning.simulate(outlooks, particles, horizon, rng))
    return np.concatenate([paths for _, paths, _ in found])[..., :3]


def repeated(model, draws, copies):
    """Of each path, only the last date matters here."""
    dated = {key for key, dims in model.parts.stored.items() if "date" in dims}
    return {k: (v[:, -3:] if k in dated else v).repeat(copies, axis=0) for k, v in draws.items()}


def free_futures(model, draws, horizon):
    future = model.future(repeated(model, draws, COPIES), horizon, make_generator(2))
    return future, future.paths()


def weights_of(future, paths, step, variable, value):
    """The density of the value, given all that was simulated before its step."""
    row = np.broadcast_to(future.loadings, (*paths.shape, 3))[:, step, variable]
    mean = paths[:, step, variable] - (row * future.shocks[:, step]).sum(axis=1)
    return stats.norm.pdf(value, mean, np.linalg.norm(row, axis=1))


def worst_gap(paths, reference, weights):
    """Between the shares of each that lie under the first's 10th, 50th and 90th percentiles."""
    levels = np.array([0.1, 0.5, 0.9])
    below = reference[:, None] < np.quantile(paths, levels, axis=0)
    shares = np.tensordot(weights / weights.sum(), below, 1)
    return np.abs(shares.T - levels).max()


@pytest.mark.parametrize("name", MODELS)
def test_a_scenario_agrees_with_importance_weighting(name):
    model, draws = fitted(name)
    future, paths = free_futures(model, draws, 3)
    value = np.quantile(paths[:, 2, 0], 0.98)
    scenario = Scenario(np.array([2]), np.array([0]), np.array([value]))
    weights = weights_of(future, paths, 2, 0, value)
    assert effective_count(weights) > 1000
    found = conditioned(model, draws, scenario, 3)
    np.testing.assert_allclose(found[:, 2, 0], value, atol=1e-9)
    assert worst_gap(found[:, :2], paths[:, :2], weights) < 0.04
    if not future.feedback:
        shocks_alone = scenario.impose(future).paths()
        assert worst_gap(shocks_alone[:, :2], paths[:, :2], weights) > 0.05


@pytest.mark.parametrize(
    ("name", "variable"), [("AR(1)", 0), ("in mean", 0), ("endogenous", 0), ("endogenous", 2)]
)
def test_the_volatility_that_it_implies_lasts_past_its_end(name, variable):
    model, draws = fitted(name)
    _, paths = free_futures(model, draws, 4)
    low, value, high = np.quantile(paths[:, 0, variable], [0.96, 0.975, 0.985])
    scenario = Scenario(np.array([0]), np.array([variable]), np.array([value]))
    found = conditioned(model, draws, scenario, 4)
    near = 1.0 * ((low < paths[:, 0, variable]) & (paths[:, 0, variable] < high))
    steps, free_steps = (np.abs(x[:, 1:] - 0.8 * x[:, :-1]) for x in (found, paths))
    assert worst_gap(steps, free_steps, near) < 0.05 < worst_gap(steps, free_steps, 1 + 0 * near)


@pytest.mark.parametrize("name", ["AR(1)", "outliers", "in mean", "endogenous"])
def test_an_absurd_scenario_holds_and_stays_finite(name, monkeypatch):
    monkeypatch.setattr("svcli.models.futures.conditioning._AMPLE_PARTICLES", 0)
    scenario = Scenario(np.array([0, 1, 3]), np.array([0, 0, 1]), np.array([300.0, 300.0, 0.0]))
    paths = conditioned(*fitted(name), scenario, 6, DRAWS)
    assert np.isfinite(paths).all()
    np.testing.assert_allclose(paths[:, [0, 1, 3], [0, 0, 1]] - scenario.values, 0, atol=1e-5)


def test_particles_find_a_known_posterior_but_leave_no_draw_alone():
    def run(log_weights):
        def likelihood(draws, normals):
            return log_weights[draws] - 2.0 * (normals[:, 0, 0] - 5.0) ** 2

        particles = Particles(likelihood, 400, (4000, 2, 2), make_generator(0))
        particles.run()
        return particles

    particles = run(np.log(1 + 2 * (np.arange(400) < 200)))
    assert (particles.draws < 200).mean() == pytest.approx(0.75, abs=0.03)
    np.testing.assert_allclose(particles.normals.mean(axis=0), [[4, 0], [0, 0]], atol=0.1)
    np.testing.assert_allclose(particles.normals.var(axis=0), [[0.2, 1], [1, 1]], rtol=0.12)
    assert run(-50.0 * np.arange(400)).effective_draws() > 10


@pytest.mark.parametrize("degrees", [2.1, 5.0, 60.0])
def test_student_scales_are_the_quantiles_of_their_law(degrees):
    tails, normals = fitted("random walk")[0].tails, np.linspace(-5, 7, 50)
    found = tails.from_normals({tails.key: np.array([[degrees]])}, normals[None, :, None])
    exact = degrees / stats.chi2.ppf(stats.norm.sf(normals), degrees)
    np.testing.assert_allclose(found.ravel(), exact, rtol=0.006)


def test_outlier_scales_have_their_probabilities():
    tails, normals = fitted("constant")[0].tails, stats.norm.ppf((np.arange(1000) + 0.5) / 1000)
    found = tails.from_normals(
        {tails.key: np.array([[0.1], [0.3]])}, np.tile(normals[:, None], (2, 1, 1))
    )
    counts = [np.bincount(np.sqrt(row.ravel()).astype(int))[1:].tolist() for row in found]
    assert counts == [[900, *[20] * 5], [700, *[60] * 5]]
