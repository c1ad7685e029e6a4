"""Tables and mappings in place of files."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import svcli
from svcli.api.inputs import as_restrictions
from tests.runs.make_fixtures import FOLDER

RUN = svcli.Results(FOLDER / "v1" / "oi-var-sv.h5")
pytestmark = pytest.mark.filterwarnings("ignore::svcli.SvcliWarning")

LAYOUTS = {
    "periods": lambda f: f,
    "timestamps": lambda f: f.to_timestamp(),
    "years": lambda f: f.set_axis(list(range(1980, 2020))),
    "a column, filtered": lambda f: f.reset_index(names="when").iloc[[*range(5, 40)]],
    "late rows": lambda f: f.reset_index(names="date").set_axis(range(1980, 2020)),
    "year and quarter": lambda f: f.set_index([f.index.year, f.index.quarter]).rename_axis(
        ["year", "quarter"]
    ),
    "long": lambda f: f.reset_index(names="date").melt("date", var_name="series"),
    "across": lambda f: f.T,
    "descending": lambda f: f[::-1],
    "single precision": lambda f: f.astype("float32"),
    "nullable": lambda f: f.mask(f > 1).astype("Float64"),
    "text": lambda f: f.astype(str).mask(f > 1, "n.a.").assign(note="revised"),
    "two header rows": lambda f: pd.concat({"us": f}, axis=1),
    "series": lambda f: f["a"],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_frame_reads_as_its_file_does(frame, layout):
    table = LAYOUTS[layout](frame)
    table.to_csv("table.csv", index=not isinstance(table.index, pd.RangeIndex))
    read = svcli.data(table)
    pd.testing.assert_frame_equal(read, svcli.data("table.csv"), check_exact=True)
    assert len(read) >= 35 and "a" in read


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda f: f.iloc[:0], "<DataFrame>: it is empty"),
        (lambda f: f.reset_index(drop=True), "no rows of dates"),
        (lambda f: f.drop(f.index[3]), "the dates skip 2000Q4"),
        (lambda f: f.iloc[[0, 1, 2, 2, 3]], "2000Q3 is repeated, in row 2 and row 3"),
        (lambda f: f.replace(f.iloc[4, 1], np.inf), "'b' has 'inf' in 2001Q1, row 4"),
        (lambda f: f.set_axis(["a", "a"], axis=1), "two series are named 'a'"),
        (lambda f: f.to_numpy(), "not a ndarray"),
        (lambda f: {"date": [2000, 2001], "a": [1]}, "the mapping is not a table"),
    ],
)
def test_a_bad_table_is_refused_in_words(frame, spoil, message):
    with pytest.raises(svcli.InputError, match=message):
        svcli.data(spoil(frame))


def test_a_frame_is_fitted_with_no_temporary_file(spec, frame, monkeypatch):
    frame.to_csv("y.csv")
    expected = svcli.fit(spec, "file.h5", data="y.csv").summary()
    for name in ("mkdtemp", "mkstemp", "NamedTemporaryFile"):
        monkeypatch.setattr(tempfile, name, None)
    pd.testing.assert_frame_equal(svcli.fit(spec, data=frame).summary(), expected)
    assert "data" not in spec and Path("run.h5").exists()


def test_the_sources_of_a_spec_may_be_frames_with_options(frame):
    frame["a"].to_csv("a.csv")
    coded = frame[["b"]].mask(frame > 1, -99)
    sources = ["a.csv", {"path": coded, "missing": -99}, (frame["a"] ** 2).rename("c")]
    sample = svcli.data({"data": {"source": sources, "start": frame.index[0]}})
    expected = frame.assign(b=frame["b"].mask(frame["b"] > 1), c=frame["a"] ** 2)
    np.testing.assert_array_equal(sample[["a", "b", "c"]], expected)


@pytest.mark.parametrize(
    "scenario",
    [
        {"rate": {"2019-01": 0.1, "2019-03": 0.2}, "long": {"2019-03": 1}},
        {"date": ["2019-01", "2019-03"], "rate": [0.1, 0.2], "long": [None, 1]},
        pd.DataFrame(
            {"rate": [0.1, 0.2], "long": [np.nan, 1]}, pd.to_datetime(["2019-01", "2019-03"])
        ),
    ],
)
def test_a_scenario_in_memory_is_the_one_in_a_file(scenario):
    Path("scenario.csv").write_text("date,rate,long\n2019-01,0.1,\n2019-03,0.2,1\n")
    expected = RUN.forecast(3, condition="scenario.csv")
    pd.testing.assert_frame_equal(RUN.forecast(3, condition=scenario), expected)
    assert expected.query("variable == 'rate'")["q16"].iloc[-1] == 0.2


@pytest.mark.parametrize(
    ("scenario", "message"),
    [({}, "it is empty"), ({"rate": {"2019-09": 1}}, "or raise `horizon=`")],
)
def test_a_bad_scenario_is_refused(scenario, message):
    with pytest.raises(svcli.InputError, match=message):
        RUN.forecast(3, condition=scenario)


def test_a_table_of_signs_is_a_mapping_of_restrictions():
    signs = pd.DataFrame({"policy": [1, 0, np.nan], "demand": ["", "+", -1]}, ["a", "b", "c"])
    shocks = {"policy": {"a": "+", "b": "0"}, "demand": {"b": "+", "c": "-"}}
    assert as_restrictions(signs) == {"shocks": shocks}


def test_restrictions_in_memory_are_those_in_a_file():
    Path("signs.yaml").write_text("shocks: {policy: {rate: +, output: 0}}")
    expected = RUN.irf(2, restrictions="signs.yaml")
    signs = {"policy": {"rate": "+", "output": 0}}
    assert RUN.irf(2, restrictions={"shocks": signs}).equals(expected)
    assert RUN.irf(2, restrictions=pd.DataFrame(signs)).equals(expected)


@pytest.mark.parametrize(("year_end", "first"), [("MAR", "1984Q2"), ("JAN", "1984Q1")])
def test_fiscal_quarters_are_read_as_calendar_quarters(frame, year_end, first):
    fiscal = frame.set_axis(pd.period_range("1985Q1", periods=40, freq=f"Q-{year_end}"))
    assert svcli.data(fiscal)["date"][0] == first == svcli.data(fiscal.to_timestamp())["date"][0]


def test_an_undated_first_row_is_not_dropped(frame):
    undated = frame.set_axis(pd.PeriodIndex([pd.NaT, *frame.index[1:]], freq="Q"))
    for table in (undated, undated.reset_index(names="date")):
        with pytest.raises(svcli.InputError, match="row 0: there are numbers without a date"):
            svcli.data(table)


def test_a_period_and_its_text_are_one_date():
    columns = {"a": {pd.Period("2008Q1"): 4, "2008Q2": 5}, "b": {"2008Q1": 1, "2008Q2": 2}}
    assert svcli.data(columns).to_numpy().tolist() == [["2008Q1", 4, 1], ["2008Q2", 5, 2]]
