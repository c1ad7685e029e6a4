"""A Python user reads keyword arguments where a terminal user reads flags."""

import pytest

import svcli
from svcli.api.keywords import Keywords
from svcli.cli.main import run as command
from tests.runs.make_fixtures import FOLDER

RUN = svcli.Results(FOLDER / "v1" / "oi-var-sv.h5")


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("Set --first-origin and --last-origin.", "Set `first_origin=` and `last_origin=`."),
        ("--first-origin 1900-01 is not in", '`first_origin="1900-01"` is not in'),
        ("--jobs runs here, or use --horizon 3.", "`jobs=` runs here, or use `horizon=3`."),
        ("--order goes with --what history.", '`order=` goes with `what="history"`.'),
        ("with --resume --set a.b=20.", 'with `resume=True, overrides=["a.b=20"]`.'),
        ("`--identify cholesky` or `--restrictions`,", '`identify="cholesky"` or `restrictions=`,'),
        ("B0's: see `svcli diagnose`.", "B0's: see `Results.diagnose()`."),
        ("`svcli fit --resume` continues it", "`svcli.fit(resume=True)` continues it"),
        ("another name with -o.", "another name with `output=`."),
        ("no series 'a --force'. Use --force.", "no series 'a --force'. Use `force=True`."),
        ("in a/--force or --force.csv, at -0.5", "in a/--force or --force.csv, at -0.5"),
    ],
)
def test_flags_become_keywords(flags, keywords):
    assert Keywords({})(flags) == keywords


def test_each_audience_reads_its_own_errors_warnings_and_notes(capsys):
    with pytest.raises(svcli.InputError, match=r'^`what="x y"`: choose'):
        RUN.decompose("x y")
    with pytest.warns(svcli.SvcliWarning) as caught:
        RUN.irf(1)
    told = " ".join([*(str(each.message) for each in caught), *RUN.diagnose().attrs["notes"]])
    assert "`Results.diagnose()`" in told and told.count('`identify="cholesky"`') == 2
    assert "--" not in told
    assert command(["irf", str(RUN.path)]) == command(["diagnose", str(RUN.path)]) == 0
    told = capsys.readouterr().err
    assert "`svcli diagnose`" in told and told.count("--identify cholesky") == 2


def test_the_verdict_advises_in_keywords(spec, frame):
    results = svcli.fit(spec, data=frame, overrides="sampler.draws=30")
    assert 'with `resume=True, overrides=["sampler.draws=' in results.verdict()


def test_paths_and_names_that_look_like_flags_are_left_alone(spec, frame):
    frame.rename(columns={"a": "a --resume"}).to_csv("y.csv")
    results = svcli.fit(spec, "with --force and.h5", data="y.csv")
    with pytest.raises(svcli.InputError, match=r"^with --force and\.h5 exists. Use `resume=True`"):
        svcli.fit(spec, "with --force and.h5", data="y.csv")
    with pytest.raises(svcli.InputError, match=r"`order=` must .* leaves out a --resume"):
        results.irf(order="b")
    with pytest.raises(svcli.InputError, match=r'^`overrides=\["lags=\[1, --cold \]"\]`: lags'):
        svcli.check(spec, data=frame, overrides="lags=[1, --cold ]")
