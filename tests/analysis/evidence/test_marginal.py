"""Marginal likelihoods, against their definition."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import logsumexp

from svcli.analysis.evidence import marginal
from svcli.analysis.evidence.bridge import FittedDensity, bridge
from svcli.analysis.evidence.kernels import grid_filter, plain
from svcli.data.sample import Sample
from svcli.models.registry import build_model, validate_spec
from svcli.numerics.random.seeding import make_generator
from svcli.runs.backtests.origin import Task, run_origin
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.plan import Plan
from tests.building import make_model, noise
from tests.joint_distribution import floor_penalty
from tests.models.var_sv.test_joint import OUTLIERS, VOLATILITY
from tests.numerics.helpers import seeds

TIGHT = {"scale": 0.2, "intercept_variance": 0.3}
DUMMIES = {"sum_of_coefficients": "estimate", "initial_observation": 2}
FLOORED = VOLATILITY | {"floor": 0.2}
TINY = {
    "oi-var-sv": (
        "normal",
        {"coefficients": TIGHT, "volatility": FLOORED, "impact": {"scale_variance": 0.3}},
    ),
    "cs-var-sv": (
        OUTLIERS,
        {"coefficients": TIGHT | DUMMIES, "volatility": FLOORED | {"level_variance": 0.5}},
    ),
    "common-sv-var": (
        "student-t",
        {"coefficients": TIGHT | DUMMIES, "volatility": FLOORED | {"level_variance": 0.5}},
    ),
    "ar-sv": ("normal", {"coefficients": TIGHT, "volatility": {"drift": 0.3, "floor": 0.2}}),
    "ar": (OUTLIERS, {"coefficients": TIGHT}),
}


def estimate(model, draws=200, seed=1):
    return marginal.log_marginal_likelihood(model, Plan.fixed(50), draws, seed)


def by_definition(model, count):
    """The likelihood's mean under the prior, and that mean's error."""
    rng = make_generator(0)
    states = (model.draw_prior(rng) for _ in range(count))
    logs = np.array([(model.covariance.log_likelihood(s), floor_penalty(model, s)) for s in states])
    above, below = np.exp(logs[:, 0] - logs[:, 1]), np.exp(-logs[:, 1])
    error = (above / above.mean() - below / below.mean()).std() / count**0.5
    return np.log(above.mean() / below.mean()), error


def tiny(name):
    return make_model(name, noise(5, 2, 3), errors=TINY[name][0], priors=TINY[name][1])


@given(seeds, st.integers(1, 6), st.floats(-0.5, 0.99), st.floats(0.01, 1))
def test_the_filter_is_a_plain_sum_over_a_fine_grid(seed, members, persistence, variance):
    squares, law = (noise(12, members, seed) ** 2).sum(axis=1), (persistence, variance, 0.3, 0.5)
    density = stats.loggamma(members / 2, np.log(2)).pdf
    points = grid_filter.TABLE_START + grid_filter.TABLE_STEP * np.arange(grid_filter.TABLE_SIZE)
    bounds = np.array([[-8.0], [8.0]]) + 0.3 * noise(2, 12, seed)
    found = grid_filter.log_integral(np.log(squares), density(points), members, law, *bounds)
    grid = np.linspace(-9, 9, 300)
    expected = plain.log_integral(lambda t, x: density(np.log(squares[t]) - x), 12, law, grid)
    assert found == pytest.approx(expected, abs=2e-3)


def test_the_bridge_finds_an_integral_of_one_and_knows_its_error():
    rng, scores = np.random.default_rng(0), []

    def draw(count):
        return np.log(rng.gamma(2, size=(count, 30))).cumsum(axis=1)

    density = FittedDensity(draw(300))
    for _ in range(60):
        own, others = (
            stats.loggamma(2).logpdf(np.diff(x, prepend=0)).sum(axis=1) - density.log_density(x)
            for x in (draw(200), density.draw(200, rng))
        )
        found = bridge(own, others)
        scores.append(found.log_integral / found.error)
    assert abs(np.mean(scores)) < 0.4 and 0.7 < np.std(scores) < 1.3
    apart = bridge(own + 50, others - 50)
    assert apart.overlap < 1 and apart.error > 50


@pytest.mark.parametrize("name", TINY)
def test_it_is_the_likelihoods_mean_under_the_prior(name):
    model = tiny(name)
    found, (expected, error) = estimate(model), by_definition(model, 2000)
    assert np.hypot(found.error, error) < 0.2
    assert found.value == pytest.approx(expected, abs=3.5 * np.hypot(found.error, error))


def test_integrating_out_the_coefficients_or_the_volatility_gives_the_same(monkeypatch):
    values = noise(30, 3) * np.repeat([1, 4], 15)[:, None]
    model = make_model("common-sv-var", values, priors={"volatility": {"floor": 0}})
    one = estimate(model)
    monkeypatch.setattr(marginal, "_FEW_COEFFICIENTS", 0)
    other = estimate(model)
    assert 0 < abs(one.value - other.value) < 3.5 * np.hypot(one.error, other.error) < 0.7


def test_a_gap_in_the_levels_is_integrated_out_in_the_datas_units():
    levels = 50 * noise(21, 2).cumsum(axis=0)
    levels[10, 0] = np.nan
    sample = Sample.from_array(np.diff(levels, axis=0), "ab")
    sample = replace(sample, levels=levels, transforms=("diff", "diff"))
    priors = {"coefficients": {"type": "conjugate", "tightness": 0.3}}
    spec = validate_spec({"model": "bvar", "data": "none", "lags": 1, "priors": priors})
    model, logs = build_model(spec, sample), []
    found, panel, mean = estimate(model), model.panel, model.mean
    for level in levels[9, 0] + np.arange(-400, 400, 10.0):
        levels[10, 0] = level
        panel.replace((np.diff(levels, axis=0) - panel.center) / panel.scale)
        logs.append(mean.prior.log_marginal(mean.gram(), 19, mean.prior.usual))
    expected = logsumexp(logs) + np.log(10) - 19 * np.log(panel.scale).sum()
    assert found.value == pytest.approx(expected, abs=3.5 * found.error) and found.error < 0.1


def by_scores(model, first, draws):
    """The sum of the one-step log scores from row `first` on."""
    schedule, total = Schedule(first - 1, len(model.sample.values) - 2, (1,), rewarm=20), 0.0
    task = Task(model.spec, Plan.fixed(100, draws), schedule, 0, model.sample, np.empty(0), None)
    for origin in schedule.origins:
        known, actuals = (f(model.sample, origin) for f in (schedule.known_at, schedule.actuals))
        outcome = run_origin(replace(task, origin=origin, known=known, actuals=actuals))
        task, total = (
            replace(task, states=outcome.states),
            total + outcome.results["joint_log_score"][0],
        )
    return total


def unchanging(rows):
    """Its prior takes nothing from the data, and so is the same in each window."""
    priors = {
        "coefficients": {"type": "minnesota", "other": 1e-9, "intercept_variance": 0},
        "impact": {"units": "series"},
        "volatility": {"floor": 0},
    }
    values = noise(24, 2) @ [[1, 0.5], [0, 1]] * np.linspace(0.5, 2, 24)[:, None]
    return make_model("oi-var-sv", values[:rows], priors=priors, sampler={"chains": 1})


def test_it_grows_by_the_sum_of_the_one_step_scores():
    growth = estimate(unchanging(24), 300).value - estimate(unchanging(21), 300).value
    assert growth == pytest.approx(by_scores(unchanging(24), 21, 500), abs=0.4)
