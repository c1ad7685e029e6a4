"""Responses at chosen horizons, and their densities."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import svcli as api
from svcli.analysis.bands import tidy
from svcli.analysis.densities import response_densities
from tests.runs.make_fixtures import FOLDER

pytestmark = pytest.mark.filterwarnings("ignore::svcli.SvcliWarning")
CELL = ["shock", "response", "horizon"]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    dates = pd.period_range("2000Q1", periods=80, freq="Q")
    values = np.random.default_rng(0).normal(size=(80, 2)).cumsum(axis=0) @ [[1, 0.5], [0, 1]]
    spec = {"model": "bvar", "lags": 1, "sampler": {"chains": 1, "warmup": 20, "draws": 300}}
    spec["sampler"]["thin"] = 1
    path = tmp_path_factory.mktemp("densities") / "run.h5"
    return api.fit(spec, path, data=pd.DataFrame(values, dates, ["a", "b"]), jobs=1)


def densities_of(**columns):
    values = np.column_stack(list(columns.values()))
    draws = tidy({"draw": range(len(values)), "response": list(columns)}, {"value": values})
    return response_densities(draws, {})


@pytest.mark.parametrize("name", ["oi-var-sv", "endogenous", "svm-var", "mai-sv", "tvp-var-sv"])
@pytest.mark.parametrize("command", ["irf", "fevd"])
def test_chosen_horizons_are_those_rows_of_the_whole_table(name, command):
    method = getattr(api.Results(FOLDER / "v1" / f"{name}.h5", 4), command)
    whole = method(5, cumulate=True)
    wanted = whole[whole["horizon"].isin([0, 2, 5])].reset_index(drop=True)
    pd.testing.assert_frame_equal(method(horizons="5,0,2,2", cumulate=True), wanted)


def test_a_known_density_is_recovered_and_a_sign_is_kept():
    normal = np.random.default_rng(1).normal(size=40_000)
    table = densities_of(free=3 + 2 * normal, up=abs(normal), down=-abs(normal))
    laws = {"free": stats.norm(3, 2), "up": stats.halfnorm(), "down": stats.halfnorm()}
    for name, part in table.groupby("response", observed=True):
        truth = laws[name].pdf(part["value"] * (-1 if name == "down" else 1))
        np.testing.assert_allclose(part["density"], truth, atol=0.04 * truth.max())
    assert "notes" not in table.attrs


def test_explosive_draws_do_not_hide_the_bulk_and_a_note_says_so():
    draws = np.random.default_rng(2).normal(size=10_000)
    draws[:400], draws[400:500] = 1e200, np.inf
    table = densities_of(wild=draws, zero=1e-17 * draws.clip(-1, 1))
    wild, zero = (table[table["response"] == name] for name in ("wild", "zero"))
    assert wild["density"].max() == pytest.approx(0.95 * stats.norm.pdf(0), rel=0.08)
    assert "1 of 2 densities" in table.attrs["notes"][0] and "95%" in table.attrs["notes"][0]
    assert list(zero["value"]) == [0] and zero["density"].isna().all()


def test_densities_agree_with_the_bands(run, svcli):
    table = svcli("irf", run.path, "--horizons", "0,3", "--density", "--size", "unit").table
    assert list(table) == ["date", *CELL, "value", "density"]
    bands = run.irf(3, size="unit").set_index(CELL)
    constants = table[table["density"].isna()].set_index(CELL)["value"].to_dict()
    assert constants == pytest.approx({("a", "a", 0): 1, ("b", "a", 0): 0, ("b", "b", 0): 1})
    for cell, part in table.dropna().groupby(CELL):
        below = part["density"].cumsum() * part["value"].diff().mean()
        shares = np.interp(bands.loc[cell][["q16", "q50", "q84"]], part["value"], below)
        np.testing.assert_allclose(shares, [0.16, 0.5, 0.84], atol=0.04)


def test_the_plot_has_horizons_across_and_a_curve_for_each_date(run):
    table = run.irf(horizons=[1, 3], density=True, shock="a", date=["2005Q1", "2010Q1"])
    panels = api.plot(table, None).axes
    assert [axes.get_title("left") for axes in panels[1:3]] == ["a, horizon 3", "b, horizon 1"]
    drawn = table.query("response == 'b' and horizon == 1 and date == '2010Q1'")
    np.testing.assert_array_equal(panels[2].lines[1].get_xydata(), drawn[["value", "density"]])
    zero = api.plot(run.irf(horizons=0, density=True, shock="b", response="a")).axes[0]
    assert list(zero.get_xticks()) == [0] and zero.get_xlim() == (-1, 1)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--density", "needs the horizons"),
        ("--horizons 1,2 --horizon 8", "Leave out --horizon"),
        ("--horizons 1,2 --only-horizon", "Leave out --horizon"),
        ("--horizons -1", "from 0 to"),
        ("--horizons 1 --density --quantiles 5,95", "replaces the bands"),
        ("--horizons 1 --density --draws 5", "needs 20 draws"),
        ("--horizons 1 --density --date all --draws 20 --shock a --plot x.png", "8 dates at most"),
    ],
)
def test_a_mistake_is_refused(run, svcli, flags, cause):
    outcome = svcli("irf", run.path, *flags.split())
    assert outcome.status == 2 and cause in outcome.err
