"""Missing cells, fat tails and exogenous regressors."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from svcli.data.sample import Sample
from svcli.models.registry import build_model, validate_spec
from svcli.numerics.random.seeding import make_generator
from svcli.parts.observation import latent_cells as gaps
from svcli.parts.volatility import fat_tails
from svcli.parts.volatility.fat_tails import SCALES
from tests.building import make_model, noise, posterior
from tests.joint_distribution import assert_right, assert_wrong, standardized_shocks
from tests.models.svm import test_joint as test_svm_joint
from tests.models.var_sv import test_joint as test_var_sv_joint

OUTLIERS = {"type": "outliers", "probability": 0.2, "weight": 10, "largest": 4}
STUDENT = {"type": "student-t", "rate": 0.5}
SHORT = {"chains": 60, "length": 10, "reference": 500, "largest": 10}


def holed(size=3):
    values = noise(7, size)
    values[[0, 2, 3, 3, 6], [1, 0, 0, 1, 1]] = np.nan
    return values


def order_invariant(errors):
    priors = {
        "coefficients": test_var_sv_joint.COEFFICIENTS,
        "volatility": test_var_sv_joint.VOLATILITY,
    }
    return make_model("oi-var-sv", holed(2), errors=errors, priors=priors)


def homoskedastic(errors):
    return make_model(
        "bvar", holed(2), errors=errors, priors={"coefficients": {"intercept_variance": 1}}
    )


def in_mean(errors="normal"):
    priors = test_svm_joint.PRIORS | {
        "uncertainty": {"feedback_sd": 0.25, "innovation_variance": 0.02}
    }
    return make_model("svm-var", holed(2), errors=errors, priors=priors, blocks={"all": ["a", "b"]})


@pytest.mark.parametrize(
    ("build", "errors"),
    [
        (order_invariant, STUDENT),
        (order_invariant, OUTLIERS),
        (homoskedastic, STUDENT),
        (homoskedastic, OUTLIERS),
    ],
)
def test_the_sweep_keeps_the_joint_distribution(build, errors):
    assert_right(build(errors), **SHORT)


def test_it_does_so_where_the_cells_feed_back_on_uncertainty():
    assert_right(in_mean(OUTLIERS), **SHORT, extra=test_svm_joint.innovations)


@pytest.mark.parametrize("errors", [STUDENT, OUTLIERS])
def test_it_fails_when_a_shared_scale_is_counted_once(errors):
    model = homoskedastic(errors)
    model.tails.members = 0.01
    assert_wrong(model, **SHORT)


def test_it_fails_without_the_conditional_mean_of_the_missing_cells(monkeypatch):
    exact = gaps.add_equations

    def dropped(*known):
        exact(*known[:-1], np.zeros_like(known[-1]))

    monkeypatch.setattr(gaps, "add_equations", dropped)
    assert_wrong(order_invariant("normal"), **SHORT | {"chains": 150, "reference": 1200})


@given(st.integers(0, 1000), st.sampled_from(["oi-var-sv", "svm-var", "tvp-var"]))
def test_the_cells_are_the_dense_normal_draw(seed, family):
    rng = make_generator(seed, 1)
    values = noise(12, 3, seed)
    values[2:][rng.random((10, 3)) < 0.25] = values[5, 1] = np.nan
    feedback, name = family == "svm-var", {"type": family}
    name |= {"feedback_lags": 2} if feedback else {}
    if family == "tvp-var":
        values, name = np.vstack([noise(30, 3, seed + 1), values]), name | {"training": 30}
    model = make_model(name, values, lags=2, blocks={"one": ["a", "b"], "two": ["c"]})
    state = model.start(rng)
    arrays = model.parts.pack(state)
    for key in sorted(
        arrays.keys() & {"coefficients", "impact", "state_coefficients", "coefficient_factors"}
    ):
        arrays[key][:] = 0.5 * rng.normal(size=arrays[key].shape)

    def shocks(cells):
        """All that the cells move, standardized."""
        state[model.gaps].cells = cells
        model.refresh(state)
        own = standardized_shocks(model, state).ravel()
        if not feedback:
            return own
        y, h = model.panel.values, np.vstack([np.zeros((2, 2)), arrays["common_log_variance"].T])
        past = np.hstack([h[2:-1], h[1:-2], y[2:-1], y[1:-2]])
        steps = h[3:] - past @ arrays["state_coefficients"].T
        return np.append(own, steps / np.sqrt(np.diag(arrays["state_covariance"])))

    count = len(state[model.gaps].cells)
    slopes = np.array([shocks(unit) - shocks(0 * unit) for unit in np.eye(count)])
    precision = slopes @ slopes.T
    expected = -np.linalg.solve(precision, slopes @ shocks(np.zeros(count)))
    expected += np.linalg.solve(
        np.linalg.cholesky(precision).T, make_generator(seed).normal(size=count)
    )
    model.gaps.draw(state[model.gaps], model.data_equations(state), make_generator(seed))
    np.testing.assert_allclose(state[model.gaps].cells, expected, rtol=1e-6, atol=1e-6)


def simulated(rows, seed=0):
    values = noise(rows, 3, seed) @ np.array([[1.0, 0.7, 0.0], [0.0, 0.7, 0.5], [0.0, 0.0, 1.0]])
    for t in range(1, rows):
        values[t] += 0.6 * values[t - 1]
    return values


def test_bands_cover_blanked_cells_at_their_nominal_rate():
    truth = simulated(1000)
    blank = np.random.default_rng(1).random(truth.shape) < 0.15
    model = make_model("oi-var-sv", np.where(blank, np.nan, truth), standardize=True)
    cells = model.parameters()["missing"].read(posterior(model, 100, 400))
    for level in (0.68, 0.9):
        low, high = np.quantile(cells, [0.5 - level / 2, 0.5 + level / 2], axis=0)
        error = (level * (1 - level) / blank.sum()) ** 0.5
        assert np.mean((low < truth[blank]) & (truth[blank] < high)) == pytest.approx(
            level, abs=3 * error
        )


def test_the_known_change_across_a_missing_level_holds_in_every_draw():
    levels = simulated(61).cumsum(axis=0)
    change, levels[30, 1] = levels[31, 1] - levels[29, 1], np.nan
    sample = replace(
        Sample.from_array(np.diff(levels, axis=0)), levels=levels, transforms=("diff",) * 3
    )
    spec = validate_spec({"model": "cs-var-sv", "data": "none", "lags": 2, "ordering": "reverse"})
    model = build_model(spec, sample)
    cells = model.parameters()["missing"].read(posterior(model, 20, 50))
    np.testing.assert_allclose(cells.sum(axis=1), change)
    assert cells[:, 0].std() > 0.1


@pytest.mark.parametrize("errors", ["student-t", "outliers"])
def test_an_outlier_is_found_and_leaves_the_volatility(errors):
    values = noise(200, 2)
    values[-4, 0] = 18.0
    sds = {}
    for law in ("normal", errors):
        model = make_model("cs-var-sv", values, errors=law)
        draws = posterior(model, 200, 200)
        sds[law] = model.paths()["sd"].read(draws)[:, -1, 0].mean()
    assert (draws[SCALES][:, -4, 0] >= fat_tails.SMALLEST_OUTLIER**2).mean() > 0.95
    assert sds[errors] < 1.4 < sds["normal"]
    loadings = model.future(draws, 50, make_generator(0)).loadings[:, :, 0, 0]
    assert (loadings[:, 1:] / loadings[:, :-1]).max() > 4


def test_an_exogenous_effect_is_recovered_in_its_own_units():
    regressor = 50.0 * noise(300, 1, seed=5)
    values = 10.0 * noise(300, 2) + regressor * [0.2, 0.0]
    model = make_model("oi-var-sv", values, standardize=True, exogenous=regressor)
    effects = model.parameters()["coefficients"].read(posterior(model, 100, 100)).mean(axis=0)
    np.testing.assert_allclose(effects.reshape(2, -1)[:, -1], [0.2, 0.0], atol=0.04)
