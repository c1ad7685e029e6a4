"""Ordinary specs under the default priors, read as an economist would."""

import warnings

import numpy as np
import pandas as pd
import pytest

import svcli
from svcli.parts.panel import ar_residual_variances
from svcli.parts.priors.coefficients import RegressionState
from svcli.parts.volatility.fat_tails import SCALES
from tests.building import make_model, noise, posterior
from tests.small_specs import small_spec

GROWTH, LOG = ({"transform": name, "scale": 100} for name in ("dlog", "log"))
SHORT = {"chains": 1, "warmup": 300, "draws": 300, "thin": 1}
pytestmark = pytest.mark.filterwarnings("ignore::svcli.errors.SvcliWarning")


@pytest.fixture
def fit(tmp_path):
    def fitted(model, variables, start, end=None, frame=None, lags=4, **keys):
        spec = {
            "model": model,
            "data": {"source": "builtin:fred-md", "start": start, "end": end},
            "variables": variables,
            "lags": lags,
            "sampler": SHORT,
        }
        return svcli.fit(spec | keys, tmp_path / "run.h5", data=frame, force=True, jobs=1)

    return fitted


def band(run, variable, horizon):
    return run.forecast(horizon, variable=variable).iloc[-1][["q16", "q84"]].to_numpy(float)


@pytest.mark.parametrize("errors", ["outliers", "normal"])
def test_a_funds_rate_that_repeats_itself_keeps_a_variance(fit, errors):
    variables = {"INDPRO": GROWTH, "PCEPI": GROWTH, "FEDFUNDS": "level"}
    run = fit("oi-var-sv", variables, "1990-01", errors=errors)
    low, high = band(run, "FEDFUNDS", 12)
    assert 2.5 < low < 3.6 < high < 4.7
    assert run.vol(series="FEDFUNDS")["q50"].min() > 0.003


@pytest.mark.parametrize(
    "model",
    ["oi-var-sv", "cs-var-sv", "cvar-sv", "ar-sv", "oi-tvp-var-sv", "tvp-var-sv", "mai-ar-sv"],
)
def test_a_rate_may_rest_at_zero_for_five_years(fit, model):
    values = noise(300, 3) * [1.0, 1.0, 0.2]
    for t in range(1, 300):
        values[t] += [0.6, 0.6, 0.97] * values[t - 1]
    values[:, 2] += 3.0
    values[228:, 2] = np.linspace(values[227, 2], -5 * values[227, 2], 72).clip(0.0)
    dates = pd.period_range("1995-01", periods=300, freq="M", name="date")
    frame = pd.DataFrame(values.round(2), dates, ["output", "prices", "rate"])
    run = fit(model, list(frame), None, frame=frame, lags=2)
    low, high = band(run, "rate", 12)
    assert -0.5 < low < -0.01 < 0.01 < high < 0.5
    assert run.vol(series="rate")["q50"].min() > 0.005


def test_levels_do_not_push_the_volatility_up_for_ever(fit):
    variables = {"INDPRO": LOG, "PCEPI": LOG, "PAYEMS": LOG, "FEDFUNDS": "level"}
    priors = {"coefficients": {"own_mean": 1}}
    run = fit("oi-var-sv", variables, "1960-01", "2019-12", lags=6, priors=priors)
    assert 2.0 < np.ptp(band(run, "FEDFUNDS", 120)) / 2 < 6.0


@pytest.mark.parametrize("size", [3, 20])
def test_constant_variances_do_not_force_the_persistence_to_one(size):
    walks = 400 + np.cumsum(0.25 + 0.25 * noise(400, size), axis=0)
    priors = {"coefficients": {"own_mean": 1}}
    draws = posterior(make_model("oi-var-sv", walks, 1, True, priors=priors), 300, 200)
    assert draws["persistence"].mean(axis=0).max() < 0.96


@pytest.mark.parametrize("model", ["bvar", "mai-ar"])
def test_a_regressors_mean_does_not_shrink_its_slope(fit, model):
    found, priors = [], {"coefficients": {"own_mean": {"UNRATE": 1}}}
    for formula in ("100 * log(PAYEMS)", "100 * log(PAYEMS) - 1185"):
        run = fit(
            model, {"UNRATE": "level", "PCEPI": GROWTH}, "2000-01", "2019-12", lags=2,
            exogenous={"x": {"formula": formula}}, priors=priors,
        )  # fmt: skip
        found.append(run.summary("coefficients").set_index("index")["mean"])
    slope = found[0]["UNRATE:x"]
    assert slope == pytest.approx(-0.0071, abs=0.002)
    assert found[1]["UNRATE:x"] == pytest.approx(slope)
    shift = found[1]["UNRATE:intercept"] - found[0]["UNRATE:intercept"]
    assert shift == pytest.approx(1185 * slope)


