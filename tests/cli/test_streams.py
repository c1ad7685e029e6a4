"""Names that are not ASCII pass through pipes, whatever the code page."""

import io
import sys
from pathlib import Path

import pytest

from svcli.cli import streams
from tests.runs.processes import WINDOWS, python
from tests.small_specs import small_spec, small_yaml

NAME = "Zürich прогон 実行.h5"


def test_a_pipeline_keeps_the_names_of_files_and_series(tmp_path):
    variables = dict(zip(["産出", "chômage"], small_spec()["variables"].values(), strict=False))
    spec = small_yaml("bvar", variables=variables).encode()
    options = {"cwd": tmp_path, "variables": {"PYTHONIOENCODING": "cp1252"}}  # as on Windows
    fitted = python("-m", "svcli", "fit", "-", "-o", NAME, "-j", 1, input=spec, **options)
    assert fitted.stdout.decode().splitlines() == [NAME], fitted.stderr
    assert [path.name for path in tmp_path.iterdir()] == [NAME]
    shown = python("-m", "svcli", "vol", "-", input=fitted.stdout, **options)
    rows = shown.stdout.decode().splitlines()[1:]
    assert {row.split(",")[1] for row in rows} == set(variables), shown.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_paths_are_read_as_any_shell_writes_them(encoding, monkeypatch):
    piped = io.BytesIO(f"{NAME}\r\nb.h5\r\n".encode(encoding))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(piped, "cp1252"))
    assert streams.piped_lines() == [NAME, "b.h5"]


@WINDOWS
def test_a_path_from_dir_is_in_the_console_s_code_page(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("café.h5".encode("oem"))))
    assert streams.piped_lines() == ["café.h5"]


@WINDOWS
def test_a_table_that_another_program_holds_is_kept_and_explained(svcli):
    Path("table.csv").write_text("mine")
    with Path("table.csv").open():
        outcome = svcli("data", "builtin:nber-recessions", "-o", "table.csv")
    assert outcome.status == 1 and "open in another program" in outcome.err
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
