import io
import json
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from svcli.errors import InputError
from svcli.output.tables import write_table

AWKWARD = pd.DataFrame(
    {
        "=name": pd.Categorical(["=1+1", "-0.5", 'a,"é"', "[red]S&P_5%\x1b[0m"]),
        "horizon": [0, 1, 2, 3],
        "mean": [0.1 + 0.2, np.nan, -1 / 3, np.inf],
        "single": np.array([0.1, 1 / 3, 2, np.nan], np.float32),
    }
)


@pytest.fixture
def on_terminal(monkeypatch):
    def show(frame, format=None):
        screen = io.StringIO()
        screen.isatty = lambda: True
        with monkeypatch.context() as patch:
            patch.setenv("COLUMNS", "80")
            patch.setenv("TERM", "dumb")
            patch.setattr(sys, "stdout", screen)
            write_table(frame, None, format)
        return screen.getvalue()

    return show


def test_a_pipe_gets_exact_csv_with_no_formulas(capsys):
    write_table(AWKWARD, None, None)
    text = capsys.readouterr().out
    back = pd.read_csv(io.StringIO(text), converters={"mean": lambda cell: float(cell or "nan")})
    assert list(back["'=name"][:3]) == ["'=1+1", "-0.5", 'a,"é"']
    np.testing.assert_array_equal(back["mean"], AWKWARD["mean"])
    assert text.splitlines()[2] == "-0.5,1,,0.33333334"


def test_json_has_null_for_what_it_cannot_hold(tmp_path):
    write_table(AWKWARD, tmp_path / "out.dat", "json")
    records = json.loads((tmp_path / "out.dat").read_text())
    assert records[0] == {"=name": "=1+1", "horizon": 0, "mean": 0.1 + 0.2, "single": 0.1}
    assert [record["mean"] for record in records[1::2]] == [None, None]


@pytest.mark.parametrize("rows", [0, 20_001])
@pytest.mark.parametrize(("suffix", "read"), [("json", pd.read_json), ("tsv", pd.read_table)])
def test_every_row_is_written(tmp_path, rows, suffix, read):
    path = tmp_path / f"out.{suffix}"
    write_table(pd.DataFrame({"a": range(rows), "b": 0.5}), path, None)
    assert len(read(path)) == rows


def test_a_workbook_holds_text_and_numbers(tmp_path):
    write_table(AWKWARD, tmp_path / "out.xlsx", None)
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type, sheet["A1"].data_type) == ("=1+1", "s", "s")
    assert [sheet[cell].value for cell in ("B3", "C3", "D2")] == [1, None, 0.1]


def test_too_many_rows_for_a_workbook(tmp_path):
    with pytest.raises(InputError, match="Excel"):
        write_table(pd.DataFrame({"a": np.zeros(2**20)}), tmp_path / "out.xlsx", None)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("copies", "environment"), [(1, "tabular"), (20, "longtable")])
def test_latex_is_escaped(capsys, copies, environment):
    write_table(pd.concat([AWKWARD] * copies), None, "latex")
    text = capsys.readouterr().out
    assert rf"\begin{{{environment}}}{{lrrr}}" in text
    assert r"{[}red]S\&P\_5\%\textbackslash{}x1b" in text
    assert "$-0.3333$" in text


@pytest.mark.parametrize(
    ("count", "size", "too_wide"), [(4, "", 0), (9, "footnotesize", 0), (20, "scriptsize", 1)]
)
def test_a_wide_latex_table_takes_a_smaller_type(capsys, count, size, too_wide):
    write_table(pd.DataFrame({f"column{chr(97 + i)}": [0.5] for i in range(count)}), None, "latex")
    text = capsys.readouterr().out
    assert text.count(rf"\begingroup\{size}") == text.count(r"\endgroup") == bool(size)
    assert text.count("Too wide") == too_wide


def test_names_stay_text_on_a_terminal(on_terminal):
    assert r"[red]S&P_5%\x1b[0m" in on_terminal(AWKWARD)


def test_a_long_table_is_shortened_unless_asked_for(on_terminal):
    frame = pd.DataFrame({"row": [f"r{row}" for row in range(1000)], "mean": 0.25})
    short = on_terminal(frame)
    assert "970 rows left out" in short
    assert "r999" in short
    assert "r500" not in short
    assert on_terminal(frame, "table").count("0.2500") == 1000


def test_a_wide_table_repeats_its_keys(on_terminal):
    names = [f"series{number}" for number in range(43)]
    lines = on_terminal(pd.DataFrame({"date": ["1960Q1"]} | dict.fromkeys(names, 1.5))).splitlines()
    headers = [line.split() for line in lines if "series" in line]
    assert max(map(len, lines)) <= 80
    assert {header[0] for header in headers} == {"date"}
    assert [name for header in headers for name in header[1:]] == names


def test_small_numbers_do_not_round_to_zero(on_terminal):
    assert "3.0e-09" in on_terminal(pd.DataFrame({"mean": [1234.5, 2345.6, 3e-9]}))


def test_one_wild_cell_leaves_the_others_their_digits(on_terminal):
    frame = pd.DataFrame({"mean": [0.1234, 0.5678, 3e11], "q50": [0.1111, 0.2222, 0.3333]})
    assert {"0.1234", "3.0e+11", "0.3333"} <= set(on_terminal(frame).split())
