"""The checks of `diagnose`, on data whose faults are known, and the warnings that go with them."""

import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import svcli
from replications.identification import DESIGNS, flagged
from svcli.analysis.diagnostics.heteroskedasticity import (
    constant_covariance,
    proportional_variances,
)
from svcli.analysis.diagnostics.identification import weigh
from svcli.runs.workers.execution import Execution
from tests.building import noise

SAMPLER = {"chains": 1, "warmup": 150, "draws": 60, "thin": 1}
RESIDUAL_CHECKS = ("autocorrelation", "heteroskedasticity", "tails")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The results and the diagnosis of a sample from one of the study's designs."""

    @cache
    def sample(name, seed=0):
        design, path = DESIGNS[name], tmp_path_factory.mktemp("run") / "run.h5"
        design = replace(design, keys=design.keys | {"sampler": SAMPLER})
        table = design.diagnose(seed, path, Execution(1))
        return svcli.open_run(path), table

    return sample


def fitted(folder, values, model="bvar", **keys):
    dates = pd.period_range("1970-01", periods=len(values), freq="M")
    frame = pd.DataFrame(values, dates, list("abc")[: values.shape[1]])
    spec = {"model": model, "lags": 1, "sampler": SAMPLER, **keys}
    with warnings.catch_warnings(action="ignore", category=svcli.SvcliWarning):
        return svcli.fit(spec, folder / "run.h5", data=frame, jobs=1, force=True)


def said(command, *arguments, **flags):
    with warnings.catch_warnings(record=True, action="always") as caught:
        command(*arguments, **flags)
    return " ".join(str(warning.message) for warning in caught)


def test_the_tests_keep_their_level_under_fat_tails_and_a_common_volatility():
    rng = np.random.default_rng(0)
    common = np.exp(np.sin(np.arange(300) / 15))[:, None]
    samples = rng.standard_t(3, (300, 300, 2))
    for found in (map(constant_covariance, samples), map(proportional_variances, samples * common)):
        assert np.mean(np.array(list(found)) < 0.1) == pytest.approx(0.1, abs=0.05)
    assert constant_covariance(samples[0] * common) < 1e-6


def test_no_rotation_makes_constant_variances_look_identified():
    """Twelve shocks, turned so that their variances differ most between the sample's halves."""
    shocks = noise(300, 12)
    shocks = np.linalg.qr(shocks)[0]
    turned = shocks @ np.linalg.eigh(shocks[:150].T @ shocks[:150])[1]
    assert proportional_variances(turned[:, [0, -1]]) < 0.01
    evidence = weigh(tuple("abcdefghijkl"), turned, np.zeros(12, bool), ~np.eye(12, dtype=bool))
    assert evidence.alike.sum() == 12 * 11 and (evidence.constant > 0.05).all()


@pytest.mark.parametrize(
    ("name", "seed"),
    [
        *[
            (name, seed)
            for name in ("constant variances", "distinct volatilities")
            for seed in (0, 1)
        ],
        ("one common volatility", 0),
        ("one constant variance", 0),
        ("two of three proportional", 0),
        ("one volatility allowed", 0),
        ("constant, Student-t shocks", 0),
        ("drifting impact, constant", 0),
        ("in mean, distinct", 0),
        ("endogenous, constant", 0),
        ("endogenous, distinct", 0),
    ],
)
def test_it_names_the_shocks_that_are_not_identified_and_no_other_fault(study, name, seed):
    table, expected = study(name, seed)[1], DESIGNS[name].unidentified
    assert flagged(table, "identification") == expected
    assert ("not identified" in " ".join(table.attrs["notes"])) == bool(expected)
    assert not any(flagged(table, check) for check in (*RESIDUAL_CHECKS, "explosive", "outliers"))


def test_it_gives_the_constant_shock_the_pairs_and_the_models_own_checks(study):
    assert flagged(study("one constant variance")[1], "constant variance") == "c"
    assert flagged(study("two of three proportional")[1], "proportional variances") == "b:c"
    endogenous = study("endogenous, constant")[1]
    assert flagged(endogenous, "proportional variances") == "a:cb:c"
    assert "model" in set(endogenous["check"])


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("a missing lag", "Add lags"),
        ("missing volatility", "stochastic volatility"),
        ("missing tails", "errors: outliers"),
        ("a right constant covariance", "No check found a fault"),
    ],
)
def test_a_wrong_model_fails_its_check_and_is_told_what_to_do(study, name, advice):
    table, fault = study(name)[1], DESIGNS[name].fault
    assert flagged(table, fault) if fault else set(table["verdict"]) == {"ok"}
    assert advice in " ".join(table.attrs["notes"])


def test_a_long_gap_is_no_evidence_of_a_changing_variance(tmp_path):
    values = noise(400, 2)
    values[100:250, 0] = np.nan
    assert flagged(fitted(tmp_path, values, "oi-var-sv").diagnose(), "identification") == "ab"


def test_a_rate_that_rests_is_no_fault(tmp_path):
    values = noise(500, 2)
    values[250:450, 0] = 0.0
    table = fitted(tmp_path, values, "ar-sv").diagnose()
    assert not flagged(table, "heteroskedasticity") and not flagged(table, "tails")


@pytest.mark.parametrize(("root", "explosive"), [(1.003, False), (1.03, True)])
def test_a_root_just_above_one_is_no_fault(tmp_path, root, explosive):
    values = noise(200, 1) + 1000.0 * root ** np.arange(200)[:, None]
    table = fitted(tmp_path, values).diagnose()
    assert table.set_index("subject")["value"]["root above 1"] > 0.9
    assert bool(flagged(table, "explosive")) == explosive


def test_outliers_that_stand_in_for_a_change_of_variance_are_too_many(tmp_path):
    values = noise(300, 2)
    values[200:, 0] *= 10
    assert flagged(fitted(tmp_path, values, "ar", errors="outliers").diagnose(), "outliers") == "a"


def test_results_warn_of_the_unidentified_shocks_that_they_show(study, tmp_path):
    results = study("two of three proportional")[0]
    (signs := tmp_path / "signs.yaml").write_text("shocks: {b: {b: +}}")
    for text in (
        said(results.irf, 0),
        said(results.fevd, 0),
        said(results.decompose),
        said(results.decompose, "history"),
    ):
        assert text.count("The shocks b, c are not identified") == 1
    assert "The shock b is not identified" in said(results.irf, 0, shock="b")
    for flags in ({"shock": "a"}, {"identify": "cholesky"}, {"restrictions": signs}):
        assert "not identified" not in said(results.irf, 0, **flags)


def test_responses_warn_of_a_date_whose_shock_is_far_from_typical(tmp_path):
    values = noise(300, 2)
    values[-50:, 0] /= 8
    results = fitted(tmp_path, values @ [[1.0, 0.5], [0.1, 1.0]], "oi-var-sv")
    text = said(results.irf, 0)
    assert "In 1994-12" in text and 'size="unit"' in text
    assert not said(results.irf, 0, date=text.partition('date="')[2][:7])
    assert not said(results.irf, 0, size="unit") and not said(results.irf, 0, shock="b")
    for text in (said(results.irf, 0, size="unit", identify="cholesky"), said(results.fevd, 0)):
        assert "date=" in text and 'size="unit"' not in text