def test_a_dropped_intercept_is_gone_and_one_that_centring_implies_is_listed(fit):
    keys = {"lags": 1, "priors": {"coefficients": {"intercept_variance": 0}}}
    run = fit("bvar", {"UNRATE": "level"}, "1985-01", "2019-12", **keys)
    (root,) = run.summary("coefficients")["q50"]
    assert run.forecast(60)["mean"].iloc[-1] == pytest.approx(3.6 * root**60, rel=0.02)
    data = {"source": "builtin:fred-md", "start": "1985-01", "end": "2019-12", "center": True}
    centred = fit("bvar", {"UNRATE": "level"}, None, data=data, **keys).summary("coefficients")
    intercept, root = centred["mean"]
    assert intercept == pytest.approx((1 - root) * 5.93, rel=0.02)


def test_a_training_sample_that_is_pegged_does_not_trap_the_outlier_scales():
    values = noise(400, 3)
    values[:60, 2] *= 0.01
    model = make_model({"type": "mai-sv", "training": 50}, values, 1, True, errors="outliers")
    assert (posterior(model, 300, 100)[SCALES] > 1).mean(axis=(0, 1)).max() < 0.05


def test_a_few_wild_dates_do_not_raise_the_typical_variance():
    values = noise(300, 1)
    values[200:202, 0] = -30.0, 10.0
    assert ar_residual_variances(values, 4) > 3.0
    assert ar_residual_variances(values, 4, winsorized=True) < 1.6


@pytest.mark.parametrize("name", ["oi-var-sv", "cs-var-sv", "cvar-sv", "svm-var", "oi-tvp-var-sv"])
def test_rescaling_a_series_changes_no_result(name, tmp_path):
    sds = []
    for scale in (1, 1000):
        overrides = [f"variables.rate.scale={scale}"]
        run = svcli.fit(small_spec(name), tmp_path / f"{scale}.h5", overrides=overrides, jobs=1)
        sds.append(run.vol(series="rate")["q50"] / scale)
    np.testing.assert_allclose(*sds, rtol=1e-6)


def test_reversing_the_order_moves_the_variances_no_more_than_a_new_seed(fit):
    variables = {"INDPRO": LOG, "PCEPI": GROWTH, "FEDFUNDS": "level"}
    sds = [
        fit("oi-var-sv", variables, "2000-01", "2019-12", **keys).vol(series=list(variables))
        for keys in ({}, {"ordering": "reverse"}, {"sampler": SHORT | {"seed": 2}})
    ]
    order, seed = (np.median(np.abs(np.log(sd["q50"] / sds[0]["q50"]))) for sd in sds[1:])
    assert order < 1.5 * seed


def test_the_effect_of_a_change_survives_the_horseshoe_in_levels():
    steps = noise(300, 2)
    steps[1:, 1] += 0.3 * steps[:-1, 0]
    model = make_model(
        "cs-var-sv", steps.cumsum(axis=0), 3, priors={"coefficients": {"own_mean": 1}}
    )
    draws = posterior(model, 200, 300)
    on_first = draws["coefficients"][:, 1, 1::2].mean(axis=0)
    np.testing.assert_allclose(on_first, [0.3, -0.3, 0.0], atol=0.08)
    own = RegressionState(None, None, draws["coefficients"][-1])
    np.testing.assert_allclose(
        model.mean.state_residuals(own).T, model.residuals(draws)[-1], atol=1e-9
    )


def test_a_forecast_from_april_2020_warns_and_one_from_2019_does_not(fit):
    variables = {"PAYEMS": GROWTH, "UNRATE": "level"}
    for end, warns in (("2019-12", False), ("2020-04", True)):
        run = fit("oi-var-sv", variables, "2000-01", end, errors="outliers")
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            run.forecast(2)
        assert any("starts from an extreme date" in str(each.message) for each in said) == warns


def test_a_scenario_that_outliers_meet_says_so(fit, tmp_path):
    run = fit(
        "oi-var-sv", {"INDPRO": GROWTH, "UNRATE": "level"}, "1990-01", "2024-12", errors="outliers"
    )
    for value, warns in ((4.2, False), (6.0, True)):
        (tmp_path / "path.csv").write_text(f"date,UNRATE\n2025-02,{value}\n")
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            run.forecast(2, condition=tmp_path / "path.csv")
        assert any("met by an outlier" in str(each.message) for each in said) == warns
