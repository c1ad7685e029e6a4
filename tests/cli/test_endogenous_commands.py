"""The endogenous-uncertainty model as a user meets it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from svcli.paths import bundled

PROMISED = ["parameter", "index", "mean", "sd", "q16", "q50", "q84", "ess", "rhat"]
SHORT = [
    "data.start=2012-01",
    "data.end=2019-12",
    "errors=normal",
    "lags=1",
    "sampler={chains: 1, warmup: 20, draws: 80}",
]


def settings(*texts):
    return [word for text in texts for word in ("--set", text)]


@pytest.fixture
def fit(svcli):
    spec = svcli("init", "endogenous").out

    def fit(path, *more, spec=spec):
        outcome = svcli("fit", "-", "-o", path, "--jobs", 1, *settings(*SHORT, *more), stdin=spec)
        assert outcome.status == 0, outcome.err
        return path

    return fit


def test_summary_adds_its_findings_after_the_promised_columns(svcli, fit):
    outcome = svcli("summary", fit("run.h5"))
    table = outcome.table.set_index("parameter", drop=False)
    assert list(table) == [
        *PROMISED,
        "p_negative",
        "p_positive",
        "bayes_factor",
        "joint_bayes_factor",
    ]
    links = table.loc[["effect", "feedback"]]
    np.testing.assert_allclose(links["p_negative"] + links["p_positive"], 1)
    assert ((links["p_negative"] - 0.5) * links["q50"] <= 0).all()
    assert (table.loc["feedback", "bayes_factor"] > 0).all()
    assert "Bayes factor for zero feedback" in outcome.err
    assert "weakly identified" in outcome.err
    assert list(svcli("summary", "run.h5", "--param", "impact").table) == PROMISED
    svcli("summary", "run.h5", "--param", "effect", "--param", "feedback", "--plot", "links.svg")
    assert "feedback: INDPRO" in Path("links.svg").read_text("utf-8")


def test_the_restrictions_are_the_two_recursive_orders(svcli, fit):
    first, last = fit("1.h5", "model.restrict=feedback"), fit("2.h5", "model.restrict=effect")
    table = svcli("irf", first, last, "--horizon", 0).table.set_index(["run", "shock", "response"])
    impact = table["mean"].sort_index()
    assert impact[first, "INDPRO", "uncertainty"] == 0 != impact[last, "INDPRO", "uncertainty"]
    # With no effect, all that remains is that the shock scales the economic ones.
    assert (
        abs(impact[last, "uncertainty", "INDPRO"])
        < 1e-3
        < abs(impact[first, "uncertainty", "INDPRO"])
    )
    assert "feedback" not in set(svcli("summary", first).table["parameter"])
    unit = svcli("irf", last, "--horizon", 0, "--size", "unit").table
    np.testing.assert_allclose(unit.query("shock == response")["mean"], 1, rtol=1e-5)


def test_a_shocks_sd_is_observed_times_idiosyncratic(svcli, fit):
    run = fit("run.h5", "dummies=[2015-01]")

    def path(what, series):
        return svcli("vol", run, "--what", what, "--series", series).table["mean"]

    product = path("uncertainty", "uncertainty") * path("idiosyncratic", "INDPRO")
    np.testing.assert_allclose(product, path("shocks", "INDPRO"), rtol=1e-4)
    parts = svcli("decompose", run, "--variable", "INDPRO").table
    assert set(parts["component"]) == {"observed", "idiosyncratic"}
    np.testing.assert_allclose(
        parts.groupby("date")["mean"].sum(), path("variance", "INDPRO"), 1e-4
    )
    forecast = svcli("forecast", run, "--horizon", 2).table
    assert (forecast["q16"] < forecast["q84"]).sum() == 14


def test_the_output_of_an_svm_var_run_is_valid_input(svcli, fit):
    brief = settings(*SHORT, "sampler.warmup=2", "sampler.draws=5")
    spec = svcli("init", "uncertainty").out
    assert svcli("fit", "-", "-o", "svm.h5", "--jobs", 1, *brief, stdin=spec).status == 0
    svcli("vol", "svm.h5", "--what", "uncertainty", "-o", "own.csv")
    own = pd.read_csv("own.csv")
    assert list(own) == list(pd.read_csv(bundled("data") / "us-uncertainty.csv"))
    spec = svcli("init", "endogenous").out.replace("builtin:us-uncertainty", "own.csv")
    run = fit("run.h5", "data.start=2012-02", "sampler.draws=2", spec=spec)
    seen = svcli("vol", run, "--what", "uncertainty").table
    np.testing.assert_allclose(
        seen["mean"], own.query("series == 'financial'")["q50"][1:], rtol=1e-4
    )
