"""Layouts of statistical offices and central banks. In a table here, | ends a line."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from svcli.data.readers.sparse import read_sparse
from svcli.errors import InputError, SvcliWarning
from tests.data.files import sheets

pytestmark = pytest.mark.filterwarnings("error::svcli.errors.SvcliWarning")
_ = np.nan
FISCAL = "Apr-Jun,Jul-Sep,Oct-Dec,Jan-Mar"
STAGGERED = {"a": [1, 2, 3, _, _], "b": [_, _, 5, 6, 7]}
SIX = {"a": [1, 2, 3, 4, 5, 6]}
EIGHT = {"value": [1, 2, 3, 4, 5, 6, 7, 8]}
THREE = {"a": [1, 2, 3]}


@pytest.fixture
def lines(read):
    return lambda text, **options: read(text.replace("|", "\n"), **options)


def assert_holds(table, first, series):
    assert str(table.dates[0]) == first
    np.testing.assert_equal(table.frame.to_dict("list"), series)


# Each has the file, its first date, its series and, if it earns one, the words of its warning.
READ = {
    "own dates": (
        "Date,a,,Dates,b|2000Q1,1,,2000Q3,5|2000Q2,2,,2000Q4,6|2000Q3,3,,2001Q1,7",
        "2000Q1", STAGGERED),
    "own dates without labels": (
        ",a,,b|2000Q1,1,2000-07-01,5|2000Q2,2,2000-10-01,6|2000Q3,3,2001-01-01,7",
        "2000Q1", STAGGERED),
    "own dates after their series": (
        "a,date,b,date|1,2000Q1,5,2000Q3|2,2000Q2,6,2000Q4|3,2000Q3,7,2001Q1",
        "2000Q1", STAGGERED),
    "own years and months": (
        "Year,Month,a,Year,Month,b|2000,11,1,2001,1,5|2000,12,2,2001,2,6|2001,1,3,2001,3,7",
        "2000-11", STAGGERED),
    "own dates as numbers": (
        "date,a,ym,b|2000-09,1,200011,5|2000-10,2,200012,6|2000-11,3,200101,7",
        "2000-09", STAGGERED, "'ym' take their dates from it.*`date_column`"),
    "own dates under tickers": (
        "a,,b,|Date,last,Date,last|2000Q1,1,2000Q3,5|2000Q2,2,2000Q4,6|2000Q3,3,2001Q1,7",
        "2000Q1", {f"{name} last": values for name, values in STAGGERED.items()}),
    "own dates at another frequency": (
        "date,q,date,a|2000Q1,7,2000-01,1|2000Q2,8,2000-02,2|2000Q3,9,2000-03,3",
        "2000-01", THREE, "'q' .at another frequency, in `table: 1`"),
    "the same dates twice": (
        "DATE,a,PERIOD,b,year|2000-03-31,1,2000Q1,4,2000|2000-06-30,2,2000Q2,5,2000",
        "2000Q1", {"a": [1, 2], "b": [4, 5]}),
    "dates of releases": (
        "date,a,released,b|2000Q1,1,2000-04-28,4|2000Q2,2,2000-07-28,5",
        "2000Q1", {"a": [1, 2], "b": [4, 5]}, "'released' .another column of dates"),
    "numeric header rows": (
        "item,a,b|number,0001,0002|weight,9000,1200|200011,1,4|200012,2,5|200101,3,6",
        "2000-11", {"a": [1, 2, 3], "b": [4, 5, 6]}),
    "codes for names": (
        ",10110,10111|200011,1,4|200012,2,5|200101,3,6",
        "2000-11", {"10110": [1, 2, 3], "10111": [4, 5, 6]}),
    "numbered columns": ("date,a|,(1)|2000,1|2001,2|2002,3", "2000", THREE),
    "maturities for names": (
        ",0.25,1|2000,0.5,1|2001,0.2,2", "2000", {"0.25": [0.5, 0.2], "1": [1, 2]}),
    "weights without a label": (
        "date,a|,600|2000,1|2001,2|2002,3", "2000", THREE, "line 2 has numbers and no date"),
    "years above quarters": (
        ",2000,,2001,,,|,Q3,Q4,Q1,Q2,Q3,Q4|a,1,2,3,4,5,6", "2000Q3", SIX),
    "years centred above numerals": (
        ",,2000,,,2001,|,I,II,III,IV,I,II p|a,1,2,3,4,5,6", "2000Q1", SIX),
    "years above months, newest first": (
        ",2001,,2000,,,|,Feb,Jan,Dec,Nov,Oct,Sep|a,6,5,4,3,2,1", "2000-09", SIX),
    "years above numbers": (
        "Jahr;2000;;;;2001;|Quartal;1;2;3;4;1;2|a;1;2;3;4;5;6", "2000Q1", SIX),
    "units between years and quarters": (
        ",2000,,2001|,in euros||,Q3,Q4,Q1|a,1,2,3", "2000Q3", THREE),
    "weights set off from the names": (
        "item,a||weight,9000|200011,1|200012,2|200101,3", "2000-11", THREE),
    "tabs and decimal commas": (
        "id\tyear\tperiod\ta|x\t2000\tM11\t1,0|x\t2000\tM12\t2,0|x\t2001\tM01\t3,0",
        "2000-11", THREE, "'id' .text"),
    "own dates above units": (
        "Date,a,Dates,b|,%,,%|2000Q1,1,2000Q3,5|2000Q2,2,2000Q4,6|2000Q3,3,2001Q1,7",
        "2000Q1", STAGGERED),
    "years below quarters": (",Q3,Q4,Q1|,2000,2000,2001|a,1,2,3", "2000Q3", THREE),
    "years alone, then above quarters": (
        ",1999,2000,2000,,,,2001,|,,,Q1,Q2,Q3,Q4,Q1,Q2|a,9,10,1,2,3,4,5,6", "2000Q1", SIX),
    "years in rows of their own": (
        "Period,a|2000,|Q3,1|Q4,2|2001,18|Q1,3|Q2,4|Q3,5|Q4,6", "2000Q3", SIX),
    "a year before the first quarter only": (
        "Period,a|2000: I,1|II,2|III,3|IV,4|2001: I,5|II p,6", "2000Q1", SIX),
    "quarter columns": ("Year,Qtr 1,Qtr 2,Qtr 3,Qtr 4|2000,1,2,3,4|2001*,5,6,7,8", "2000Q1", EIGHT),
    "quarter columns and a total": (
        "A\u00f1o;1er trimestre;2\u00ba trimestre;3er trimestre;4\u00ba trimestre;Total"
        "|2000;1;2;3;4;10|2001;5;6;7;8;26", "2000Q1", EIGHT, "'Total' .sums up"),
    "quarters by their last months": (
        "Year,Mar,Jun,Sep,Dec|2000,1,2,3,4|2001,5,6,7,8", "2000Q1", EIGHT),
    "numbered quarter columns": (
        ",Quarter,,,|Year,1,2,3,4|2000,1,2,3,4|2001,5,6,7,8", "2000Q1", EIGHT),
    "numbered columns that may be quarters": (
        "Year,1,2,3,4|2000,1,2,3,4|2001,1,2,3,4", "2000",
        {str(n): [n, n] for n in range(1, 5)}, "`layout: calendar`"),
    "quarter columns of two series": (
        ",a,,,,b,,,|Year,Q1,Q2,Q3,Q4,Q1,Q2,Q3,Q4|2000,1,2,3,4,0,0,0,1|2001,5,6,7,8,0,0,0,2",
        "2000Q1", {"a": EIGHT["value"], "b": [0, 0, 0, 1, 0, 0, 0, 2]}, "`layout: wide`"),
    "quarter columns in a long file": (
        "id,Year,Q1,Q2,Q3,Q4|a,2000,1,2,3,4|b,2000,5,6,7,8",
        "2000Q1", {"a": [1, 2, 3, 4], "b": [5, 6, 7, 8]}),
    "quarter rows below years": (",2000,2001|Q1,1,5|Q2,2,6|Q3,3,7|Q4,4,8", "2000Q1", EIGHT),
    "months beside fiscal years": (
        f"Year,{FISCAL}|1999-00,1,2,3,4|2000-01,5,6,7,8", "1999Q2", EIGHT),
    "a footer of averages": (
        "date,a|2000:Q1,1|2000:Q2,2|2000:Q3,3||Mean,2|1947:1-1973:1,1|Past 4 qtrs,2|,1.1",
        "2000Q1", THREE),
    "a footer of spans of years": (
        "year,a|2010,1|2011,2|2012,3|1990-99,2|2000-07,3|2008\u20132012,4", "2010", THREE),
    "averages among the months": (
        "Year,Month,a|2000,Nov,1|,Dec,2|,Average,9|2001,Jan,3", "2000-11", THREE),
    "half-years among months": (
        "date,a|2000-05,1|2000-06,2|2000-H1,9|2000-07,3|2nd half 2000,9", "2000-05", THREE),
    "half-years across": (
        "id,Nov 2000,Dec 2000,HALF2 2000,Jan 2001|a,1,2,9,3", "2000-11", THREE),
    "a series of half-years": (
        "id,year,period,value|a,2000,M11,1|a,2000,M12,2|a,2000,M13,9|a,2001,M01,3"
        "|h,2000,S01,8|h,2000,S02,9", "2000-11", THREE, "'h' .only in rows of another"),
    "more years than quarters": (
        "date,a|1996,9|1997,9|1998,9|1999,9|2000Q1,1|2000Q2,2|2000Q3,3",
        "2000Q1", THREE, "only its 3 quarterly rows.*`frequency`"),
    "forecasts": ("year,a|2000,1|2001e,2|2002f,3", "2000", THREE,
        "'2002f' is marked as a forecast"),
    "line numbers": (
        "Line,,2000,2001|1,All,1,2|2,Goods,3,4|3,Goods,5,6",
        "2000", {"All": [1, 2], "Goods.2": [3, 4], "Goods.3": [5, 6]}),
    "line numbers and codes": (
        "No.,,,2000,2001|1,All,ZT,1,2|2,Goods,ZG,3,4", "2000", {"ZT": [1, 2], "ZG": [3, 4]}),
    "a date before each name": (
        "Updated,,2000,2001|2024-04-01,a,1,2|2024-04-02,b,3,4", "2000", {"a": [1, 2], "b": [3, 4]}),
    "dates among the header rows": (
        "Name,a,b|Start,1990Q1,1995Q1|Release date,2001-02-03,2001-02-04|2000Q1,1,3|2000Q2,2,4",
        "2000Q1", {"a": [1, 2], "b": [3, 4]}),
    "stacked tables with dates across": (
        ",2000,2001,2002|a,1,2,3||,2003,2004,2005|b,4,5,6", "2000", THREE, "`table`"),
    "a series that could be years": (
        "year,a,pop,b|2000,1,2001,4|2001,2,2002,5|2002,3,2003,6",
        "2000", {"a": [1, 2, 3], "pop": [2001, 2002, 2003], "b": [4, 5, 6]}),
    "quintiles": (
        "year,y_q1,y_q2,y_q3,y_q4,y_q5|2000,1,2,3,4,5|2001,1,2,3,4,5",
        "2000", {f"y_q{n}": [n, n] for n in range(1, 6)}),
    "labels that could be parts of a year": (
        "year,id,value|2000,Total,1|2000,MAR,3|2001,Total,2|2001,MAR,4",
        "2000", {"Total": [1, 2], "MAR": [3, 4]}),
    "notes with a number among them": (
        "date,a,note|2000,1,final|2001,2,final|2002,3,1", "2000", THREE, "'note' .text"),
    "columns that are no series": (
        "date,a,note,none,day|2000,1,x,,5.5|2001,2,y,,6.5|2002,3,,,7",
        "2000", THREE, "'none' .empty.; 'day' .named as a part of the date.; 'note' .text"),
    "a column without a name, before the dates": (
        ",date,a|0.5,2000Q1,1|0.7,2000Q2,2|0.1,2000Q3,3", "2000Q1", THREE, "'column 1' .no name"),
    "a second column of values in a long file": (
        "id,date,value,se|a,2000,1,.1|a,2001,2,.2|b,2000,3,.3|b,2001,4,.4",
        "2000", {"a": [1, 2], "b": [3, 4]}, "'se' .not the `value_column`"),
    "own dates as serial numbers": (
        "date,a,,b|2000Q1,1,36799,5|2000Q2,2,36891,6|2000Q3,3,36981,7",
        "2000Q1", STAGGERED, "take their dates from it"),
    "own dates as decimal years": (
        "time,a,tb,b|2000,1,2000.5,5|2000.25,2,2000.75,6|2000.5,3,2001,7",
        "2000Q1", STAGGERED, "'tb' take their dates from it"),
    "a series that could be serial numbers": (
        "date,a,b|2000Q1,36540,1|2000Q2,36690,2|2000Q3,36750,3",
        "2000Q1", {"a": [36540, 36690, 36750], "b": [1, 2, 3]}),
    "own years under another label": (
        "year,a,year_b,b|2000,1,2002,5|2001,2,2003,6|2002,3,2004,7",
        "2000", STAGGERED, "'year_b' take their dates from it"),
    "own dates with a fault": (
        "date,a,date,b|2000,1,2000,5|2001,2,2001,6|2002,3,2003,7",
        "2000", THREE, "table 2 .b. was left out: the dates skip 2002"),
    "own dates across": (
        "Date,2000Q1,2000Q2,2000Q3|a,1,2,3|Date,2000Q3,2000Q4,2001Q1|b,5,6,7",
        "2000Q1", THREE, "`table`"),
    "tickers above own dates": (
        "a,,b,|2000Q1,1,2000Q3,5|2000Q2,2,2000Q4,6|2000Q3,3,2001Q1,7",
        "2000Q1", STAGGERED, "take their dates from it"),
    "own dates above weights": (
        "Date,a,Date,b|Weight,60,Weight,40|2000Q1,1,2000Q3,5|2000Q2,2,2000Q4,6|2000Q3,3,2001Q1,7",
        "2000Q1", STAGGERED),
    "a labelled row before the first date": (
        "date,a|Latest,4|2002,3|2001,2|2000,1", "2000", THREE, "line 2 .*'Latest' is not a date"),
    "a labelled row after the last date": (
        "date,a|Sep 2000,1|Oct 2000,2|Nov 2000,3|Dce 2000,4", "2000-09", THREE, "'Dce 2000'"),
    "a footer of the year to date": (
        "date,a|Jul 2000,1|Aug 2000,2|Sep 2000,3|Jan-Sep 2000,9", "2000-07", THREE),
    "years above months in numerals": (
        ",2000,,,,,2001|,VIII,IX,X,XI,XII,I|a,1,2,3,4,5,6", "2000-08", SIX),
    "years above initials": (",2000,,,2001,,|,O,N,D,J,F,M|a,1,2,3,4,5,6", "2000-10", SIX),
    "years above Japanese months": (
        ",2000\u5e74,,2001\u5e74|,11\u6708,12\u6708,1\u6708|a,1,2,3", "2000-11", THREE),
    "years above Polish quarters": (",2000,,2001|,III kw.,IV kw.,I kw.|a,1,2,3", "2000Q3", THREE),
    "month columns in numerals": (
        "Rok,I,II,III,IV,V,VI,VII,VIII,IX,X,XI,XII|2000,1,2,3,4,5,6,7,8,9,10,11,12"
        "|2001,13,14,15,16,17,18,19,20,21,22,23,24", "2000-01", {"value": list(range(1, 25))},
        "`layout: wide` if they are annual"),
    "Japanese months beside years": (
        "year,,a|2000\u5e74,11\u6708,1|2000\u5e74,12\u6708,2|2001\u5e74,1\u6708,3",
        "2000-11", THREE),
    "quarters by their last days": (
        "Year,31 March,30 June,30 September,31 December|2000,1,2,3,4|2001,5,6,7,8",
        "2000Q1", EIGHT),
    "half-year columns": (
        "Year,H1,H2|2000,1,2|2001,3,4", "2000", {"H1": [1, 3], "H2": [2, 4]}, "half-years"),
    "signs set off from their figures": (
        "Jahr;a|2000;+ 1,5|2001;\u2013 2,5|2002;-  3", "2000", {"a": [1.5, -2.5, -3]}),
}  # fmt: skip


@pytest.mark.parametrize("kind", READ)
def test_a_layout_is_read(lines, kind):
    text, first, series, *warning = READ[kind]
    if warning:
        with pytest.warns(SvcliWarning, match=warning[0]):
            assert_holds(lines(text), first, series)
    else:
        assert_holds(lines(text), first, series)


@pytest.mark.parametrize(
    ("first", "dates"),
    [
        ("1993Q2", "1993Q2|1993Q3 (p)|1993Q4*"),
        ("2019", "2019\u00b9|2020 [note 3]|2021p"),
        ("2019-11", "2019 Nov [r]|2019 Dec 1/|p 2020 Jan"),
        ("1990-01", "726834|726865|726893"),
        ("1990Q1", "726834.5|726924.5|727015.5"),
        ("1990-01", "7.2683400e+05|7.2686500e+05|7.2689300e+05"),
        ("1990Q1", "1.9900000e+03|1.9902500e+03|1.9905000e+03"),
        ("2019", "2019|2020 vorl\u00e4ufig|2021 (Sch\u00e4tzung)"),
        ("2012-12-31", "2012d366|2013d1|2013d2"),
        ("2020Q4", "4th quarter 2020|1. Quartal 2021|2021K2"),
        ("2020Q1", "Jan-Mar 2020|Apr-Jun 2020|Jul-Sep 2020"),
        ("2020-01", "2020\u5e741\u6708|2020\u5e742\u6708|2020\u5e743\u6708"),
        ("1998", "1998-99|1999-00|2000-01"),
    ],
)
def test_ways_to_write_dates(lines, first, dates):
    rows = (f"{day},{value}" for value, day in enumerate(dates.split("|"), 1))
    assert_holds(lines("|".join(["date,a", *rows])), first, THREE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,a,b|,1.1,10|2000Q2,1.5,11|2000Q3,1.2,12", "line 2: there are numbers without"),
        ("date,a,b|,1,2|2000Q2,2,3|2000Q3,3,4", "line 2: there are numbers without"),
        ("date,a,flag|NaT,1,p|2000Q2,2,p|2000Q3,3,p", "line 2: 'NaT' is not a date"),
        (",1.4,10|2000Q2,1.5,11|2000Q3,1.2,12", "line 1: there are numbers without"),
        ("date,a|2000,1|2001,2|,3||date,b|2000,4|2001,5", "line 4: there are numbers without"),
        ("date,a|2000-11,1|2000-12,2|2000-13,3", "'2000-13' is not a date"),
        ("date,a|2000Q4,1|Total,9|2001Q1,2|Total,9|2001Q7,3", "'2001Q7' is not a date"),
        ("Year,Month,a|2000,Nov,1|,Dec,2|,Jan,3|,Feb,4", "line 4: there are numbers without"),
        ("Period,a|2000 Q3,1|Q4,2|Q1,3|Q2,4|2001 Q3,5", "'Q1' is not a date"),
        (",2019,2020,2021|1990,1,2,3|1991,4,5,6|1992,7,8,9", "`layout: wide`.*`layout: across`"),
        (",,,2001,|,Q3,Q4,Q1,Q2|a,1,2,3,4", "'Q3' in column 2 has no year"),
        (",2000-01,,,,2001-02|,Q1,Q2,Q3,Q4,Q1|a,1,2,3,4,5", "fiscal years above"),
        ("Year,Q1,Q2,Q3,Q4|1999-00,1,2,3,4|2000-01,5,6,7,8", "years are fiscal"),
        (f"Year,{FISCAL}|2000,1,2,3,4|2001,5,6,7,8", "as in a fiscal year"),
        (",2000,,2001,|Q4,Q1,Q2,Q3,Q4|0,1,2,3,4", "cannot be matched"),
        ("date,a|2000-S1,1|2000-S2,2|2001-S1,3", "half-years"),
        (",2000,,2001,|,H1,H2,H1,H2|a,5,6,7,8", "half-years"),
        (",2000,,,,2001,,,|,w,x,y,z,w,x,y,z|a,1,2,3,4,5,6,7,8", "cannot be matched"),
    ],
)
def test_what_cannot_be_told_is_refused(lines, text, message):
    with pytest.raises(InputError, match=message):
        lines(text)


def test_the_options_that_messages_name_settle_the_matter(lines):
    both = ",2019,2020|1990,1,2|1991,4,5"
    assert_holds(lines(both, layout="wide"), "1990", {"2019": [1, 4], "2020": [2, 5]})
    assert_holds(lines(both, layout="across"), "2019", {"1990": [1, 2], "1991": [4, 5]})
    numbered = READ["numbered quarter columns"][0].replace("Quarter", "")
    assert_holds(lines(numbered, layout="calendar"), "2000Q1", EIGHT)
    assert len(lines(READ["quarter columns of two series"][0], layout="wide").names) == 8
    one = lines(READ["own dates as numbers"][0], date_column="date")
    assert one.frame["b"].tolist() == [5, 6, 7]


def test_parts_of_a_year_in_an_unknown_language_show_in_their_figures(lines):
    def table(values):
        rows = (",".join(map(str, [2000 + at, *row])) for at, row in enumerate(values))
        return "|".join(["year,w,x,y,z", *rows])

    rising = np.arange(32)
    with pytest.warns(SvcliWarning, match="`layout: calendar`"):
        lines(table(rising.reshape(8, 4)))
    assert_holds(
        lines(table(rising.reshape(8, 4)), layout="calendar"), "2000Q1", {"value": list(rising)}
    )
    assert len(lines(table(rising.reshape(4, 8).T)).names) == 4
    long = "|".join(["year,id,a", *(f"{2000 + n // 4},{'wxyz'[n % 4]},{n}" for n in rising)])
    with pytest.warns(SvcliWarning, match="'w' to 'z' were read as annual"):
        lines(long)
    assert len(lines(long, layout="long").names) == 4


def test_a_series_still_answers_to_its_line_number(lines):
    table = lines(READ["line numbers and codes"][0])
    assert table.find("2") == table.find("goods") == ["ZG"]


def test_a_name_matches_however_its_accents_are_stored(lines):
    assert lines("year,cho\u0302mage|2000,1|2001,2").find("ch\u00f4mage") == ["cho\u0302mage"]


def test_a_scenario_has_no_footer_of_spans(tmp_path):
    (tmp_path / "path.csv").write_bytes(b"date,a\n2027Q1,1\n2027Q2..2027Q4,2")
    with pytest.raises(InputError, match="line 3 is not for one date"):
        read_sparse(tmp_path / "path.csv", pd.period_range("2027Q1", "2028Q4", freq="Q"), ["a"])


@pytest.mark.parametrize(
    ("title", "starts"),
    [("Index", [1990, 1991, 1992]), ("Change log", [1990, 1991, 1992]), ("A", [1959] * 3)],
)
def test_a_list_of_contents_is_not_the_data(read, title, starts):
    contents = [["Item", "Start", "End", "Count"]]
    contents += [["Output", date(year, 3, 1), date(2000, 9, 1), 3] for year in starts]
    about = [["", "Output"], ["Frequency", "Quarter"], ["Series Start", date(1959, 3, 1)]]
    about += [["Series End", date(2000, 9, 1)], ["No. Obs", 3], ["Series ID", "a"]]
    figures = [[date(2000, 3 * quarter, 1), quarter] for quarter in (1, 2, 3)]
    assert_holds(read(sheets(**{title: contents}, Data=about + figures)), "2000Q1", THREE)


def annual(*columns):
    rows = (
        ",".join([str(2000 + at), *map(str, row)])
        for at, row in enumerate(zip(*columns, strict=True))
    )
    return "\n".join([",".join(["year", *"abc"[: len(columns)]]), *rows])


@pytest.mark.parametrize("mark", ["#N/A N/A", ".....", "N/E", "(NA)", "[x]", "---"])
def test_a_series_may_start_late(read, mark):
    frame = read(annual(range(40), [mark] * 37 + [4, 5, 6])).frame
    assert frame["b"].dropna().tolist() == [4, 5, 6]


def test_an_unknown_mark_never_hides_a_series(read):
    late = annual(range(40), ["n.y.p."] * 37 + [4, 5, 6])
    with pytest.warns(SvcliWarning, match=r"in 'b', 'n\.y\.p\.' was read as a missing value"):
        assert read(late).frame["b"].count() == 3
    assert read(late, missing="n.y.p.").frame["b"].count() == 3
    with pytest.raises(InputError, match=r"'b' has '<0\.1' in 2000.*`missing`"):
        read(late.replace("n.y.p.", "<0.1"))


def test_a_series_may_start_and_end_behind_different_marks(read):
    with pytest.warns(SvcliWarning, match="'(soon|ended)' was read as a missing") as caught:
        table = read(annual(["soon", "soon", 1, 2, 3, "ended", "ended"]))
    assert len(caught) == 2
    assert_holds(table, "2000", {"a": [_, _, 1, 2, 3, _, _]})


def test_zeros_that_pad_a_series_earn_a_warning(read):
    padded = annual([0, 0, *range(50, 56)])
    with pytest.warns(SvcliWarning, match="`missing: 0`"):
        assert read(padded).frame["a"].count() == 8
    assert read(padded, missing=0).frame["a"].count() == 6
    dummy, rate = [0, 0, 0, 1, 1, 1, 1, 1], [4, 3, 2, 1.5, 1, 0.25, 0, 0]
    assert_holds(read(annual(dummy, rate)), "2000", {"a": dummy, "b": rate})


@pytest.mark.parametrize("dash", ["-", "\u2013", "$ -"])
def test_a_dash_may_mean_zero(read, dash):
    text = annual([1, dash, 3])
    with pytest.warns(SvcliWarning, match="`dash: zero` or `dash: missing`"):
        assert_holds(read(text), "2000", {"a": [1, _, 3]})
    with pytest.warns(SvcliWarning, match="read as zero, as the file's notes say"):
        assert_holds(read(f"{text}\nSigns: - nil; .. not available"), "2000", {"a": [1, 0, 3]})
    assert_holds(read(f"{text}\n- = not available"), "2000", {"a": [1, _, 3]})
    assert_holds(read(text, dash="zero"), "2000", {"a": [1, 0, 3]})
    assert_holds(read(text, dash="missing"), "2000", {"a": [1, _, 3]})


@pytest.mark.parametrize("code", ["123456789", "-999", "-99.99", "9999", "1e+20"])
def test_a_placeholder_earns_a_warning(read, code):
    text = annual([4.1, 5.2, code, -0.3, 4.4])
    with pytest.warns(SvcliWarning, match=re.escape(f"in 'a', {code} in 2002 looks like")):
        assert read(text).frame["a"].iloc[2] == float(code)
    assert read(text, missing=code).frame["a"].count() == 4


def test_a_figure_that_fits_its_series_earns_none(read):
    table = read(annual([99.8, 99.8, 99.9, 99.8], [950, 980, 999, 1040], [300, -99, 120, -250]))
    assert table.frame.iloc[2].tolist() == [99.9, 999, 120]


def test_a_spec_hears_only_of_its_own_series(load):
    text = annual([1, 4, 2, 7], [5, "-", 4, 6], "wxyz")
    assert load(text, variables=["a"]).names == ("a",)
    with pytest.warns(SvcliWarning, match="in 'b', a dash") as caught:
        load(text, variables={"b": None, "sum": {"formula": "a + b"}})
    assert len(caught) == 1
    with pytest.warns(SvcliWarning, match="'c' .text"):
        load(text.replace("-", "3"))
    with pytest.raises(InputError, match=r"not read as series: 'c' \(text"):
        load(text, variables=["c"])


@pytest.mark.parametrize(("key", "shown"), [("path", "FILE}}"), ("sheet", "FILE, sheet: ")])
def test_an_option_of_a_source_is_shown_its_place(load, key, shown):
    with pytest.raises(ValueError, match=re.escape(f"data: {{source: {{path: {shown}")):
        load("", data={key: "a.csv"})
