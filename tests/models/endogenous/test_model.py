"""The endogenous-uncertainty model against its equations, simulated plainly."""

import numpy as np
import pytest
from scipy import stats

from svcli.errors import InputError
from svcli.models.endogenous import dynamics as endogenous_dynamics
from svcli.models.endogenous.evidence import weakly_identified
from svcli.models.futures.predictive import normals
from svcli.numerics.random.seeding import make_generator
from svcli.parts.covariance.base import Covariance
from tests.building import make_model, noise, posterior

# Columns: intercept, then the lags of a, b and ln m. In the first two rows, equation 1.
COEFFICIENTS = np.array([[0.2, 0.4, 0.1, 0.2], [-0.1, -0.2, 0.3, 0.1], [0.0, 0.1, 0.0, 0.8]])
IMPACT = np.array([[1.0, 0.0], [-0.6, 1.0]])
EFFECT, FEEDBACK, SD = np.array([-0.8, 0.5]), np.array([-0.4, 0.25]), 0.4
PERSISTENCE, STEP = 0.9, 0.3


def step(last, log_h, shocks):
    """Equations 1 to 3, for rows of last values."""
    means = COEFFICIENTS[:, 0] + last @ COEFFICIENTS[:, 1:].T
    log_m = means[..., 2:] + shocks[..., :2] @ FEEDBACK[:, None] + SD * shocks[..., 2:]
    errors = (np.exp(0.5 * (log_m + log_h)) * shocks[..., :2]) @ np.linalg.inv(IMPACT).T
    return np.concatenate([means[..., :2] + EFFECT * log_m + errors, log_m], axis=-1)


def artificial(rows):
    rng, values, log_h = np.random.default_rng(3), np.zeros((rows, 3)), np.zeros((rows, 2))
    shocks = rng.standard_normal((rows, 3))
    for t in range(1, rows):
        log_h[t] = PERSISTENCE * log_h[t - 1] + STEP * rng.standard_normal(2)
        values[t] = step(values[t - 1], log_h[t], shocks[t])
    return values, log_h[1:], shocks[1:]


def build(values, restrict=None, **keys):
    return make_model(
        {"type": "endogenous", "uncertainty": "c", "restrict": restrict}, values, **keys
    )


def at_the_truth(count=1):
    values, log_h, shocks = artificial(6)
    draw = {
        "coefficients": COEFFICIENTS + np.outer([*EFFECT, 0], COEFFICIENTS[2]),
        "impact": IMPACT, "effect": EFFECT, "feedback": FEEDBACK, "log_variance": log_h,
        "uncertainty_variance": np.array([SD**2]), "volatility_level": np.zeros(2),
        "persistence": np.full(2, PERSISTENCE), "volatility_variance": np.full(2, STEP**2),
    }  # fmt: skip
    draws = {key: np.repeat(value[None], count, axis=0) for key, value in draw.items()}
    return build(values), draws | {"log_likelihood": np.arange(float(count))}, shocks


def test_known_parameters_are_recovered_in_their_own_units():
    units = np.array([100.0, 0.1, 1.0])
    model = build(artificial(600)[0] * units, standardize=True)
    assert (model.panel.center[2], model.panel.scale[2]) == (0, 1)
    draws, views = posterior(model, 100, 300), model.parameters()
    truth = {
        "effect": EFFECT * units[:2],
        "feedback": FEEDBACK,
        "uncertainty_variance": SD**2,
        "impact": IMPACT[1, 0] * units[1] / units[0],
        "structural_coefficients": (COEFFICIENTS[:2] * units[:2, None] / [1, *units]).ravel(),
    }
    for name, value in truth.items():
        found = views[name].read(draws)
        assert np.all(np.abs(found.mean(axis=0) - value) < 3.5 * found.std(axis=0)), name
    assert np.all(views["feedback"].read(draws).std(axis=0) < 0.06)
    found = model.findings(lambda most: iter([draws]), ["feedback"])
    assert not found.warnings
    assert found.columns["feedback"]["p_negative"].tolist() == [1, 0]
    assert found.columns["feedback"]["joint_bayes_factor"][0] < 1e-3


def test_the_analysis_sees_the_true_shocks_and_variances():
    model, draws, shocks = at_the_truth()
    system = model.reduced_form(draws, np.arange(5))
    recovered = system.recover(model.innovations(draws)[..., None])
    np.testing.assert_allclose(recovered[0, ..., 0], shocks)
    np.testing.assert_allclose(
        system.loading, Covariance.loadings(model.covariance, draws, slice(None))
    )
    np.testing.assert_allclose(model.covariance.variances(draws), (system.loading**2).sum(axis=-1))
    parts = model.volatility_components(by_shock=False).read(draws)
    np.testing.assert_allclose(parts.sum(axis=-1), model.covariance.variances(draws))
    calmest = model.volatility.observed.argmin()
    np.testing.assert_allclose(parts[0, calmest, :, 0], system.loading[0, calmest, :, 2] ** 2)


def responses(model, draws, shocks, horizon=3):
    return model.responses(draws, 2, None, np.array(shocks), np.ones((1, len(shocks))), horizon)


