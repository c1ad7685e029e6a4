"""Sending a table to a file or to standard output, in the format that suits it."""

import io
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pandas as pd
from rich.console import Console

from svcli.errors import InputError, suggestion
from svcli.output.files import TABLE_SUFFIXES, check_target, replacing
from svcli.output.latex import latex
from svcli.output.records import delimited, json_records, workbook
from svcli.output.terminal import aligned

_WRITERS: dict[str, Callable[[pd.DataFrame], Iterator[str]]] = {
    "csv": delimited,
    "tsv": partial(delimited, separator="\t"),
    "json": json_records,
    "table": aligned,
    "latex": latex,
}
FORMATS = tuple(_WRITERS)
_FORMAT_OF_SUFFIX = {".tex": "latex", ".txt": "table"}


def write_table(frame: pd.DataFrame, path: Path | None = None, format: str | None = None) -> None:
    """Write `frame` to `path`, or else print it: for reading on a terminal, as CSV in a pipe."""
    if format is not None and format not in _WRITERS:
        raise InputError(f"There is no format '{format}'. {suggestion(format, _WRITERS)}")
    if path is None:
        _print(frame, format)
        return
    check_target(path, () if format else TABLE_SUFFIXES)
    suffix = path.suffix.lower()
    format = format or _FORMAT_OF_SUFFIX.get(suffix, suffix[1:])
    with replacing(path) as temporary:
        if format == "xlsx":
            temporary.write_bytes(workbook(frame))
        else:
            with temporary.open("w", encoding="utf-8", newline="") as file:
                file.writelines(_WRITERS[format](frame))


def _print(frame: pd.DataFrame, format: str | None) -> None:
    stream = sys.stdout
    on_terminal = stream.isatty()
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(encoding=None if on_terminal else "utf-8", errors="replace")
    if on_terminal and format in (None, "table"):
        stream.writelines(aligned(frame, Console(file=stream), shorten=format is None))
    else:
        stream.writelines(_WRITERS[format or "csv"](frame))
    stream.flush()
