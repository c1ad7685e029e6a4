"""The functions that take a spec or backtests, from a DataFrame to their results."""

from pathlib import Path

import pandas as pd
import pytest

import svcli
from svcli.cli.main import run as command

pytestmark = pytest.mark.filterwarnings("ignore::svcli.SvcliWarning")


def test_shards_are_merged_scored_and_reported(spec, frame, monkeypatch, capsys):
    keywords = {"first_origin": frame.index[-5], "horizons": range(1, 3), "cold": True, "jobs": 1}
    shards = [svcli.backtest(spec, f"{i}.h5", data=frame, shard=(i, 2), **keywords) for i in (1, 2)]
    with pytest.raises(svcli.InputError, match="add `partial=True`"):
        svcli.merge(shards[0], "whole.h5")
    whole = svcli.merge(shards, "whole.h5")
    each = svcli.score(whole, by_origin=True, horizons=1, variable="a")
    assert list(each["origin"]) == ["2008Q4", "2009Q1", "2009Q2", "2009Q3"]
    assert "Cumulative log score" in svcli.plot(each).texts[0].get_text()
    svcli.score(whole, coverage=[50], output="python.csv")
    assert capsys.readouterr() == ("", "")
    assert command(["score", "whole.h5", "--coverage", "50"]) == 0
    assert capsys.readouterr().out == Path("python.csv").read_text()
    monkeypatch.setattr("svcli.output.report.page.to_data_uri", lambda _: "")
    assert "<h2>Forecast scores" in svcli.report(whole).read_text()


def test_a_run_writes_its_report(spec, frame, monkeypatch):
    monkeypatch.setattr("svcli.output.report.page.to_data_uri", lambda _: "")
    page = svcli.fit(spec, data=frame).report("page.html", horizon=2).read_text()
    assert "svcli irf run.h5 --horizon 2" in page and "--resume" in page


def test_a_spec_is_checked_reordered_and_simulated(spec, frame):
    assert svcli.check(spec, data=frame)["sample"].startswith("2000Q2 to 2009Q4, 39 periods")
    table = svcli.orderings(spec, data=frame, shuffles=1, jobs=1)
    assert list(table["refit"].unique()) == ["new seed", "reversed", "shuffle 1"]
    assert table.attrs["notes"][0].startswith("Variances move")
    data, truth = svcli.simulate(spec, data=frame, truth="truth.csv")
    assert list(data) == ["date", "a", "b"] and list(data["date"]) == list(map(str, frame.index))
    assert list(pd.read_csv("truth.csv")["value"]) == pytest.approx(list(truth["value"]))


def test_an_example_is_written_once():
    assert svcli.init(output="spec.yaml") == Path("spec.yaml").read_text()
    with pytest.raises(svcli.InputError, match="Use `force=True`"):
        svcli.init(output="spec.yaml")
