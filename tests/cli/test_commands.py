"""The commands as a user meets them."""

import io
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from svcli.api.templates import examples
from svcli.models.registry import load_model
from svcli.spec.document import read_document
from tests.runs.make_fixtures import FOLDER
from tests.small_specs import small_yaml

RUN = FOLDER / "v1" / "oi-var-sv.h5"


def test_a_pipeline_from_spec_to_responses(svcli):
    fitted = svcli("fit", "-", stdin=small_yaml())
    assert (fitted.status, fitted.out) == (0, "run.h5\n")
    assert "Not converged" in fitted.err and "--resume --set sampler.draws=" in fitted.err
    table = svcli("irf", "-", "--horizon", 3, "--quantiles", "5,95", stdin=fitted.out).table
    assert list(table) == ["date", "shock", "response", "horizon", "mean", "q5", "q95"]
    assert len(table) == 4 * 4 * 4


def test_the_demo_writes_its_files_and_replaces_none(svcli):
    small = ["variables=[INDPRO, UNRATE]", "lags=1", "sampler={warmup: 5, draws: 5}"]
    arguments = ["demo", "-j", 1, *[f"--set={change}" for change in small]]
    done = svcli(*arguments)
    assert done.status == 0 and Path(done.out.strip()) == Path("svcli-demo/report.html"), done.err
    written = {path.name: path.read_bytes() for path in Path("svcli-demo").iterdir()}
    assert set(written) == {"spec.yaml", "run.h5", "irf.png", "report.html"}
    assert b"UNRATE" in written["report.html"]
    again = svcli(*arguments)
    assert again.status == 2 and "spec.yaml exists" in again.err


def test_a_long_enough_run_is_called_converged(svcli):
    spec = small_yaml("bvar", sampler={"warmup": 50, "draws": 1000})
    assert "Converged: R-hat" in svcli("fit", "-", stdin=spec).err


def test_nothing_is_overwritten_by_mistake(svcli):
    Path("spec.yaml").write_text(small_yaml())
    Path("spec.h5").write_text("mine")
    Path("mine.csv").write_text("date,a\n2000,1\n2001,2\n")
    for arguments in (
        ["fit", "spec.yaml"],
        ["fit", "spec.yaml", "--force", "--set", "lags=0"],
        ["fit", "spec.yaml", "--force", "-o", "spec.yaml"],
        ["init", "-o", "spec.yaml"],
        ["data", "mine.csv", "-o", "mine.csv"],
    ):
        before = {path: path.read_bytes() for path in Path().iterdir()}
        assert svcli(*arguments).status == 2
        assert before == {path: path.read_bytes() for path in Path().iterdir()}
    assert svcli("fit", "spec.yaml", "--force").status == 0


@pytest.mark.parametrize("name", examples())
def test_every_example_is_a_model_of_the_bundled_data(svcli, name):
    Path("spec.yaml").write_text(svcli("init", name).out)
    assert name in svcli("init", "--list").out
    assert load_model(read_document("spec.yaml")).panel.periods > 100


def test_check_and_data_show_the_sample(svcli):
    shown = svcli("check", "-", stdin=small_yaml()).out
    assert "2014-03 to 2018-12, 58 periods" in shown and "output (dlog)" in shown
    assert "ms a sweep" in shown and "kB" in shown
    table, raw = (
        svcli("data", "-", stdin=small_yaml()).table,
        svcli("data", "builtin:fred-md").table,
    )
    growth = 100 * np.log(raw.set_index("date")["INDPRO"]).diff()
    np.testing.assert_allclose(table["output"], growth[table["date"]])
    assert (
        svcli("data", "-", stdin="year;a\n2000;1,5\n2001;2,5\n").out
        == "date,a\n2000,1.5\n2001,2.5\n"
    )


@pytest.mark.parametrize("flags", [[], ["--prior"], ["--periods", 80]])
def test_simulate_gives_data_and_the_truth_behind_them(svcli, flags):
    data = svcli("simulate", "-", "--truth", "truth.csv", *flags, stdin=small_yaml()).table
    assert data.shape == (80 if 80 in flags else 60, 5)
    truth = pd.read_csv("truth.csv").groupby("parameter")["value"].apply(np.array)
    values = data.drop(columns="date").to_numpy()
    design = np.column_stack([np.ones(len(values) - 2), values[1:-1], values[:-2]])
    residuals = values[2:] - design @ truth["coefficients"].reshape(4, 9).T
    assert (residuals / truth["sd"].reshape(4, -1).T).std() == pytest.approx(1, abs=0.2)


