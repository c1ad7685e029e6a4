from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from svcli.analysis.forecasting.diebold_mariano import diebold_mariano
from tests.building import noise
from tests.runs.backtests.backtesting import SCHEDULE, run, small_model


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scores")
    swapped = small_model(noise(54, 2)[:, ::-1], "cs-var-sv", names=["b", "a"])
    later = replace(SCHEDULE, first_origin=42)
    return run(folder / "oi.h5"), run(folder / "cs.h5", swapped, later)


def test_the_table_averages_the_origins(svcli, files):
    path = files[0].path
    table = svcli("score", path).table.set_index(["variable", "horizon"])
    each = svcli("score", path, "--by-origin").table
    assert list(each)[1:8] == [
        "origin",
        "variable",
        "horizon",
        "forecast",
        "actual",
        "log_score",
        "crps",
    ]
    rows, row = each.query("variable == 'b' and horizon == 3"), table.loc["b", 3]
    np.testing.assert_allclose(rows["actual"], noise(54, 2)[43:, 1])
    errors = rows["actual"] - rows["forecast"]
    assert row["n"] == 11 and row["rmsfe"] == pytest.approx(np.sqrt(np.mean(errors**2)))
    assert row["mae"] == pytest.approx(errors.abs().mean())
    assert row["crps"] == pytest.approx(rows["crps"].mean())
    assert row["coverage68"] == pytest.approx(rows["pit"].between(0.16, 0.84).mean())
    total = files[0].results["joint_log_score"][:, 0].sum()
    assert table["log_ml"].dropna().to_dict() == {("joint", 1): pytest.approx(total)}
    kernel = svcli("score", path, "--kernel").table["log_score"][0]
    assert kernel == pytest.approx(files[0].results["kernel_log_score"][:, 0, 0].mean())
    chosen = svcli("score", path, "--by-origin", "--period", "1963-09..1963-10", "--horizons", 3)
    assert set(chosen.table["origin"]) == {"1963-06", "1963-07"}


def test_files_are_compared_by_name_on_shared_origins(svcli, files):
    outcome = svcli("score", "-", stdin="\n".join(str(file.path) for file in files))
    assert "the 10 that they share" in outcome.err
    row = outcome.table.set_index(["model", "variable", "horizon"]).loc["cs-var-sv", "a", 3]
    first, second = files[0].results, files[1].results
    ours, theirs = second["crps"][:-1, 1, 1], first["crps"][2:-1, 1, 0]
    assert row["crps_ratio"] == pytest.approx(ours.mean() / theirs.mean())
    assert (row["crps_dm"], row["crps_p"]) == pytest.approx(diebold_mariano(theirs - ours, 2))
    gains = second["log_score"][:-1, 1, 1] - first["log_score"][2:-1, 1, 0]
    assert row["log_score_diff"] == pytest.approx(gains.mean())
    assert row["log_score_dm"] == pytest.approx(diebold_mariano(gains, 2)[0])


def test_other_targets_are_refused(svcli, files):
    short, first = replace(SCHEDULE, last_origin=41), files[0].path
    run(Path("scaled.h5"), small_model(100 * noise(54, 2)), short)
    run(Path("lone.h5"), small_model(noise(54, 2)[:, :1], "cs-var-sv"), short)
    for arguments, message in (
        ((first, "scaled.h5"), "different targets: a in 1963-06"),
        ((first, "lone.h5"), "only one has b"),
        ((first, "--horizons", 2), "horizon 2"),
        ((first, "--period", "1990..1991"), "--period"),
        ((first, "--first-origin", "1990-01"), "no origin"),
    ):
        outcome = svcli("score", *arguments)
        assert outcome.status == 2 and message in outcome.err
    assert set(svcli("score", first, "lone.h5", "--variable", "a").table["variable"]) == {"a"}


@pytest.mark.parametrize("what", ["log_score", "pit"])
def test_plots(svcli, files, what):
    paths = [file.path for file in files]
    assert svcli("score", *paths, "--horizons", 1, "--what", what, "--plot", "s.svg").status == 0
    assert Path("s.svg").stat().st_size


def test_the_commands_from_spec_to_score(svcli):
    small_model().sample.frame().to_csv("data.csv", index=False)
    Path("s.yaml").write_text(
        "model: cs-var-sv\ndata: {source: data.csv}\nlags: 1\nsampler: {warmup: 5, draws: 5}"
    )
    ask = ("backtest", "s.yaml", "--first-origin", "1964", "--horizons", "1..2", "--cold", "-j", 1)
    shards = "".join(svcli(*ask, "--shard", f"{i}/2", "-o", f"{i}.h5").out for i in (1, 2))
    assert "`svcli merge` joins shards" in svcli("score", "1.h5").err
    assert svcli("merge", "-", "-o", "all.h5", stdin=shards).out == "all.h5\n"
    assert svcli("score", "all.h5").table["n"].tolist() == [5, 4] * 3
    for mistake in ("--shard=0/2", "--horizons=0", "--last-origin=1963-01", "--last-origin=2020"):
        assert svcli(*ask, mistake, "-o", "new.h5").status == 2
    assert svcli(*ask, "-o", "data.csv", "--force").status == 2
    assert "backtest file" in svcli("forecast", "all.h5").err
