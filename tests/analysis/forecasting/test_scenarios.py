"""Scenario files, and what a forecast says of them, on US data."""

import warnings

import numpy as np
import pandas as pd
import pytest

from svcli import InputError, fit
from svcli.analysis.forecasting.forecast import Forecast
from svcli.data.readers.sparse import read_sparse
from svcli.output.forecast_figures import fan
from svcli.runs.run import Run

MONTHS = pd.period_range("2026-08", periods=24, freq="M")
GROWTH = {"transform": "dlog", "scale": 100}


@pytest.fixture(scope="module")
def resting(tmp_path_factory):
    """The sample ends in 2015-11, after seven years of a funds rate near zero."""
    spec = {
        "model": "oi-var-sv",
        "data": {"source": "builtin:fred-md", "start": "1985-01", "end": "2015-11"},
        "variables": {"INDPRO": GROWTH, "PCEPI": GROWTH, "FEDFUNDS": "level", "UNRATE": "level"},
        "lags": 3,
        "errors": "outliers",
        "sampler": {"chains": 1, "warmup": 300, "draws": 300, "thin": 1},
    }
    return fit(spec, tmp_path_factory.mktemp("scenarios") / "run.h5", jobs=1)


@pytest.fixture
def scenario(tmp_path):
    def write(*lines):
        (path := tmp_path / "plan.csv").write_text("\n".join(lines) + "\n")
        return path

    return write