def test_orderings_tells_the_two_models_apart(svcli):
    from replications.cky_simulated import NOT_TRIANGULAR, artificial_data

    values = artificial_data(1, NOT_TRIANGULAR).values[:250]
    pd.DataFrame(values, pd.period_range("1990", periods=250, freq="M"), list("abc")).to_csv(
        "y.csv"
    )
    moves = {}
    for model in ("oi-var-sv", "cs-var-sv"):
        spec = f"model: {model}\ndata: y.csv\nlags: 1\n"
        spec += "sampler: {chains: 1, warmup: 100, draws: 500}"
        outcome = svcli("orderings", "-", stdin=spec)
        moves[model] = outcome.table.groupby("refit")["median_change"].last()
        assert ("depend on the order" in outcome.err) == (model == "cs-var-sv")
    assert moves["cs-var-sv"]["reversed"] > 3 * moves["oi-var-sv"]["reversed"]


def test_results_go_to_json_and_to_files(svcli):
    records = json.loads(svcli("summary", RUN, "--param", "shrinkage", "--format", "json").out)
    assert [record["index"] for record in records] == ["own", "other"]
    assert list(records[0]) == [
        "parameter",
        "index",
        "mean",
        "sd",
        "q16",
        "q50",
        "q84",
        "ess",
        "rhat",
    ]
    assert (
        svcli(
            "vol", RUN, "-o", "vol.xlsx", "--plot", "vol.svg", "--shade", "builtin:nber-recessions"
        ).out
        == ""
    )
    np.testing.assert_allclose(
        pd.read_excel("vol.xlsx", engine="calamine")["q50"], svcli("vol", RUN).table["q50"]
    )
    assert "<svg" in Path("vol.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["irf", RUN, "--shock", "rat"], "Did you mean 'rate'"),
        (["irf", RUN, "--date", "1990-01"], "2014-03"),
        (["irf", RUN, "--horizon", 10**6], "1,200"),
        (["irf", RUN, "--order", "rate,long"], "leaves out output, jobless"),
        (["vol", RUN, "--quantiles", "150"], "percentages"),
        (["vol", RUN, "--plot", "vol.gif"], ".png"),
        (["vol", "-"], "No path arrived"),
        (["fit", RUN], "is a run file"),
        (["fit", "nowhere.yaml"], "No such file"),
        (["init", "us-macr"], "Did you mean 'us-macro'"),
    ],
)
def test_a_mistake_gets_one_message_and_status_two(svcli, arguments, message):
    outcome = svcli(*arguments)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err and outcome.err.count("\n") == 1


def test_too_few_rows_for_the_lags(svcli):
    outcome = svcli("check", "-", "--set", "lags=58", stdin=small_yaml())
    assert outcome.status == 2 and "60 rows, from 2014-01 to 2018-12" in outcome.err


def test_odd_names_stay_text(svcli):
    names = ["a/b", "=1+1", "[red]$x^$<b>"]
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 3)), range(1990, 2020), names)
    frame.to_csv("y.csv", index_label="year")
    svcli("fit", "-", stdin="model: ar\ndata: y.csv\nlags: 1\nsampler: {warmup: 0, draws: 5}")
    assert set(svcli("vol", "run.h5").table["series"]) == {"a/b", "'=1+1", names[2]}
    assert names[2] in svcli("vol", "run.h5", "--format", "table", "--plot", "vol.png").out


def test_a_closed_pipe_is_no_error():
    command = [sys.executable, "-m", "svcli", "data", "builtin:fred-md"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert io.TextIOWrapper(process.stdout).readline().startswith("date,")
        process.stdout.close()
        assert (process.wait(), process.stderr.read()) == (0, b"")


def test_help_loads_no_heavy_package():
    code = "import sys; from svcli.cli.main import run; run(['--help']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "--install-completion" in loaded
    assert not {"numpy", "pandas", "numba", "pydantic", "h5py"} & set(loaded.split())
