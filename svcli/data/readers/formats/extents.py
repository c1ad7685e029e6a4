"""How far a workbook's sheets reach, found without laying them out.

The workbook library takes memory for every cell up to the last one, and aborts if there is none.
"""

import re
import struct
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from xml.etree import ElementTree

from svcli import limits
from svcli.errors import InputError

Extent = tuple[int, int]  # rows and columns

_CHUNK = 2**22
_FILLED_CELL = re.compile(rb"""[<:]c\s(?:[^>]*?\s)??r=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>(?!</)""")
_ROW_NUMBER = re.compile(rb"""[<:]row\s[^>]*?\br=["'](\d+)""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*|/)?>")
_ODS_REPEAT = re.compile(rb"""-repeated=["'](\d+)""")
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00..\0\0(..[\0\1]\0).\0(.[\0\1])\0\0", re.DOTALL)
_XLSB_ROW, _XLSB_VALUES = 0, range(2, 12)  # types of record


def _check(extents: Sequence[Extent]) -> None:
    if (count := sum(rows * columns for rows, columns in extents)) > limits.MAX_FILE_CELLS:
        rows, columns = max(extents, key=lambda extent: extent[0] * extent[1])
        raise InputError(
            f"a sheet reaches row {rows:,} and column {columns:,}, and the workbook spans at least "
            f"{count:,} cells, more than the limit of {limits.MAX_FILE_CELLS:,}. Delete stray "
            "cells far from the data, or save only the series that you need."
        )


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters.upper())))


def _xlsx(xml: bytes) -> Iterator[Extent]:
    """From the end, where a stray cell is. A cell that has only a format does not count."""
    rows = columns = 0
    for start in reversed(range(0, len(xml), _CHUNK)):
        if found := _FILLED_CELL.findall(xml, start, start + _CHUNK + 1000):
            letters, numbers = map(set, zip(*found, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(_column_number, letters))
            _check([(rows, columns)])
    if not rows:  # cells need not say where they are
        rows = max([xml.count(b"row>") // 2, *map(int, _ROW_NUMBER.findall(xml))])
        columns = max(row.count(b"c>") for row in xml.split(b"row>", limits.MAX_FILE_ROWS))
    yield rows, columns


def _xlsb(records: bytes) -> Iterator[Extent]:
    at = row = rows = columns = 0

    def number() -> int:
        """Seven bits a byte, the lowest first."""
        nonlocal at
        value = 0
        for shift in range(0, 28, 7):
            value, at = value | (records[at] & 127) << shift, at + 1
            if records[at - 1] < 128:
                break
        return value

    while at < len(records):
        kind, size = number(), number()
        position = int.from_bytes(records[at : at + 4], "little") + 1
        if kind == _XLSB_ROW:
            row = position
        elif kind in _XLSB_VALUES:
            rows, columns = max(rows, row), max(columns, position)
        at += size
    yield rows, columns


def _ods(xml: bytes) -> Iterator[Extent]:
    row = column = rows = columns = 0
    for tag in _ODS_TAG.finditer(xml):
        repeat = _ODS_REPEAT.search(tag[0])
        count = int(repeat[1]) if repeat else 1
        if tag[1] == b"table":
            yield rows, columns
            row = rows = columns = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in tag[0]:
                rows, columns = row, max(columns, column)
    yield rows, columns


def sheet_parts(archive: zipfile.ZipFile, sheets: Sequence[str]) -> list[str]:
    """The members of an archive that hold these sheets; all sheets, if it does not say."""
    parts = [name for name in archive.namelist() if re.search(r"(?i)sheets/[^/]+$", name)]
    try:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        files = {link.get("Id"): PurePosixPath(link.get("Target", "")).name for link in links}
        by_file = {PurePosixPath(part).name: part for part in parts}
        found = [
            by_file[files[value]]
            for sheet in book.iterfind(".//{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id") and sheet.get("name") in sheets
        ]
    except (KeyError, ElementTree.ParseError):
        return parts
    return found if len(found) == len(sheets) else parts


def check_zipped(archive: zipfile.ZipFile, parts: Sequence[str]) -> None:
    extents: list[Extent] = []
    for part in parts:
        measure = _ods if part == "content.xml" else _xlsb if part.endswith(".bin") else _xlsx
        extents += measure(archive.read(part))
        _check(extents)


def check_xls(content: bytes) -> None:
    """Each sheet has a record of its dimensions."""
    found = _XLS_DIMENSIONS.findall(content)
    _check([struct.unpack("<IH", rows + columns) for rows, columns in found])
