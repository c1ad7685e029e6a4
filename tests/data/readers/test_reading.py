"""Formats and layouts. Most files here hold the same table."""

import bz2
import gzip
import io
import lzma

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from scipy.io import savemat

from svcli import limits
from svcli.errors import InputError, SvcliWarning
from tests.data.files import written, zipped

PLAIN = "date,a,b\n1999Q4,1.5,1200\n2000Q1,,1300\n2000Q2,-2.25,1400\n"
FRAME = pd.DataFrame(
    {"a": [1.5, np.nan, -2.25], "b": [1200.0, 1300.0, 1400.0]},
    index=pd.period_range("1999Q4", periods=3, freq="Q"),
)
DATED = FRAME.to_timestamp().rename_axis("date").reset_index()


def workbook(**sheets):
    def write(stream):
        with pd.ExcelWriter(stream, engine="xlsxwriter") as book:
            for name, frame in sheets.items():
                frame.to_excel(book, sheet_name=name, index=False, startrow=2, startcol=1)

    return written(write)


SAME = {
    "utf-16": PLAIN.replace(",", "\t").encode("utf-16"),
    "mark and old line ends": PLAIN.replace("\n", "\r").encode("utf-8-sig"),
    "decimal comma": "d;a;b\n1999-Q4;1,5;1.200\n2000-Q1;#N/A;1.300\n2000-Q2;\u22122,25;1.400",
    "spaces": " date a b\n 1999:4  1.5 1200\n 2000:1 NA 1300\n 2000:2 -2.25 1400",
    "title and footer": f"GDP, real\n2024-05-01\n\n{PLAIN}\nMean,1,2\nSource: here, 2024",
    "newest first": ",a,b,\nQ2 2000,-2.25,1400,\n,,,\nQ1 2000,.,1300,\nQ4 1999,1.5,1200,",
    "units": PLAIN.replace("b\n", "b\n,percent,millions\n"),
    "counter": ",date,a,b\n0,1999Q4,1.5,1200\n1,2000Q1,,1300\n2,2000Q2,-2.25,1400",
    "no corner": PLAIN.removeprefix("date,"),
    "year and quarter": "Year,Quarter,a,b\n1999,4,1.5,1200\n2000,1,..,1300\n,2,-2.25,1400",
    "float years": "year,qtr,a,b\n1999.0,4.0,1.5,1200\n2000.0,1.0,,1300\n2000.0,2.0,-2.25,1400",
    "annual rows": PLAIN.replace("b\n", "b\n1998,0,0\n1999,0,0\n"),
    "annual table": PLAIN + "\nAnnual\n,a,b\n1999,1,2\n2000,3,4",
    "declared code": "Missing data are shown as -99.99.\n\n" + PLAIN.replace(",,", ",-99.99,"),
    "long": "id,unit,time,value,flag\na,x,1999Q4,1.5,\na,x,2000Q2,-2.25,p\n"
    "b,x,1999Q4,1200,\nb,x,2000Q1,1300,\nb,x,2000Q2,1400,",
    "across": "freq,geo\\TIME\t1999-Q4\t2000-Q1\t2000-Q2\nQ,a\t1.5 p\t: m\t-2.25\n"
    "Q,b\t1200\t1300\t1400",
    "side by side": "Date,a,Date,b\n1999Q4,1.5,2000Q2,1400\n2000Q1,,2000Q1,1300\n"
    "2000Q2,-2.25,1999Q4,1200",
    "gzip": gzip.compress(PLAIN.encode()),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "zip": zipped(data=PLAIN, README="About"),
    "xlsx": workbook(notes=pd.DataFrame({"About": ["text"]}), data=DATED),
    "stata": written(lambda f: DATED.to_stata(f, convert_dates={"date": "tq"}, write_index=False)),
    "matlab": written(
        lambda f: savemat(f, {"T": [1999.75, 2000, 2000.25], "y": FRAME.values, "n": ["a", "b"]})
    ),
}


@pytest.mark.parametrize("kind", SAME)
def test_one_table_in_many_forms(read, kind):
    pd.testing.assert_frame_equal(read(SAME[kind]).frame, FRAME)


def test_parquet(read):
    pytest.importorskip("pyarrow")
    pd.testing.assert_frame_equal(read(written(FRAME.to_parquet)).frame, FRAME)


