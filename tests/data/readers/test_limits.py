"""Small files that would unpack to more than the limits are refused before the memory is taken."""

import gzip
import io
import os
import struct
import subprocess
import sys
import zipfile
import zlib

import h5py
import numpy as np
import pandas as pd
import pytest

from svcli import limits
from svcli.data.readers import reading
from svcli.data.readers.formats import extents
from svcli.errors import InputError
from tests.data.files import sheets, written, zipped

MEGABYTE = 2**20
UNDER_A_MEMORY_LIMIT = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (3_000_000 * 1024,) * 2)
from svcli.data.loading import read_table
from svcli.errors import InputError
from svcli.spec.data import Source
for path in sys.argv[1:]:
    try:
        read_table(Source(path=path), [])
    except InputError as error:
        print(error)
"""


def workbook(*columns, inside="<v>1</v>"):
    """A sheet of data, and one more for each column, with a stray cell in its last row."""
    rows = [("year", "a"), (2000, 1), (2001, 2), (2002, 4)]
    book = sheets(**{f"s{number}": rows for number in range(len(columns) + 1)})
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for number, column in enumerate(columns, 2):
        row = f'<row r="1048576"><c r="{column}1048576" s="0">{inside}</c></row></sheetData>'
        name = f"xl/worksheets/sheet{number}.xml"
        parts[name] = parts[name].replace("</sheetData>", row)
    return zipped(**parts)


def open_document():
    cell = '<table:table-cell office:value-type="float" table:number-columns-repeated="1000"/>'
    row = f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'
    return zipped(**{"content.xml": f"<table:table>{row}</table:table>"})


def old_workbook():
    dimensions = struct.pack("<HHIIHHH", 0x200, 14, 0, 65536, 0, 256, 0)
    return b"\xd0\xcf\x11\xe0" + dimensions * 10


def matlab_7():
    packer = zlib.compressobj(1)
    block = packer.compress(bytes(MEGABYTE)) + packer.flush(zlib.Z_FULL_FLUSH)
    packed = block + block[2:] * 300
    return b"MATLAB 5.0".ljust(126) + b"IM" + struct.pack("<II", 15, len(packed)) + packed


def matlab_73():
    def write(stream):
        with h5py.File(stream, "w", userblock_size=512) as file:
            file.create_dataset("y", (10**5, 10**5), "f8", chunks=True)

    return b"MATLAB 7.3" + written(write)[10:]


def repeated(line, megabytes):
    return gzip.compress(line * (MEGABYTE // len(line)), 1) * megabytes


TOO_LARGE = {
    "far cell": lambda: workbook("CM"),
    "many sheets": lambda: workbook(*["T"] * 8),
    "ods": open_document,
    "xls": old_workbook,
    "cells": lambda: repeated(b"2000" + b",1" * 50 + b"\n", 80),
    "rows": lambda: repeated(b"1\n", 12),
    "matlab 7": matlab_7,
    "matlab 7.3": matlab_73,
}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")
def test_they_are_refused_within_three_gigabytes(tmp_path):
    for name, make in TOO_LARGE.items():
        (tmp_path / name).write_bytes(make())
    files = [str(tmp_path / name) for name in TOO_LARGE]
    command = [sys.executable, "-c", UNDER_A_MEMORY_LIMIT, *files]
    threads = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each takes address space
    messages = subprocess.check_output(command, text=True, env=threads)
    assert ["than the limit" in line for line in messages.splitlines()] == [True] * len(files)


def test_only_filled_cells_of_the_sheets_read_count(read):
    assert len(read(workbook("CM", inside=""), sheet=2).frame) == 3
    far = workbook("CM")
    assert len(read(far, sheet=1).frame) == 3
    with pytest.raises(InputError, match="row 1,048,576 and column 91"):
        read(far, sheet=2)


@pytest.mark.parametrize(
    ("part", "content"),
    [
        ("sheet1.bin", b"\0\4" + struct.pack("<I", 999_999) + b"\5\x10\x63" + bytes(15)),
        ("sheet1.xml", b'<x:c t="n" r="CV1000000"><x:v>1</x:v></x:c>'),
        ("sheet1.xml", b'<row r="1000000">' + b"<c><v>1</v></c>" * 50 + b"</row>"),
    ],
    ids=["xlsb", "prefixed", "unplaced"],
)
def test_other_ways_to_place_a_cell(part, content):
    archive = zipfile.ZipFile(io.BytesIO(zipped(**{part: content})))
    with pytest.raises(InputError, match="row 1,000,000 and column 100,"):
        extents.check_zipped(archive, [part])


@pytest.mark.parametrize("kind", ["stata", "parquet", "csv"])
@pytest.mark.parametrize("limit", ["CELLS", "ROWS", "COLUMNS"])
def test_each_limit_holds_in_each_format(read, monkeypatch, kind, limit):
    if kind == "parquet":
        pytest.importorskip("pyarrow")
    frame = pd.DataFrame({"year": np.arange(2000, 2009), "a": 1.5, "b": 2.5})
    monkeypatch.setattr(limits, f"MAX_FILE_{limit}", 2)
    with pytest.raises(InputError, match=f"{limit.lower()}, more than the limit"):
        read(written(getattr(frame, f"to_{kind}")))


def test_skipped_dates_count_as_cells(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_CELLS", 100)
    with pytest.raises(InputError, match="more than the limit"):
        read("year,a\n1800,1\n1801,1\n1802,1\n2000,2", skipped_dates="missing")


def test_a_file_within_the_limits_may_still_be_too_much(read, monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr(reading, "read_grids", exhausted)
    with pytest.raises(InputError, match="not enough memory"):
        read("year,a\n2000,1")
