"""Long-run means as a user meets them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import svcli as api
from tests.cli.test_matrix import assert_each_command_works
from tests.small_specs import small_spec, small_yaml

pytestmark = pytest.mark.filterwarnings("ignore::svcli.SvcliWarning")
LOCAL, STEADY = ({"type": "oi-var-sv", "mean": mean} for mean in ("local", "steady-state"))
DATA = api.data("builtin:fred-md").set_index("date").loc["2013-12":"2018-12"]
DATA = DATA[["INDPRO", "UNRATE", "FEDFUNDS", "GS10"]].assign(survey=0.0)
DATA.iloc[:20, -1] = DATA.iloc[30, 1] = np.nan
IRREGULAR = {"errors": "outliers", "dummies": {"strike": "2016-03"}}


def fit(path, data=DATA, **keys):
    return api.fit(small_spec(**keys), path, data=data, jobs=1)


@pytest.mark.parametrize(
    "keys",
    [
        {"model": LOCAL, "anchors": {"rate": "survey"}},
        {"model": STEADY, "priors": {"steady_state": {"rate": [-0.01, 0.01]}}},
    ],
    ids=["local", "steady-state"],
)
def test_every_command_works_with_gaps_and_outliers(svcli, keys):
    run = fit("run.h5", **keys, **IRREGULAR)
    assert_each_command_works(svcli, run.path, "irregular")
    trend = svcli("vol", run.path, "--what", "trend", "--series", "rate").table
    assert abs(trend["mean"].iloc[-1]) < 0.02
    parts = run.decompose("history")
    assert ("trend" in set(parts["component"])) == (keys["model"] == LOCAL)
    assert "irf" in Path(api.report(run.path, "report.html")).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["bvar", "factor-sv-var"])
def test_the_trend_is_a_source_under_any_covariance(svcli, name):
    run = fit("run.h5", data=DATA.ffill(), model=LOCAL | {"type": name})
    shares = run.fevd(8, response="rate").query("horizon == 8").set_index("shock")["mean"]
    assert 0 < shares["trend"] < 0.5 and shares.sum() == pytest.approx(1)
    parts = run.decompose("history", variable="rate").groupby("component")["mean"]
    assert 0 < parts.std()["trend"] < DATA["FEDFUNDS"].diff().std()


def test_a_backtest_sees_no_later_anchor(svcli):
    spec, later = small_spec(model=LOCAL, anchors={"rate": "survey"}), DATA.copy()
    later.iloc[-2:, -1] = 0.5
    tables = [
        api.score(
            api.backtest(spec, name, data=data, first_origin="2018-09", rewarm=5, jobs=1),
            by_origin=True,
            variable="rate",
        )["forecast"]
        for name, data in (("a.h5", DATA), ("b.h5", later))
    ]
    assert (tables[0] == tables[1]).tolist() == [True, True, False]


def test_the_trend_does_not_depend_on_the_units(svcli):
    trends = []
    for scale in (1, 400):
        variables = {"a": {"column": "FEDFUNDS", "scale": scale}, "b": {"column": "GS10"}}
        anchors = {"a": {"formula": "survey + 1", "scale": scale}}
        run = fit(f"{scale}.h5", model=LOCAL, variables=variables, anchors=anchors)
        trends.append(run.vol("trend", series="a")["mean"] / scale)
    pd.testing.assert_series_equal(*trends, rtol=1e-4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"name": "mai", "model": {"type": "mai", "mean": "local"}}, "mai does not take `mean"),
        ({"model": STEADY | {"type": "rw"}}, "rw does not take `mean: steady-state`"),
        ({"priors": {"steady_state": {"rate": [0, 1]}}}, "needs `model: {type: oi-var-sv, mean: s"),
        ({"anchors": {"rate": "survey"}}, "`anchors` needs"),
        ({"model": LOCAL, "anchors": {"rat": "survey"}}, "'rat' is no variable"),
        ({"model": LOCAL, "anchors": {"rate": {"scale": 2}}}, "give the `column`"),
        ({"model": STEADY, "priors": {"steady_state": {"rat": [0, 1]}}}, "'rat', no variable"),
        ({"model": STEADY, "priors": {"steady_state": {"rate": {"x": [0, 1]}}}}, "no exogenous"),
        ({"model": STEADY, "priors": {"steady_state": {"rate": [1, 0]}}}, "a lower and a higher"),
        ({"model": STEADY, "priors": {"steady_state": {"rate": 2}}}, "give a 95% interval"),
        ({"model": LOCAL | {"type": "common-sv-var"}}, "conjugate prior does not take `mean"),
        ({"model": LOCAL, "priors": {"coefficients": {"initial_observation": 1}}}, "unit roots"),
    ],
)
def test_other_combinations_are_refused_by_name(svcli, keys, message):
    with pytest.raises(api.InputError, match=message):
        fit("run.h5", **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": STEADY, "priors": {"steady_state": {"output": [2, 3]}}}, "variable's units"),
        (
            {"model": LOCAL, "anchors": {"output": {"formula": "UNRATE"}}},
            "The anchor of output averages",
        ),
        ({"model": LOCAL, "variables": {"PAYEMS": "log"}}, "PAYEMS will stop trending"),
    ],
)
def test_a_mean_that_does_not_suit_the_data_is_warned_of(svcli, keys, message):
    assert message in svcli("check", "-", stdin=small_yaml(**keys)).err
