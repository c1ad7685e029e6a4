"""Nothing is overwritten, and a bad argument is refused in Python's terms."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

import svcli
from tests.runs.make_fixtures import FOLDER

RUN = svcli.Results(FOLDER / "v1" / "bvar.h5")


@pytest.mark.parametrize(
    "call",
    [
        lambda: svcli.fit("s.yaml", "mine.csv", force=True),
        lambda: svcli.fit("s.yaml", "s.yaml", force=True),
        lambda: svcli.fit("s.yaml", "linked.csv", force=True),
        lambda: svcli.fit("study/s.yaml", "study/mine.csv", force=True),
        lambda: svcli.fit("bare/s.yaml", "study/mine.csv", data_dir="study", force=True),
        lambda: svcli.fit("s.yaml", "study/mine.csv", data="study/mine.csv", force=True),
        lambda: svcli.fit("s.yaml", "mine.csv", data="study/mine.csv", force=True),
        lambda: svcli.backtest("study/s.yaml", "study/mine.csv", force=True),
        lambda: svcli.merge(["mine.csv"], "mine.csv", force=True),
        lambda: svcli.data("study/s.yaml", output="study/mine.csv"),
        lambda: svcli.data("mine.csv", output="mine.csv"),
        lambda: svcli.orderings("s.yaml", output="s.yaml", format="csv"),
        lambda: svcli.simulate("s.yaml", truth="mine.csv"),
        lambda: svcli.simulate("s.yaml", periods=50, output="mine.csv"),
        lambda: svcli.simulate("s.yaml", periods=50, truth="mine.csv"),
        lambda: svcli.plot(svcli.data("s.yaml"), "linked.png"),
        lambda: svcli.report(RUN, "linked.html", shade="mine.csv:a"),
        lambda: svcli.simulate("s.yaml", truth="new.csv", output="new.csv"),
        lambda: RUN.forecast(condition="mine.csv", output="mine.csv"),
        lambda: RUN.irf(restrictions="s.yaml", output="s.yaml", format="csv"),
        lambda: RUN.vol(plot="new.png", shade="mine.csv:a", output="mine.csv"),
        lambda: RUN.vol(plot="new.png", output="new.png", format="csv"),
    ],
)
def test_no_result_takes_the_place_of_an_input_or_another_result(spec, frame, call):
    named = {"data": "mine.csv", "variables": ["a", "b"]}
    for folder in map(Path, (".", "study", "bare")):
        folder.mkdir(exist_ok=True)
        (folder / "s.yaml").write_text(yaml.safe_dump(spec | named))
    frame.to_csv("mine.csv"), frame.to_csv("study/mine.csv")
    for suffix in ("csv", "png", "html"):
        Path(f"linked.{suffix}").hardlink_to("mine.csv")
    before = {path: path.read_bytes() for path in Path().rglob("*.*")}
    with pytest.raises(svcli.InputError, match="Choose another name"):
        call()
    assert before == {path: path.read_bytes() for path in Path().rglob("*.*")}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: svcli.fit(["lags"]), "a path or a mapping, not a list"),
        (lambda: svcli.fit({}, jobs=0), "`jobs` must be at least 1, not 0"),
        (lambda: svcli.open_run(RUN.path, draws=0), "`draws` must be at least 1, not 0"),
        (lambda: svcli.backtest({}, "b.h5", every=0), "`every` must be at least 1"),
        (lambda: svcli.backtest({}, "b.h5", horizons=[0, 1]), '`horizons="0,1"`: give whole'),
        (lambda: svcli.backtest({}, "b.h5", shard=(3, 2)), '`shard="3/2"`: give I/N'),
        (lambda: svcli.score([]), "`files` is empty"),
        (lambda: svcli.score("b.h5", what="mse"), '`what="mse"`: choose from'),
        (lambda: svcli.report(RUN, horizon=0), "between 1 and"),
        (lambda: RUN.irf(2.5), "`horizon` must be a whole number, not 2.5"),
        (lambda: RUN.vol(quantiles=[150]), "`quantiles=150`: give percentages"),
        (lambda: svcli.fit({}, force="no"), "`force` must be True or False, not 'no'"),
        (lambda: RUN.fevd(cumulate=["a"]), "`cumulate` must be True or False"),
        (lambda: RUN.irf(overlay=pd.DataFrame({"a": [1]})), "must be a path, not a DataFrame"),
        (lambda: RUN.irf(restrictions=[1]), "a path, a mapping or a DataFrame, not a list"),
        (lambda: RUN.irf(restrictions=pd.DataFrame({"m": {"a": 2}})), "a to m is 2. Give 1, -1"),
        (lambda: RUN.vol(plot=True), "`plot` must be a path, not a bool"),
        (lambda: RUN.vol(plot="v.png", by_draw=True), "shows bands, not draws"),
        (lambda: RUN.vol(shade="x.csv"), "`shade=` marks a plot. Add `plot=`."),
    ],
)
def test_a_bad_argument_is_refused(call, message):
    with pytest.raises(svcli.InputError) as refusal:
        call()
    assert message in str(refusal.value)


def test_a_report_does_not_replace_the_data_of_its_run(spec, frame):
    frame.to_csv("mine.csv")
    Path("linked.html").hardlink_to("mine.csv")
    with pytest.raises(svcli.InputError, match="reads that file"):
        svcli.fit(spec, "run.h5", data="mine.csv").report("linked.html")


def test_results_keep_their_file_when_the_folder_changes(spec, frame, monkeypatch):
    results = svcli.fit(spec, "run.h5", data=frame)
    before = results.vol()
    Path("other").mkdir()
    monkeypatch.chdir("other")
    svcli.fit(spec, "run.h5", data=10 * frame)
    pd.testing.assert_frame_equal(results.vol(), before)


def test_quantiles_that_look_like_fractions_get_a_warning():
    with pytest.warns(svcli.SvcliWarning, match="read as percentages"):
        assert "q0.5" in RUN.vol(quantiles=[0.05, 0.5])
