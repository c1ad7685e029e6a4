"""Tables for other programs: CSV, TSV, JSON and Excel."""

import io
import json
import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from svcli.errors import InputError
from svcli.output.cells import columns_of, exact

_CHUNK_ROWS = 20_000
_SHEET_ROWS, _SHEET_COLUMNS = 1_048_575, 16_384
_FORMULA = re.compile(r"\s*[=+\-@]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


def _chunks(frame: pd.DataFrame) -> Iterator[list[pd.Series]]:
    for start in range(0, len(frame), _CHUNK_ROWS):
        yield columns_of(frame.iloc[start : start + _CHUNK_ROWS])


def delimited(frame: pd.DataFrame, separator: str = ",") -> Iterator[str]:
    """CSV in which no text cell is one that a spreadsheet would run."""

    def field(text: str) -> str:
        if _FORMULA.match(text) and not _NUMBER.fullmatch(text):
            text = "'" + text
        if any(mark in text for mark in (separator, ";", '"', "\n", "\r")):
            return '"' + text.replace('"', '""') + '"'
        return text

    yield separator.join(field(str(name)) for name in frame.columns) + "\n"
    for columns in _chunks(frame):
        rows = zip(*(exact(column, field) for column in columns), strict=True)
        yield "\n".join(map(separator.join, rows)) + "\n"


def json_records(frame: pd.DataFrame) -> Iterator[str]:
    """A list of objects, one a line. JSON has no NaN or infinity, so both are null."""
    keys = (json.dumps(str(name)).replace("%", "%%") for name in frame.columns)
    record = "{" + ", ".join(f"{key}: %s" for key in keys) + "}"
    yield "["
    for number, columns in enumerate(_chunks(frame)):
        finite = (column.mask(column.isin([np.inf, -np.inf])) for column in columns)
        rows = zip(*(exact(column, json.dumps, "null") for column in finite), strict=True)
        yield (",\n" if number else "\n") + ",\n".join(map(record.__mod__, rows))
    yield "\n]\n"


def workbook(frame: pd.DataFrame) -> bytes:
    """An xlsx file of one sheet, whose text is never a formula or a link."""
    import xlsxwriter

    if len(frame) > _SHEET_ROWS or frame.shape[1] > _SHEET_COLUMNS:
        raise InputError(
            f"The table has {len(frame):,} rows and {frame.shape[1]:,} columns, but an Excel sheet "
            f"holds {_SHEET_ROWS:,} and {_SHEET_COLUMNS:,}. Write a .csv file, or ask for less."
        )
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"constant_memory": True}) as book:
        sheet, bold = book.add_worksheet("Results"), book.add_format({"bold": True})
        sheet.freeze_panes(1, 0)
        for position, name in enumerate(map(str, frame.columns)):
            sheet.set_column(position, position, min(40, max(13, len(name) + 2)))
            sheet.write_string(0, position, name, bold)
        rows = (row for part in _chunks(frame) for row in zip(*map(_values, part), strict=True))
        for number, row in enumerate(rows, 1):
            for position, value in enumerate(row):
                if isinstance(value, bool):
                    sheet.write_boolean(number, position, value)
                elif isinstance(value, int | float) and abs(value) != np.inf:
                    sheet.write_number(number, position, value)
                elif value is not None:
                    sheet.write_string(number, position, str(value))
    return content.getvalue()


def _values(column: pd.Series) -> list[object]:
    if column.dtype.kind == "f":
        return [float(cell) if cell else None for cell in exact(column, str)]
    gaps = column.isna().tolist()
    return [None if gap else value for value, gap in zip(column.tolist(), gaps, strict=True)]
