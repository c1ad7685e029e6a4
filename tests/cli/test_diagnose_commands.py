"""`diagnose`, and what the other commands, their figures and the report say of the shocks."""

import json
import re
from pathlib import Path

import pytest

from svcli import open_run
from svcli.api.keywords import Keywords
from tests.runs.make_fixtures import FOLDER

RUN = FOLDER / "v1" / "oi-var-sv.h5"  # five years, which identify nothing


def test_the_table_goes_to_a_file_and_the_words_to_standard_error(svcli):
    outcome = svcli("diagnose", RUN, "-o", "checks.json", "--draws", 5)
    expected = open_run(RUN, draws=5).diagnose()
    rows = json.loads(Path("checks.json").read_text("utf-8"))
    assert [row["value"] for row in rows] == pytest.approx(list(expected["value"]))
    assert (outcome.status, outcome.out) == (0, "")
    assert "not identified" in outcome.err
    assert all(note in Keywords({})(outcome.err) for note in expected.attrs["notes"])


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("irf --shock rate --response rate", ["2018-12", "does NOT identify"]),
        (
            "fevd --response rate --order long,rate,jobless,output --date calm=2017-01..2017-03",
            ["recursive in the order long, rate, jobless, output", "calm: 2017-01..2017-03"],
        ),
        ("decompose --variable rate --what history --restrictions signs.yaml", ["in signs.yaml"]),
        ("decompose --variable rate", ["does NOT identify"]),
    ],
)
def test_a_figure_names_its_date_and_identification(svcli, monkeypatch, line, words):
    drawn = []
    monkeypatch.setattr("svcli.output.plots.save", lambda figure, _: drawn.append(figure))
    Path("signs.yaml").write_text("shocks: {policy: {rate: +}}")
    command, *flags = line.split()
    assert svcli(command, RUN, *flags, "--plot", "figure.png").status == 0
    text = " ".join(" ".join(each.get_text().split()) for each in drawn[0].texts)
    assert [word for word in words if word not in text] == []


def test_the_report_warns_wherever_it_shows_the_shocks(svcli, monkeypatch):
    monkeypatch.setattr("svcli.output.report.page.to_data_uri", lambda _: "")
    assert svcli("report", RUN, "--horizon", 2).status == 0
    sections = re.findall(
        "<h2>(.*?)</h2>(.*?)</section>", Path("report.html").read_text("utf-8"), re.S
    )
    warned = [title for title, text in sections if "not identified by heterosked" in text]
    assert warned == ["Diagnosis", "Responses", "Decompositions"]
