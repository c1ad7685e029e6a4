"""Dates, numbers and formulas."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from svcli.data import dates as periods
from svcli.data.date_parsing import read_dates
from svcli.data.formulas import evaluate
from svcli.data.readers.numbers import decimal_marks, read_number, read_numbers
from svcli.errors import InputError

quick = settings(max_examples=25, derandomize=True, deadline=None, database=None)
MONTHS = pd.period_range("1980-01", "1981-12", freq="M")
QUARTERS = pd.period_range("1980Q1", "1981Q4", freq="Q")


def serial(period):
    return str((period.start_time - pd.Timestamp("1899-12-30")).days)


@pytest.mark.parametrize(
    ("code", "write"),
    [
        *(("M", f) for f in ("%Y-%m", "%YM%m", "%Y%m", "%Y %b", "%B %Y", "%b-%y", "%Y.%m")),
        *(("M", f) for f in ("%Y:%m", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%y", "%Y-%m-%dT00:00:00")),
        *(("Q", f) for f in ("%YQ%q", "%Y-Q%q", "Q%q %Y", "%Y:%q", "%Y.%q", "%Y%m%d", "%qQ%y")),
        *(("D", f) for f in ("%Y-%m-%d", "%d %b %Y", "%b %d, %Y", "%d/%m/%Y", "%d%b%Y")),
        ("Y", "%Y"),
        ("M", serial),
        ("M", lambda p: f"{p.year}.{p.month}"),
        ("M", lambda p: str(p.year + p.month / 100)[:7]),
        ("M", lambda p: f"{p.year + (p.month - 1) / 12:.2f}"),
        ("M", lambda p: f"{p.year + (p.month - 0.5) / 12:.4f}"),
        ("Q", lambda p: f"{p.year + (p.quarter - 1) / 4:g}"),
    ],
)
@settings(quick, max_examples=8)
@given(st.dates(pd.Timestamp("1941").date(), pd.Timestamp("1995").date()), st.integers(33, 40))
def test_a_column_of_dates_reads_back(code, write, first, count):
    dates = pd.period_range(first, periods=count, freq=code)
    stamps = read_dates([p.strftime(write) if isinstance(write, str) else write(p) for p in dates])
    assert periods.to_periods([stamp.day for stamp in stamps], stamps[0].frequency).equals(dates)


def test_dates_with_two_readings_need_a_format():
    texts = ["01/01/2020", "01/02/2020", "01/03/2020"]
    with pytest.raises(InputError, match="date_format: day-first"):
        read_dates(texts)
    assert read_dates(texts, "day-first")[0].frequency == "monthly"
    assert read_dates(texts, "%m/%d/%Y")[0].frequency == "daily"


@pytest.mark.parametrize("code", ["Y", "Q", "M", "W-FRI", "D"])
def test_labels_read_back(code):
    dates = pd.period_range("1960-01-08", periods=5, freq=code)
    labels = periods.format_dates(dates)
    assert periods.read_formatted(labels, periods.frequency_name(dates)).equals(dates)
    assert periods.locate_date(labels[3], dates) == 3
    assert periods.future_dates(dates[:3], 2)[0] > dates[2]
    assert periods.to_timestamps(labels).is_monotonic_increasing


@pytest.mark.parametrize(
    ("text", "dates", "rows"),
    [
        ("1980.10", MONTHS, slice(9, 10)),
        ("1980:03..1980Q2", MONTHS, slice(2, 6)),
        ("1981", MONTHS, slice(12, 24)),
        ("1981-11..", MONTHS, slice(22, 24)),
        ("1980:3", QUARTERS, slice(2, 3)),
        ("1980.25..1980.5", QUARTERS, slice(1, 3)),
        ("1980-04", QUARTERS, slice(1, 2)),
    ],
)
def test_typed_dates(text, dates, rows):
    assert periods.locate_range(text, dates) == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1979-12", "1980-01 to 1981-12"),
        ("1980", "Name one"),
        ("1980.1", "more than one way"),
        ("2/3/1980", "more than one way"),
        ("1980-13", "not a date"),
        ("1981..1980", "ends before"),
    ],
)
def test_bad_typed_dates(text, message):
    with pytest.raises(InputError, match=message):
        periods.locate_date(text, MONTHS)


@quick
@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=5),
    st.sampled_from([",.", ".,", " ,", "'.", "\u00a0,"]),
)
def test_local_numbers_read_back(cents, marks):
    cells = [f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks)) for cent in cents]
    values, unread = read_numbers(cells, *decimal_marks([cells], None))
    assert (values.tolist(), unread) == ([cent / 100 for cent in cents], [])


@quick
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_both_ways_to_read_a_float_agree(number):
    assert read_numbers([repr(number)], ".")[0][0] == read_number(repr(number), ".") == number


@pytest.mark.parametrize("cell", ["1_000", "inf", "1e999", "1,23", "1.2.3", "12 34", "0x10", "<5"])
def test_near_numbers_are_text(cell):
    assert read_numbers([cell], ".")[1] == [0]


COLUMNS = {"a": np.array([1.0, 2.0, 4.0]), "S&P 500": np.array([3.0, np.nan, -1.0])}


def formula(text):
    return evaluate(text, lambda name: COLUMNS.get(name, np.ones(3)), 3)


expressions = st.recursive(
    st.sampled_from([("a", COLUMNS["a"]), ("`S&P 500`", COLUMNS["S&P 500"]), ("2.5e0", 2.5)]),
    lambda inner: st.one_of(
        inner.map(lambda x: (f"abs({x[0]})", abs(x[1]))),
        st.tuples(inner, inner).map(lambda x: (f"({x[0][0]}-{x[1][0]})", x[0][1] - x[1][1])),
        st.tuples(inner, inner).map(lambda x: (f"{x[0][0]} * -{x[1][0]}", x[0][1] * -x[1][1])),
    ),
    max_leaves=8,
)


@quick
@given(expressions)
def test_formulas_match_numpy(expression):
    np.testing.assert_allclose(formula(expression[0]).values, expression[1], atol=1e-9)


@pytest.mark.parametrize(
    ("text", "last"),
    [("1 + 2 * a", 9), ("-a^2", -16), ("2**3^2", 512), ("a/2/2", 1), ("lag(a, 2) + diff(a)", 3)],
)
def test_precedence_and_lags(text, last):
    assert formula(text).values[-1] == last


def test_an_undefined_value_is_not_a_missing_one():
    assert formula("log([S&P 500])").undefined.tolist() == [False, False, True]


@pytest.mark.parametrize("text", ["a +", "S&P 500", "open('x')", "lag(a, -1)", "(" * 999, "a;a"])
def test_bad_formulas(text):
    with pytest.raises(InputError):
        formula(text)


@settings(quick, max_examples=200)
@given(st.text("0123456789-/:.,() ^*`aQMWjne\u00b2\u0663", max_size=12))
def test_any_text_is_read_or_refused(text):
    read_numbers([text], ",")
    for parse in (formula, lambda t: read_dates([t]), lambda t: periods.locate_range(t, MONTHS)):
        with suppress(InputError):
            parse(text)
