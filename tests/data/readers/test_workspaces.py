"""The files of R and MATLAB."""

import bz2
import gzip
import lzma
import struct
import sys
from importlib.util import find_spec

import h5py
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from svcli.errors import InputError, SvcliWarning
from tests.data.files import written

pytestmark = pytest.mark.filterwarnings("error::svcli.errors.SvcliWarning")
needs_rdata = pytest.mark.skipif(not find_spec("rdata"), reason="the r extra is not installed")
FRAME = pd.DataFrame(
    {"a": [1.5, np.nan, 3.5], "b": [4.0, 5.0, 6.0]},
    index=pd.period_range("1999Q4", periods=3, freq="Q"),
)
YEARS = [1999.75, 2000.0, 2000.25]
DAYS = [10865.0, 10957.0, 11048.0]  # from 1970
A, B = FRAME.to_dict("list").values()


def ints(*numbers):
    return struct.pack(f">{len(numbers)}i", *numbers)


def string(text):
    return ints(0x8009, len(text.encode())) + text.encode()


def pairs(**items):
    tagged = (ints(0x402, 1) + string(name.strip("_")) + item for name, item in items.items())
    return b"".join(tagged) + ints(254)


def vector(values, **attributes):
    """In R's serialization, of strings, integers, doubles or objects that are serialized."""
    kind, write = {
        str: (16, string),
        int: (13, ints),
        float: (14, struct.Struct(">d").pack),
        bytes: (19, bytes),
    }[type(values[0])]
    given = {name: v if isinstance(v, bytes) else vector(v) for name, v in attributes.items()}
    body = ints(kind | 0x200 * bool(given), len(values)) + b"".join(map(write, values))
    return body + pairs(**given) if given else body


def rds(item):
    return b"X\n" + ints(2, 0x40300, 0x20300) + item


def rdata(**objects):
    return b"RDX2\n" + rds(pairs(**objects))


def data_frame(dates, **more):
    columns = [dates, vector(A), vector([4, 5, 6])]
    return vector(columns, names=["date", "a", "b"], class_=["data.frame"], **more)


def matrix(rows=None, **attributes):
    names = [vector(rows) if rows else ints(254), vector(["a", "b"])]
    return vector(A + B, dim=[3, 2], dimnames=names, **attributes)


def moments(hours, **attributes):
    return vector([86400 * day + 3600 * hours for day in DAYS], **attributes)


SPAN = [1999.75, 2000.25, 4.0]
DATED = data_frame(vector(DAYS, class_=["Date"]))
R_FILES = {
    "Date": gzip.compress(rds(DATED)),
    "POSIXct": rds(data_frame(moments(-9, class_=["POSIXct"], tzone=["Asia/Tokyo"]))),
    "POSIXct in a local zone": rds(data_frame(moments(-1, class_=["POSIXct"]))),
    "factor": rds(
        data_frame(vector([3, 1, 2], levels=["2000Q1", "2000Q2", "1999Q4"], class_=["factor"]))
    ),
    "mts": bz2.compress(rdata(macro=matrix(tsp=SPAN, class_=["mts", "ts"]))),
    "two ts": lzma.compress(rdata(a=vector(A, tsp=SPAN), b=vector(B, tsp=SPAN))),
    "zoo": rds(matrix(index=vector(YEARS, class_=["yearqtr"]), class_=["zoo"])),
    "xts": rds(matrix(index=moments(0, tclass=["Date"], tzone=["UTC"]), class_=["xts", "zoo"])),
    "named rows": rds(matrix(["1999Q4", "2000Q1", "2000Q2"])),
    "list": rds(vector([vector(YEARS), vector(A), vector(B)], names=["time", "a", "b"])),
}


@needs_rdata
@pytest.mark.parametrize("kind", R_FILES)
def test_r_objects(read, kind):
    pd.testing.assert_frame_equal(read(R_FILES[kind]).frame, FRAME)


@needs_rdata
def test_r_time_series_keep_their_own_dates(read):
    later = vector(B, tsp=[2000.0, 2000.5, 4.0])
    assert read(rdata(a=vector(A, tsp=SPAN), b=later)).frame["b"]["2000Q3"] == 6


@needs_rdata
def test_r_tables_are_sheets(read):
    both = rdata(first=DATED, second=matrix(tsp=[1980.0, 1982.0, 1.0]))
    with pytest.warns(SvcliWarning, match="`sheet`.*'second'"):
        read(both)
    assert str(read(both, sheet="second").dates[0]) == "1980"


@needs_rdata
def test_bad_r_files(read):
    with pytest.raises(InputError, match="52 values a year"):
        read(rds(vector(B, tsp=[2000.0, 2000.04, 52.0])))
    with pytest.raises(InputError, match="cannot be read as an R file"):
        read(rds(DATED)[:60])
    about = ints(2, 1) + string("compact_intseq") + ints(254)
    sequence = ints(238) + about + vector([2e9, 1.0, 1.0]) + ints(254)
    with pytest.raises(InputError, match="2,000,000,000 cells"):
        read(rds(sequence))


def test_r_files_name_the_extra_that_they_need(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata.parser", None)
    with pytest.raises(InputError, match=r"svcli\[r\]"):
        read(rds(DATED))


def matlab_73(variables):
    def store(group, name, value):
        if isinstance(value, dict):
            for field, inner in value.items():
                store(group.require_group(name), field, inner)
            return None
        if isinstance(value, str):
            kind, array = b"char", np.array([list(map(ord, value))], np.uint16)
        elif isinstance(value[0], str):
            refs = group.file.require_group("#refs#")
            cells = [store(refs, str(len(refs)), text).ref for text in value]
            kind, array = b"cell", np.array([cells], h5py.ref_dtype)
        else:
            kind, array = b"double", np.atleast_2d(value)
        node = group.create_dataset(name, data=array.T)
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    def write(stream):
        with h5py.File(stream, "w", userblock_size=512) as file:
            for name, value in variables.items():
                store(file, name, value)

    return b"MATLAB 7.3 MAT-file" + written(write)[19:]


def matlab_7(variables):
    return written(lambda stream: savemat(stream, variables, do_compression=True))


@pytest.mark.parametrize("save", [matlab_7, matlab_73])
@pytest.mark.parametrize(
    "variables",
    [
        {"a": A, "b": B, "dates": [730394.0, 730486.0, 730577.0], "about": "Some text"},
        {"s": {"dates": ["1999Q4", "2000Q1", "2000Q2"], "names": ["a", "b"], "y": FRAME.values}},
        {"T": YEARS, "y": FRAME.values, "long": ["Output", "Bank rate"], "short": ["a", "b"]},
    ],
    ids=["vectors", "struct", "two lists of names"],
)
def test_matlab_variables(read, save, variables):
    table = read(save(variables))
    pd.testing.assert_frame_equal(table.frame, FRAME)
    if "long" in variables:
        assert table.find("bank rate") == table.find("y2") == ["b"]


@pytest.mark.parametrize("save", [matlab_7, matlab_73])
def test_no_matlab_variable_is_lost_in_silence(read, save):
    with pytest.warns(SvcliWarning, match=r"'c' \(2 values, for 3 dates"):
        read(save({"time": YEARS, "a": A, "c": [1.0, 2.0]}))
    assert read(save({"time": YEARS, "eu": {"y": A}, "us": {"y": B}})).names == ["eu.y", "y"]
    with pytest.raises(InputError, match=r"dates in 'eu\.time' differ"):
        read(save({"eu": {"time": YEARS, "a": A}, "us": {"time": [1.0, 2, 3], "b": B}}))
