"""The steady-state and local means: their draws, and what they recover."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.models.futures.predictive import conditional_means
from svcli.models.registry import build_model
from svcli.numerics.linalg.plain import relaxed_step
from svcli.numerics.random.seeding import make_generator
from svcli.parts.mean import local, steady_state
from svcli.parts.mean.deviations import by_lag, draw_shift
from svcli.parts.mean.kernels import plain
from svcli.parts.mean.kernels.trends import draw_trends
from svcli.parts.whitening import Whitening, apply_impact
from tests.building import make_model, noise, posterior
from tests.joint_distribution import assert_right, assert_wrong

shapes = st.tuples(st.integers(0, 99), st.integers(1, 3), st.integers(1, 3), st.booleans())
PERIODS = 6


def equations(seed, size, lags, drifts):
    rng = np.random.default_rng(seed)
    impact = rng.normal(size=(size, size, PERIODS if drifts else 1))
    given = Whitening(impact, 0.1 + rng.random((size, PERIODS)))
    return rng, rng.normal(size=(size, lags + 1, size)), given, rng.normal(size=(size, PERIODS))


@given(shapes)
def test_trends_equal_dense_draws(shape):
    (rng, slopes, (impact, precision), shocks), (_, size, lags, _) = equations(*shape), shape
    weights, targets, paths, paces = 0.1 + rng.random((4, size, PERIODS + lags))
    medians, steps, sds = 0.2 + rng.random((3, size))
    rest = precision, weights, targets, medians, 0.7, steps, paces, sds, paths, shocks
    every = np.broadcast_to(impact, (size, size, PERIODS))
    expected = plain.draw_trends(make_generator(1), slopes, every, *rest)
    draw_trends(make_generator(1), slopes, impact, *rest)
    np.testing.assert_allclose(sds, expected[0])
    np.testing.assert_allclose(paths, expected[1], atol=1e-8)


@given(shapes)
def test_a_shift_is_a_dense_regression(shape):
    (rng, slopes, given, residuals), (_, size, lags, _) = equations(*shape), shape
    basis, slope = rng.normal(size=(size, 2, PERIODS + lags)), rng.normal(size=(size, 2))
    moves = [
        sum(np.outer(slopes[j, lag], path[lags - lag :][:PERIODS]) for lag in range(lags + 1))
        for j in range(size)
        for path in basis[j]
    ]
    y, *x = (
        (apply_impact(given.impact, u) * given.precision**0.5).ravel() for u in (residuals, *moves)
    )
    x, normals = np.array(x), make_generator(1).standard_normal(2 * size)
    expected = relaxed_step(x @ x.T + np.eye(2 * size), slope.ravel() - x @ y, normals, 0.0)
    prior = np.tile(np.eye(2), (size, 1, 1)), slope
    drawn = draw_shift(by_lag(basis, PERIODS), slopes, prior, residuals, given, make_generator(1))
    np.testing.assert_allclose(drawn.ravel(), expected, atol=1e-8)


def anchored(model, anchors):
    spec = model.spec.model_copy(update={"anchors": {"a": {"column": "survey"}}})
    return build_model(spec, replace(model.sample, anchors=anchors))


def tiny(mean, **priors):
    values = noise(8, 2)
    values[4, 1] = np.nan
    priors["coefficients"] = {"own": 0.3, "other": 0.2}
    model = {"type": "bvar", "mean": mean}
    return make_model(model, values, 2, exogenous=1 + noise(8, 1, 1), priors=priors)


def tiny_steady_state():
    return tiny("steady-state", steady_state={"a": {"constant": [0, 2], "x1": [-1, 0]}})


def tiny_local():
    """Its anchors are data too, and are simulated with the rest."""
    anchors = np.full((8, 2), np.nan)
    anchors[[0, 3, 6], 0] = 0.0
    model = anchored(tiny("local", local_mean={"drift": 2, "anchor_sd": 1}), anchors)
    simulate = model.simulate

    def with_anchors(state, rng):
        own = state[model.mean]
        model.mean.anchors = rng.normal(own.walks, own.errors**0.5)
        simulate(state, rng)

    model.simulate = with_anchors
    return model


@pytest.mark.parametrize("build", [tiny_steady_state, tiny_local])
def test_the_sweep_keeps_the_joint_distribution(build):
    assert_right(build(), chains=60, length=10, reference=600)


def test_it_fails_if_a_shift_ignores_the_priors_slope(monkeypatch):
    def flawed(windows, slopes, prior, *rest):
        return draw_shift(windows, slopes, (prior[0], 0 * prior[1]), *rest)

    monkeypatch.setattr(steady_state, "draw_shift", flawed)
    assert_wrong(tiny_steady_state(), chains=30, length=10, reference=300)


def test_it_fails_if_the_trends_ignore_the_anchors_and_the_first_row(monkeypatch):
    monkeypatch.setattr(
        local, "draw_trends", lambda *known: draw_trends(*known[:4], known[4] / 100, *known[5:])
    )
    assert_wrong(tiny_local(), chains=30, length=10, reference=300)


def test_a_mean_drifts_at_the_pace_of_its_series():
    values = noise(400, 2) * np.repeat([[4, 1], [1, 1]], 200, axis=0)
    values[300, 1], values[100:110, 1] = 30, np.nan
    calming, steady = local.paces(values, 10)
    assert calming[:150].mean() / calming[250:].mean() == pytest.approx(4, rel=0.2)
    assert 0.5 < steady.min() < steady.max() < 2


def cycles(rows):
    values = noise(rows, 2)
    for t in range(1, rows):
        values[t] += np.array([[0.5, 0.2], [0.0, 0.3]]) @ values[t - 1]
    return values


def test_a_steady_state_is_recovered_in_the_users_units():
    early = (np.arange(300) < 100).astype(float)
    values = cycles(300) * [1, 50] + [2, 700] + np.outer(early, [3, -100])
    model = {"type": "bvar", "mean": "steady-state"}
    model = make_model(model, values, standardize=True, exogenous=early)
    found = model.parameters()["steady_state"].read(posterior(model, 50, 200))
    assert (np.abs(found.mean(axis=0) - [2, 3, 700, -100]) < 3 * found.std(axis=0)).all()
    assert (found.std(axis=0) < [0.3, 0.5, 10, 15]).all()


def test_a_narrow_interval_sets_the_long_run_forecast():
    priors = {"steady_state": {"b": {"constant": [649.9, 650.1], "x1": [9.9, 10.1]}}}
    model = {"type": "bvar", "mean": "steady-state"}
    values, step = cycles(80) * [1, 50] + [2, 700], np.arange(80) % 2.0
    model = make_model(model, values, 2, True, exogenous=step, priors=priors, ordering="reverse")
    ahead = replace(model.sample, exogenous=np.append(step, np.full(60, 2.0))[:, None])
    model = build_model(model.spec, ahead)
    means = conditional_means(model.future(posterior(model, 30, 50), 60, make_generator(1)))
    assert np.median(model.panel.in_own_units(means)[:, -1, 0]) == pytest.approx(670, abs=0.2)


@pytest.fixture(scope="module")
def drifting():
    trend = 0.15 * noise(300, 2, seed=3).cumsum(axis=0)
    model, priors = {"type": "bvar", "mean": "local"}, {"local_mean": {"drift": 0.25}}
    model = make_model(model, trend + cycles(300), standardize=True, priors=priors)
    return model, trend, posterior(model, 100, 300)


def test_a_local_mean_is_recovered(drifting):
    model, trend, draws = drifting
    found = model.paths()["trend"].read(draws)
    low, high = np.percentile(found, [2.5, 97.5], axis=0)
    assert ((low < trend[1:]) & (trend[1:] < high)).mean() > 0.8
    assert (found.mean(axis=0) - trend[1:]).std() < 0.7 * trend.std(axis=0).mean()


def test_an_anchor_pins_it_where_it_is_seen(drifting):
    model, trend, _ = drifting
    anchors = np.full(trend.shape, np.nan)
    anchors[150::3, 0] = trend[150::3, 0] + 0.1 * noise(50, 1)[:, 0]
    model = anchored(model, anchors)
    draws = posterior(model, 100, 100)
    errors = model.paths()["trend"].read(draws)[..., 0] - trend[1:, 0]
    assert errors[:, 150:].std() < 0.25 < errors[:, :100].std()
    drift = model.parameters()["local_mean_drift"].read(draws)[:, 0]
    assert drift.mean() == pytest.approx(0.15 * 12**0.5, rel=0.3)


def test_forecasts_start_at_the_last_mean_and_spread_as_it_drifts(drifting):
    model, _, draws = drifting
    ends = conditional_means(model.future(draws, 100, make_generator(1)))[:, -1]
    steps = (ends - draws["local_mean"][:, -1]) / draws["local_mean_sd"] / 10
    steps /= model.mean.paces[:, -1]
    assert abs(steps.mean()) < 0.15 and steps.std() == pytest.approx(1, abs=0.12)


def test_the_reduced_form_with_its_trend_rebuilds_the_data(drifting):
    model, _, draws = drifting
    system, values = model.reduced_form(draws, np.array([0])), model.panel.values
    means = model.mean.drawn_paths(draws, slice(None))
    x = np.concatenate([np.broadcast_to(values, means.shape), means], axis=-1)
    fitted = x[:, :-1] @ system.lags[:, 0].swapaxes(1, 2)
    np.testing.assert_allclose(fitted + model.innovations(draws), x[:, 1:], atol=1e-10)
