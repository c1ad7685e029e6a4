"""Nothing is overwritten, and a bad argument is refused in Python's terms."""

from pathlib import Path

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
        lambda: svcli.simulate("s.yaml", truth="new.csv", output="new.csv"),
        lambda: RUN.forecast(condition="mine.csv", output="mine.csv"),
        lambda: RUN.irf(restrictions="s.yaml", output="s.yaml", format="csv"),
        lambda: RUN.vol(plot="new.png", shade="mine.csv:a", output="mine.csv"),
        lambda: RUN.vol(plot="new.png", output="new.png", format="csv"),
    ],
)
def test_no_result_takes_the_place_of_an_input_or_another_result(spec, frame, call):
    for folder in map(Path, (".", "study", "bare")):
        folder.mkdir(exist_ok=True)
        (folder / "s.yaml").write_text(yaml.safe_dump(spec | {"data": "mine.csv"}))
    frame.to_csv("mine.csv"), frame.to_csv("study/mine.csv")
    Path("linked.csv").hardlink_to("mine.csv")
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
        (lambda: RUN.vol(plot=True), "`plot` must be a path, not a bool"),
        (lambda: RUN.vol(plot="v.png", by_draw=True), "shows bands, not draws"),
        (lambda: RUN.vol(shade="x.csv"), "`shade=` marks a plot. Add `plot=`."),
    ],
)
def test_a_bad_argument_is_refused(call, message):
    with pytest.raises(svcli.InputError) as refusal:
        call()
    assert message in str(refusal.value)