def test_generalized_responses_are_the_mean_gap_between_two_scenarios():
    model, draws, _ = at_the_truth(400)
    rng, count = np.random.default_rng(0), 40_000
    paths, log_h = np.tile(model.panel.values[2], (4, count, 1)), draws["log_variance"][0, 2]
    found = responses(model, draws, [0, 1, 2])
    for horizon in range(4):
        shocks = rng.standard_normal((count, 3)) * [1, 1, 0]
        paths = step(paths, log_h, shocks + np.eye(4, 3)[:, None] * (horizon == 0))
        log_h = PERSISTENCE * log_h + STEP * rng.standard_normal((count, 2))
        expected = (paths[:3] - paths[3]).mean(axis=1).T
        np.testing.assert_allclose(found[:, horizon].mean(axis=0), expected, atol=0.01)
    impulse = model.reduced_form(draws, np.array([2])).impulse
    np.testing.assert_allclose(found[:, 0].diagonal(axis1=1, axis2=2), impulse[:, 0])


def test_a_response_does_not_depend_on_what_else_is_asked(monkeypatch):
    model, draws, _ = at_the_truth(5)
    whole = responses(model, draws, [0, 1, 2])
    monkeypatch.setattr(endogenous_dynamics, "_NUMBERS_AT_ONCE", 1)
    part = responses(model, {key: value[3:] for key, value in draws.items()}, [2], horizon=2)
    np.testing.assert_allclose(part, whole[3:, :3, :, 2:], atol=1e-12)


def test_the_predictive_distribution_is_that_of_the_equations():
    count, rng = 40_000, np.random.default_rng(1)
    model, draws, _ = at_the_truth(count)
    paths, log_h = model.panel.values[-1], draws["log_variance"][:, -1]
    for _ in range(2):
        log_h = PERSISTENCE * log_h + STEP * rng.standard_normal((count, 2))
        paths = step(np.broadcast_to(paths, (count, 3)), log_h, rng.standard_normal((count, 3)))
    future = model.future(draws, 2, make_generator(0))
    ((_, normal),) = normals([future], [2])
    np.testing.assert_allclose(normal.value, future.paths()[:, 1], atol=1e-9)
    for share in (0.02, 0.3, 0.7, 0.98):
        point = np.quantile(paths, share, axis=0)
        below = stats.norm.cdf(point, normal.mean, normal.sd()).mean(axis=0)
        np.testing.assert_allclose(below, share, atol=5 * np.sqrt(share * (1 - share) / count))
    from_normals = normal.mean + (normal.factor @ rng.standard_normal((count, 3, 1)))[..., 0]
    for values in (normal.value, from_normals):
        np.testing.assert_allclose(stats.spearmanr(values)[0], stats.spearmanr(paths)[0], atol=0.02)


@pytest.mark.parametrize("restrict", [None, "effect"])
def test_bayes_factors_are_the_posterior_density_at_zero_over_the_prior(restrict):
    """A short sample, so that many draws fall near zero and can simply be counted."""
    model = build(
        noise(16, 3) * [1, 1, 0.3], restrict, priors={"uncertainty": {"effect_variance": 1}}
    )
    draws = posterior(model, 50, 1500)
    some = {key: value[::5] for key, value in draws.items()}
    found = model.findings(lambda most: iter([some if most else draws]), ["feedback"])
    ratios = draws["feedback"] / np.sqrt(draws["uncertainty_variance"])
    radius = 0.5 * ratios.std(axis=0)
    near, mass = np.abs(ratios) < radius, 2 * stats.norm.cdf(radius) - 1
    columns = found.columns["feedback"]
    np.testing.assert_allclose(columns["bayes_factor"], near.mean(axis=0) / mass, rtol=0.2)
    assert columns["joint_bayes_factor"][0] == pytest.approx(near.all(1).mean() / mass.prod(), 0.3)
    assert bool(found.warnings) == (restrict is None)


def test_identification_is_weak_if_the_ridge_stays_open_or_the_prior_closes_it():
    ratios = noise(2000, 3) * [0.05, 0.3, 0.1]
    assert weakly_identified(ratios, 1.0).tolist() == [False, True, False]
    assert weakly_identified(ratios, 0.02).tolist() == [False, True, True]


def test_the_place_of_the_uncertainty_among_the_variables_changes_nothing():
    values = noise(20, 3)
    first = build(values[:, [2, 0, 1]], names=["c", "a", "b"])
    np.testing.assert_array_equal(
        posterior(first, 2, 2)["effect"], posterior(build(values), 2, 2)["effect"]
    )
    assert build(values, ordering="reverse").panel.names == ("b", "a", "c")


@pytest.mark.parametrize(
    ("values", "keys", "message"),
    [
        (noise(20, 2), {}, "`uncertainty` names 'c', no variable"),
        (noise(20, 1), {"names": ["c"]}, "at least one economic variable"),
        (noise(20, 3) * 10 + 25, {}, "give it `transform: log`"),
        (np.vstack([noise(20, 3), [0, 0, np.nan]]), {}, "no missing cell, and it lacks 1961-09"),
        (noise(20, 3), {"ordering": ["c", "a"]}, "leaves out b"),
    ],
)
def test_a_spec_that_cannot_work_is_refused(values, keys, message):
    with pytest.raises(InputError, match=message):
        build(values, **keys)


def test_a_shocks_part_of_a_residual_follows_the_dates_volatility():
    model = make_model({"type": "endogenous", "uncertainty": "b"}, noise(30, 2))
    system = model.reduced_form(posterior(model, 20, 2), np.arange(2))
    directions = system.loading[0, :, 0, 0] / system.loading[0, :, 1, 0]
    assert directions[0] != pytest.approx(directions[1])
    assert not system.steady  # or a historical decomposition would use the first date's for all