def forecast(run, path, horizon=6, **options):
    """The table, and its notes and warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        table = run.forecast(horizon, condition=path, **options)
    return table, " ".join([*table.attrs["notes"], *(str(one.message) for one in caught)])


@pytest.mark.parametrize("levels", [False, True])
def test_a_rate_rise_after_years_of_rest_leaves_the_economy_standing(resting, scenario, levels):
    path = scenario("date,FEDFUNDS", *(f"2016-0{month},1.12" for month in range(1, 6)))
    given, said = forecast(resting, path, levels=levels)
    free = resting.forecast(6, levels=levels)
    others, half = free["variable"] != "FEDFUNDS", (free["q84"] - free["q16"]) / 2
    assert ((given["mean"] - free["mean"]).abs() < 1.5 * half)[others].all()
    assert (given["q84"] - given["q16"] < 3 * half)[others].all()
    assert (given.loc[~others, ["mean", "q16", "q84"]][1:] - 1.12).abs().max(axis=None) < 1e-12
    assert "ordinary" not in said and "FEDFUNDS at 1.12 in 2016-01" in said and "units" not in said


def test_paths_and_bands_show_the_same_futures(resting, scenario):
    path = scenario("date,INDPRO", "2015-12,0", "2016-02,-1")
    paths = forecast(resting, path, 4, paths=True, levels=True)[0]["value"].to_numpy()
    paths = paths.reshape(300, 4, 4)
    bands = forecast(resting, path, 4, levels=True)[0]
    np.testing.assert_allclose(np.percentile(paths, 84, axis=0).ravel(), bands["q84"])
    np.testing.assert_allclose(paths[:, 0, 2] / paths[:, 0, 1], np.exp(-0.01))
    assert len(np.unique(paths[:, 1, 0])) == 300


def test_the_note_gives_the_odds_of_one_cell(resting, scenario):
    bands = resting.forecast(2, variable="INDPRO", quantiles=[20]).iloc[-1]
    said = forecast(resting, scenario("date,INDPRO", f"2016-01,{bands['q20']}"))[1]
    assert "is ordinary" in said and "extreme" not in said and "units" not in said
    assert 30 < int(said.partition("about ")[2][:2]) < 50


def test_a_small_gap_that_lasts_is_not_ordinary(resting, scenario):
    rows = (f"{date},-0.6" for date in pd.period_range("2015-12", periods=18, freq="M"))
    assert "ordinary" not in forecast(resting, scenario("date,INDPRO", *rows), 18)[1]


@pytest.mark.parametrize(
    ("name", "value", "mistake", "units"),
    [
        ("INDPRO", 101, "look like levels", "`dlog` times 100"),
        ("PCEPI", 0.002, "look like fractions", "`dlog` times 100"),
        ("PCEPI", 2.5, "look like annual rates", "`dlog` times 100"),
        ("UNRATE", 0.3, "look like changes", "`level`"),
        ("UNRATE", 0.05, "look like fractions", "`level`"),
        ("FEDFUNDS", 15, "100 times too large", "`level`"),
        ("UNRATE", 40, "far outside all its data", "`level`"),
    ],
)
def test_wrong_units_are_named(resting, scenario, monkeypatch, name, value, mistake, units):
    monkeypatch.setattr("svcli.models.futures.conditioning._AMPLE_PARTICLES", 0)
    table, said = forecast(resting, scenario(f"date,{name}", f"2015-12,{value}"), 1)
    assert f"values of {name}" in said and mistake in said and units in said
    assert ("The scenario is extreme" in said) == (value != 0.002)
    assert np.isfinite(table[["mean", "q16", "q84"]]).all(axis=None)


def test_the_command_prints_the_note_and_the_fan_marks_the_cells(resting, scenario, svcli):
    path = scenario("date,FEDFUNDS,UNRATE", "2016-01,0.15,", "2016-04,0.2,4.9")
    assert "Note: the scenario is" in svcli("forecast", resting.path, "--condition", path).err
    with Run(resting.path) as run:
        asked = Forecast(run, 6, condition=path)
        figure = fan(asked, asked.bands())
    dots = [[*x.get_ydata()] for a in figure.axes for x in a.lines if x.get_marker() == "o"]
    assert dots == [[0.15, 0.2], [4.9]]
    assert "plan.csv" in figure.get_suptitle()


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("date,a|2026-09,1|2026-12,2", {"2026-09": 1, "2026-12": 2}),
        ("date,a|2027-01,1|2028-01,2", {"2027-01": 1, "2028-01": 2}),
        ("date,a|2027-03-31,2|2026-09-30,1", {"2026-09": 1, "2027-03": 2}),
        ("date;a|01.02.2027;1,5", {"2027-02": 1.5}),
        ("My plan||date,a|Dec 2026,2", {"2026-12": 2}),
        ("date,a,why|2026-09,1,a cut|2026-12,2,", {"2026-09": 1, "2026-12": 2}),
        ("date,name,value|2026-09,a,1|2026-09,b,5|2027-09,a,2", {"2026-09": 1, "2027-09": 2}),
    ],
)
def test_rows_may_be_any_distance_apart(scenario, lines, expected):
    frame = read_sparse(scenario(*lines.split("|")), MONTHS, ["a", "b"])
    assert {str(date): value for date, value in frame["a"].items()} == expected


@pytest.mark.parametrize(
    ("frequency", "dates"),
    [
        ("Q", ["2027Q1", "2028Q1"]),
        ("Q", ["2027-03"]),
        ("Y", ["2028"]),
        ("W-FRI", ["2027-01-15"]),
        ("W-FRI", ["2027-01-15", "2027-04-16"]),
        ("D", ["2027-01-15", "2027-02-15"]),
    ],
)
def test_they_may_at_any_frequency(scenario, frequency, dates):
    ahead = pd.period_range("2027-01-01", periods=100, freq=frequency)
    frame = read_sparse(scenario("date,a", *(f"{date},1" for date in dates)), ahead, ["a"])
    assert list(frame.index) == [pd.Period(date, frequency) for date in dates]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("date,a|2027Q1,1", "quarterly dates, and the run is monthly"),
        ("date,a|2027,1", "annual dates, and the run is monthly"),
        ("date,a|03/04/2027,1", "more than one way"),
        ("date,a|2026-09,1|2026-09,2", "2026-09 is repeated"),
        ("date,a,b|2026-09,about 1,2", "'a' has 'about 1' in line 2"),
    ],
)
def test_an_unclear_file_is_refused(scenario, lines, message):
    with pytest.raises(InputError, match=message):
        read_sparse(scenario(*lines.split("|")), MONTHS, ["a", "b"])
