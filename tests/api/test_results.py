"""Draws, overlays and figures."""

import gc
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import svcli
from svcli.api import delivery
from svcli.cli.main import run as command
from tests.runs.make_fixtures import FOLDER

pytestmark = pytest.mark.filterwarnings("ignore::svcli.SvcliWarning")


def results(name="oi-var-sv"):
    return svcli.open_run(FOLDER / "v1" / f"{name}.h5")


@pytest.mark.parametrize(
    ("name", "keys", "arguments"),
    [
        ("summary", "parameter index", {}),
        ("vol", "date series", {"what": "correlation"}),
        ("impute", "date variable", {}),
        ("irf", "date shock response horizon", {"horizon": 2, "date": ["2023-01", "2024-01"]}),
        ("fevd", "date shock response horizon", {"horizon": 2, "response": "rate"}),
        ("decompose", "date variable component", {"what": "history"}),
        ("forecast", "date variable horizon", {"horizon": 2, "levels": True}),
    ],
)
def test_the_draws_have_the_quantiles_of_the_table(name, keys, arguments):
    method, keys = getattr(results("irregular"), name), keys.split()
    bands, draws = method(**arguments), method(**arguments, by_draw=True)
    assert list(draws) == ["draw", *keys, "value"]
    assert len(draws) == len(bands) * (draws["draw"].max() + 1) > len(bands)
    found = draws.groupby(keys, observed=True)["value"].quantile(0.84).reset_index()
    both = bands.merge(found, on=keys)
    assert len(both) == len(bands)
    np.testing.assert_allclose(both["value"], both["q84"], atol=1e-12)


def test_a_draw_keeps_its_number_when_restrictions_reject_others():
    signs = "shocks: {policy: {rate: +, output: -, long: +}}\n"
    tables = []
    for tries in (2, 1000):
        Path("signs.yaml").write_text(f"{signs}tries: {tries}")
        tables.append(results().irf(0, response="rate", restrictions="signs.yaml", by_draw=True))
    few, every = (table.set_index("draw")["value"] for table in tables)
    assert list(few.index) != list(range(len(few))) and len(few) < len(every)
    np.testing.assert_allclose(few, every[few.index])


def test_too_many_draws_are_refused(monkeypatch):
    monkeypatch.setattr("svcli.analysis.bands.MAX_DRAW_ROWS", 100)
    for method in (results().vol, results().summary):
        with pytest.raises(svcli.InputError, match=r"limit is 100\. .* fewer `draws=`"):
            method(by_draw=True)


def test_responses_of_several_runs_are_overlaid():
    runs = [results(name) for name in ("oi-var-sv", "cs-var-sv", "bvar")]
    table = runs[0].irf(1, overlay=[runs[1], runs[2].path])
    for each in runs:
        own = table[table["run"] == str(each.path)]
        np.testing.assert_array_equal(own["q50"], each.irf(1)["q50"])


def test_the_verdict_comes_as_a_table():
    table = results().summary(convergence=True)
    assert table.attrs["notes"] == [results().verdict()]


@pytest.mark.parametrize(
    ("run", "name", "arguments", "title"),
    [
        ("ar", "summary", {"convergence": True}, "Traces"),
        ("oi-var-sv", "summary", {"param": "shrinkage"}, "Posterior densities"),
        ("oi-var-sv", "vol", {"what": "shocks", "series": "rate"}, "deviations of the shocks"),
        ("svm-var", "classify", {}, "each block"),
        ("irregular", "impute", {}, "Missing values"),
        ("irregular", "outliers", {}, "an outlier"),
        ("bvar", "fevd", {"horizon": 2, "response": "rate"}, "Shares"),
        ("bvar", "decompose", {"variable": "rate", "what": "history"}, "Deviations"),
        (
            "bvar",
            "forecast",
            {"variable": "long", "condition": {"rate": {"2019-01": 0}}},
            "a scenario",
        ),
    ],
)
def test_each_result_has_its_figure(run, name, arguments, title):
    figure = svcli.plot(getattr(results(run), name)(**arguments))
    assert isinstance(figure, Figure) and title in " ".join(t.get_text() for t in figure.texts)


def test_a_figure_is_saved_as_the_command_saves_it():
    marked = pd.Series([0, 1, 1, 0], pd.period_range("2016-01", periods=4, freq="M"), name="r")
    marked.to_csv("marked.csv")
    flags = ["--series", "rate", "--shade", "marked.csv", "--plot", "command.png"]
    assert command(["vol", str(results().path), *flags]) == 0
    table = results().vol(series="rate", plot="keyword.png", shade=marked)
    svcli.plot(table, "function.png", shade=marked)
    svcli.plot(table, "plain.png")
    saved = {path.stem: path.read_bytes() for path in Path().glob("*.png")}
    assert saved["command"] == saved["keyword"] == saved["function"] != saved["plain"]


def test_a_table_stays_plain_and_its_figure_goes_with_it():
    table = results().forecast(1)
    assert pickle.loads(pickle.dumps(table)).equals(table)
    with pytest.raises(svcli.InputError, match="not a copy"):
        svcli.plot(table.head())
    key = id(table)
    assert key in delivery._drawings
    del table
    gc.collect()
    assert key not in delivery._drawings
