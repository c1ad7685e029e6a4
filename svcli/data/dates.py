"""Periods: their labels, and the dates that a user types."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from svcli.data.date_parsing import MONTHS_IN, READINGS, Stamp
from svcli.errors import InputError

FREQUENCIES = ("daily", "weekly", "monthly", "quarterly", "annual")  # finest first
PERIODS_A_YEAR = dict(zip(FREQUENCIES, (260, 52, 12, 4, 1), strict=True))
_CODES = dict(zip(FREQUENCIES, "DWMQY", strict=True))
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")


def frequency_name(dates: pd.PeriodIndex) -> str:
    return next(name for name, code in _CODES.items() if dates.freqstr.startswith(code))


def periods_a_year(dates: pd.PeriodIndex) -> int:
    return PERIODS_A_YEAR[frequency_name(dates)]


def to_periods(days: Sequence[date], frequency: str) -> pd.PeriodIndex:
    """The periods that hold these days. Weeks end on the weekday that most of them have."""
    code = _CODES[frequency]
    stamps = pd.DatetimeIndex(np.array(days, dtype="datetime64[D]"))
    if frequency == "weekly" and days:
        code += "-" + _WEEKDAYS[np.bincount(stamps.day_of_week).argmax()]
    return stamps.to_period(code)


def format_dates(dates: pd.PeriodIndex) -> list[str]:
    """1960, 1960Q1, 1960-01 or 1960-01-08. A week is called by its last day."""
    if frequency_name(dates) == "weekly":
        dates = dates.asfreq("D", how="E")
    return [str(period) for period in dates]


def format_date(period: pd.Period) -> str:
    return format_dates(pd.PeriodIndex([period]))[0]


def format_span(dates: pd.PeriodIndex) -> str:
    return f"{format_date(dates[0])} to {format_date(dates[-1])}"


def _first_days(labels: Sequence[str]) -> list[date]:
    days = []
    for label in labels:
        if (stamp := READINGS["year-month"](label)) is None:
            raise InputError(f"'{label}' is not a date.")
        days.append(stamp.day)
    return days


def read_formatted(labels: Sequence[str], frequency: str) -> pd.PeriodIndex:
    """The inverse of `format_dates`."""
    return to_periods(_first_days(labels), frequency)


def to_timestamps(labels: Sequence[str]) -> pd.DatetimeIndex:
    """Where formatted dates go on a time axis: at the first day that each label names."""
    return pd.DatetimeIndex(np.array(_first_days(labels), dtype="datetime64[D]"))


def _typed_stamp(text: str, frequency: str) -> Stamp:
    """A lone date has no neighbours to settle its reading, so the data's frequency does."""
    names = ["month-first", "day-first", "decimal-year"]
    if frequency == "quarterly":
        names.insert(0, "year-quarter")
    stamps = [stamp for name in names if (stamp := READINGS[name](text))]
    if frequency == "quarterly" and re.fullmatch(r"\d{4}\.5", text):
        stamps = stamps[-1:]
    by_month, by_day = READINGS["month-first"](text), READINGS["day-first"](text)
    unclear = frequency != "quarterly" and re.fullmatch(r"\d{4}\.[1-9]", text)
    if not stamps or unclear or (by_month and by_day and by_month != by_day):
        problem = "can be read in more than one way" if stamps else "is not a date"
        raise InputError(f"'{text}' {problem}. Write it like 1960, 1960Q1, 1960-01 or 1960-01-08.")
    return stamps[0]


def parse_date(
    text: str, like: pd.PeriodIndex, edge: Literal["start", "end"] = "start"
) -> pd.Period:
    """A typed date at the frequency of `like`. A longer period gives its start or its end."""
    day, frequency = _typed_stamp(text.strip(), frequency_name(like))
    written = pd.Period(day, _CODES[frequency if frequency in MONTHS_IN else "daily"])
    period = written.asfreq(like.freqstr, how=edge)
    if frequency != "daily" and frequency_name(like) == "weekly":
        period -= int(period.asfreq(written.freqstr, how="E") > written)
    return period


def parse_range(text: str, like: pd.PeriodIndex) -> tuple[pd.Period, pd.Period]:
    """The ends of FIRST..LAST or of one date. An end left out is that of `like`."""
    first, dots, last = (part.strip() for part in text.partition(".."))
    if not dots:
        return parse_date(first, like), parse_date(first, like, "end")
    start = parse_date(first, like) if first else like[0]
    end = parse_date(last, like, "end") if last else max(start, like[-1])
    if first and start > end:
        raise InputError(f"'{text}' ends before it starts. Write FIRST..LAST.")
    return start, end


def locate_range(text: str, dates: pd.PeriodIndex) -> slice:
    """The positions of FIRST..LAST, both included."""
    start, end = parse_range(text, dates)
    inside = np.flatnonzero((dates >= start) & (dates <= end))
    if start < dates[0] or end > dates[-1] or not len(inside):
        raise InputError(f"'{text}' is not within the dates at hand, {format_span(dates)}.")
    return slice(int(inside[0]), int(inside[-1]) + 1)


def locate_date(text: str, dates: pd.PeriodIndex) -> int:
    """The position of one date."""
    rows = locate_range(text, dates)
    if rows.stop - rows.start > 1:
        raise InputError(
            f"'{text}' covers {format_span(dates[rows])}. Name one of these "
            f"{frequency_name(dates)} dates."
        )
    return int(rows.start)


def future_dates(dates: pd.PeriodIndex, count: int) -> pd.PeriodIndex:
    """The `count` periods after the last. Daily data without weekends go on without them."""
    if frequency_name(dates) == "daily" and (dates.day_of_week < 5).all():
        days = pd.period_range(dates[-1] + 1, periods=2 * count + 2)
        return days[days.day_of_week < 5][:count]
    return pd.period_range(dates[-1] + 1, periods=count)


def dates_from(first: str, count: int, frequency: str | None = None) -> pd.PeriodIndex:
    """Consecutive periods, at the frequency that `first` is written in unless one is given."""
    day, written = _typed_stamp(first.strip(), frequency or "monthly")
    return pd.period_range(to_periods([day], frequency or written)[0], periods=count)


def period_text(period: pd.Period) -> str:
    """A week is its last day, and a fiscal quarter the calendar quarter in which it begins."""
    unit, _, year_end = period.freqstr.partition("-")
    if unit == "W":
        return str(period.asfreq("D"))
    if unit == "Q" and year_end != "DEC":
        return str(period.asfreq("M", "start").asfreq("Q"))
    return str(period)