@pytest.mark.parametrize(
    ("content", "message", "options"),
    [
        (PLAIN.replace(",,", ",soon,"), "'a' has 'soon' in 2000Q1, line 3", {"missing": "soon"}),
        (zipped(one=PLAIN, two="x"), "`member`", {"member": "one"}),
        ("a,b\n1.5,1200\n,1300\n-2.25,1400", "`first_date`", {"first_date": "1999Q4"}),
        (
            "d;a;b\n1999Q4;1,500;1200\n2000Q1;;1300\n2000Q2;-2,250;1400",
            "`decimal",
            {"decimal": ","},
        ),
    ],
)
def test_a_refusal_names_the_option_that_helps(read, content, message, options):
    with pytest.raises(InputError, match=message):
        read(content)
    pd.testing.assert_frame_equal(read(content, **options).frame, FRAME)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + "2000Q2,1,2", "2000Q2 is repeated, in line 4 and line 5"),
        (PLAIN + "2000Q4,1,2", "skip 2000Q3"),
        (PLAIN + "2000Q5,1,2", "line 5: '2000Q5' is not a date"),
        (PLAIN.replace("1999Q4", "1999Q9"), "line 2: '1999Q9' is not a date"),
        (PLAIN.replace("2000Q1", ""), "line 3: there are numbers without a date"),
        (PLAIN.replace("1300", "1,300"), "line 3 has more cells"),
        (PLAIN.replace("a,b", "a,a"), "two series are named 'a'"),
        ("d,a\n2000-01-03,1\n2000-01-04,2\n2000-01-05,2\n2000-02-01,3", "skip 2000-01-06"),
        ("year,id,a\n2000,1,5\n2000,2,6\n2001,1,7\n2001,2,8", "`name_column`"),
        (PLAIN.replace("1300", '"1300'), "line 3 .*quotation mark"),
        ("d,a\nJanury 2000,1\nFebruary 2000,2\nMarch 2000,3", "'Janury 2000' is not a date"),
        ("", "empty"),
        ("<!DOCTYPE html><p>Sign in", "web page"),
        (SAME["gzip"][:-9], "cannot be unpacked"),
        (SAME["stata"][:150], "a Stata file"),
        (bytes(range(256)), "not CSV"),
    ],
    # Packed files hold the time of day, and every worker must give a test the same name.
    ids=lambda value: "binary" if isinstance(value, bytes) else None,
)
def test_faults_are_named(read, content, message):
    with pytest.raises(InputError, match=f"file.csv: .*{message}"):
        read(content)


def test_a_choice_among_tables_or_sheets_is_announced(read):
    stacked = f"Value weighted\n{PLAIN}\nEqual weighted\n{PLAIN.replace('1.5', '7')}"
    with pytest.warns(SvcliWarning, match=r"`table`.*2 \(Equal weighted\)"):
        assert read(stacked).frame.iloc[0, 0] == 1.5
    assert read(stacked, table="equal").frame.iloc[0, 0] == 7
    book = workbook(one=DATED, two=DATED.assign(a=7))
    with pytest.warns(SvcliWarning, match="`sheet`"):
        read(book)
    assert read(book, sheet="Two").frame.iloc[0, 0] == read(book, sheet=2).frame.iloc[0, 0] == 7


def test_a_code_page_is_announced(read):
    with pytest.warns(SvcliWarning, match="`encoding`"):
        assert "chômage" in read(PLAIN.replace(",a", ",chômage").encode("cp1252")).frame


def test_rows_of_another_frequency_and_skipped_dates(read):
    assert len(read(SAME["annual rows"], frequency="annual").frame) == 2
    assert len(read(PLAIN + "2000Q4,1,2", skipped_dates="missing").frame) == 5


def test_tidy_output_reads_back(read):
    tidy = "date,series,mean,q50\n2000,x,1,2\n2001,x,3,4\n2000,y,5,6\n2001,y,7,8"
    assert list(read(tidy).frame) == ["x.mean", "x.q50", "y.mean", "y.q50"]
    assert read(tidy, value_column="q50").frame.to_dict("list") == {"x": [2, 4], "y": [6, 8]}


def test_merged_headings_name_their_columns(read):
    table = read(",US,,EU,\ndate,y,p,y,p\n2000,1,2,3,4\n2001,1,2,3,5")
    assert list(table.frame) == ["US y", "US p", "EU y", "EU p"]


def test_titles_and_codes_both_name_a_series(read):
    table = read("Title,Real output\nCDID,ABMI\nUnit,m\n2000 JAN,1\n2000 FEB,2")
    assert table.find("abmi") == table.find(" real  OUTPUT") == ["ABMI"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lambda raw: zipped(data=raw)])
def test_the_size_limit_holds_packed_or_not(read, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    with pytest.raises(InputError, match="limit"):
        read(pack(PLAIN.encode() + b" " * 2000))


def test_a_failed_formula_is_missing_with_a_warning(read):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([("date", "a"), *((2000 + i, i) for i in range(6))]):
            sheet.write_row(row, 0, cells)
        sheet.write_formula("B3", "=1/0", None, "#DIV/0!")
        sheet.write_formula("B4", "=NA()", None, "#N/A")
    with pytest.warns(SvcliWarning, match=r"missing: #DIV/0! in B3\.$"):
        assert read(stream.getvalue()).frame["a"].isna().sum() == 2
