"""The ways people write dates. Where there are several readings, a column's regularity decides."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache, partial
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from svcli.data.date_words import month_number, part_of_year, plain, split_year, unmarked
from svcli.errors import InputError, suggestion

MONTHS_IN = {"annual": 12, "quarterly": 3, "monthly": 1}
_CENTURY_PIVOT = 40  # 39 is 2039, 40 is 1940
_YEARS = range(1000, 2500)
_EXCEL_EPOCH = date(1899, 12, 30)
_DATENUM_OFFSET = 366  # MATLAB counts days from year 0
_DATENUMS = range(600_000, 900_000)
_EAST_ASIAN = re.compile(r"(\d{4}) ?[\u5e74\ub144](?: ?(\d\d?) ?[\u6708\uc6d4](?: ?(\d\d?)\D)?)?")
_TOKEN = re.compile(r"(\d+)(?:(?:st|nd|rd|th)\b)?|([a-z]+)")
_FIGURES = re.compile(r"[0-9/-]+")
_SCIENTIFIC = re.compile(r"[0-9]\.[0-9]{5,}[eE]\+0*[35]")
_NUMERAL = re.compile(r"[0-9.,+-]*")
_NO_DATE = re.compile(r"\D*|-[0-9.]+|[0-9]{0,3}(\.([0-9]{1,3}|[0-9]{5,}))?")  # most cells, at once
_DATE_TEXT = re.compile(r"[0-9a-z][0-9a-z ,./:_'-]{2,40}")


class Stamp(NamedTuple):
    """A date as written: its first day, and how long a period the text names."""

    day: date
    frequency: str


Reading = Callable[[str], Stamp | None]


def _stamp(year: str, part: int, frequency: str, day: int = 1) -> Stamp | None:
    number = int(year)
    if len(year) == 2:
        number += 2000 if number < _CENTURY_PIVOT else 1900
    month = 3 * part - 2 if frequency == "quarterly" else part
    try:
        return Stamp(date(number, month, day), frequency) if number in _YEARS else None
    except (ValueError, OverflowError):
        return None


def _day_of_year(year: str, day: str) -> Stamp | None:
    if int(year) not in _YEARS or len(day) > 3:
        return None
    found = date(int(year), 1, 1) + timedelta(int(day) - 1)
    return Stamp(found, "daily") if found.year == int(year) else None


def _year_and_part(text: str) -> Stamp | None:
    """1960:IV, 1st quarter 1960, Jan-Mar 1960, 1960 (Q1)."""
    year, rest = split_year(text)
    part = part_of_year(rest) if year else None
    return _stamp(year, part.number, part.frequency) if part else None


def _with_word(word: str, numbers: list[str], word_first: bool) -> Stamp | None:
    """1960Q1, Q1 1960, 1960M01, 1960 JAN, 8 January 1960, 1960-W02, 1960d47."""
    month = month_number(word)
    if len(numbers) == 1:
        if word in ("yr", "y") and len(numbers[0]) == 4:
            return _stamp(numbers[0], 1, "annual")
        return _stamp(numbers[0], month, "monthly") if month else None
    year, part = numbers
    if len(year) != 4 and (month or word_first or len(part) >= len(year)):
        year, part = part, year
    if month:
        return _stamp(year, month, "daily", int(part))
    if word in ("q", "t", "qtr", "quarter"):
        return _stamp(year, int(part), "quarterly")
    if word == "d" and len(year) == 4:
        return _day_of_year(year, part)
    if word == "w" and len(year) == 4 and int(year) in _YEARS:
        try:
            return Stamp(date.fromisocalendar(int(year), int(part), 7), "daily")
        except (ValueError, OverflowError):
            return None
    return _stamp(year, int(part), "monthly") if word == "m" and len(year) == 4 else None


@lru_cache(maxsize=4096)
def _pieces(text: str) -> tuple[str, list[str], list[str]]:
    """The plain text of what may be a date, its numbers and its words."""
    text = text if _FIGURES.fullmatch(text) else plain(text)
    if found := _EAST_ASIAN.fullmatch(text):  # each number is followed by the sign of its unit
        text = "-".join(number.zfill(2) for number in found.groups() if number)
    tokens = _TOKEN.findall(text) if _DATE_TEXT.fullmatch(text) else []
    return text, [number for number, _ in tokens if number], [word for _, word in tokens if word]


def _written(text: str, day_first: bool = False, part: str = "monthly") -> Stamp | None:
    """Any date but a decimal year or a serial number. `part` is what the 1 of 1960:1 counts."""
    text, numbers, words = _pieces(text)
    if words or not (numbers or _NUMERAL.fullmatch(text)):
        simple = len(words) == 1 and len(numbers) in (1, 2)
        stamp = _with_word(words[0], numbers, text.startswith(words[0])) if simple else None
        return stamp or _year_and_part(text)
    match [len(number) for number in numbers]:
        case [4]:
            return _stamp(text, 1, "annual") if text.isdigit() else None
        case [5] if part == "quarterly" and text.isdigit():
            return _stamp(text[:4], int(text[4]), part)
        case [6] if text.isdigit():
            return _stamp(text[:4], int(text[4:]), part)
        case [8] if text.isdigit():
            return _stamp(text[:4], int(text[4:6]), "daily", int(text[6:]))
        case [4, 1 | 2]:
            iso = re.fullmatch(r"\d{4}-\d\d", text)
            return _stamp(numbers[0], int(numbers[1]), "monthly" if iso else part)
        case [4, 3] if text[4] == "-":
            return _day_of_year(*numbers)
        case [1 | 2, 4] if "," not in text:
            return _stamp(numbers[1], int(numbers[0]), part)
        case [4, 1 | 2, 1 | 2]:
            return _stamp(numbers[0], int(numbers[1]), "daily", int(numbers[2]))
        case [1 | 2, 1 | 2, 2 | 4]:
            month, day = numbers[1::-1] if day_first else numbers[:2]
            return _stamp(numbers[2], int(month), "daily", int(day))
    return None


def _year_dot_month(text: str) -> Stamp | None:
    """1980.01 to 1980.12, where a spreadsheet has made 1980.1 of October."""
    found = re.fullmatch(r"(\d{4})[.,](\d\d?)", unmarked(text))
    return _stamp(found[1], int(found[2].ljust(2, "0")), "monthly") if found else None


def _positional(text: str) -> str:
    """MATLAB's `save -ascii` and NumPy's `savetxt` write 1960.25 as 1.9602500e+03."""
    return str(float(text)) if _SCIENTIFIC.fullmatch(text) else text


def _decimal_year(text: str) -> Stamp | None:
    found = re.fullmatch(r"(\d{4})(?:[.,](\d+))?", _positional(unmarked(text)))
    if not found:
        return None
    months = int(float(f"0.{found[2] or 0}") * 12 + 0.05)  # 1960.08 is a rounded February
    return _stamp(str(int(found[1]) + months // 12), months % 12 + 1, "monthly")


def _excel(text: str) -> Stamp | None:
    found = re.fullmatch(r"([0-4]?\d{4})([.,]0+)?", text.strip())
    return Stamp(_EXCEL_EPOCH + timedelta(int(found[1])), "daily") if found else None


def _matlab(text: str) -> Stamp | None:
    found = re.fullmatch(r"(\d{6})([.,]\d+)?", _positional(text.strip()))
    if not found or int(found[1]) not in _DATENUMS:
        return None
    return Stamp(date.fromordinal(int(found[1]) - _DATENUM_OFFSET), "daily")


def fiscal_year(text: str) -> Stamp | None:
    """1990-91 or 1990/1991, as the year in which it begins."""
    found = re.fullmatch("(\\d{4})[-/\u2013](\\d\\d|\\d{4})", unmarked(text))
    follows = found and str(int(found[1]) + 1).endswith(found[2])
    return _stamp(found[1], 1, "annual") if found and follows else None


def _patterned(text: str, pattern: str) -> Stamp | None:
    for written in (text, unmarked(text)):
        with suppress(ValueError, re.error):
            return Stamp(datetime.strptime(written.strip(), pattern).date(), "daily")
    return None


READINGS: dict[str, Reading] = {
    "month-first": _written,
    "day-first": partial(_written, day_first=True),
    "year-month": _written,
    "year-quarter": partial(_written, part="quarterly"),
    "year.month": _year_dot_month,
    "decimal-year": _decimal_year,
    "excel": _excel,
    "matlab": _matlab,
    "fiscal-year": fiscal_year,
}
_UNNAMED = {name: read for name, read in READINGS.items() if name != "year-month"}


def readings(date_format: str | None) -> dict[str, Reading]:
    """The readings to try: the one that the user names, or all."""
    if date_format is None:
        return _UNNAMED
    if "%" in date_format:
        return {date_format: partial(_patterned, pattern=date_format)}
    if date_format not in READINGS:
        raise InputError(
            f"`date_format` cannot be '{date_format}'. {suggestion(date_format, READINGS)} "
            "A pattern such as %d/%m/%Y also works."
        )
    return {date_format: READINGS[date_format]}


@lru_cache(maxsize=4096)
def looks_like_date(text: str, date_format: str | None = None) -> bool:
    if date_format is None and _NO_DATE.fullmatch(text):
        return False
    return any(read(text) for read in readings(date_format).values())


def first_day(day: date, frequency: str) -> date:
    """The start of the month, quarter or year that holds a day; at other frequencies, the day."""
    months = MONTHS_IN.get(frequency)
    return date(day.year, (day.month - 1) // months * months + 1, 1) if months else day


def _spacing(stamps: Sequence[Stamp]) -> str:
    """The frequency of dates, by the usual gap between them."""
    days = sorted({stamp.day for stamp in stamps})
    if len(days) < 2:
        return stamps[0].frequency
    gap = median_low((later - earlier).days for earlier, later in pairwise(days))
    least = (("annual", 360), ("quarterly", 85), ("monthly", 26), ("weekly", 6), ("daily", 0))
    return next(name for name, days_apart in least if gap >= days_apart)


def _settled(stamps: list[Stamp], reading: str) -> list[Stamp]:
    """Give days and months the frequency of their spacing: 1960-01-01, 1960-04-01 are quarters."""
    if reading == "decimal-year":  # whole years may come before the fractions start
        split = {stamp.day.year for stamp in stamps if stamp.day.month > 1}
        stamps = [
            stamp if split & {stamp.day.year, stamp.day.year - 1} else Stamp(stamp.day, "annual")
            for stamp in stamps
        ]
    spacing = {
        written: _spacing(alike)
        for written in ("daily", "monthly")
        if (alike := [stamp for stamp in stamps if stamp.frequency == written])
    }
    settled = []
    for day, written in stamps:
        frequency = spacing.get(written, written)
        settled.append(Stamp(first_day(day, frequency), frequency))
    return settled


def regular_steps(stamps: Sequence[Stamp]) -> int:
    """How many neighbours are one period apart."""
    gaps = {"annual": (365, 366), "quarterly": (90, 92), "monthly": (28, 31), "weekly": (6, 8)}
    count = 0
    for earlier, later in pairwise(stamps):
        least, most = gaps.get(later.frequency, (1, 4))
        count += least <= abs((later.day - earlier.day).days) <= most
    return count


def read_dates(texts: Sequence[str], date_format: str | None = None) -> list[Stamp]:
    """One reading for a whole column. Repeats are allowed, as in a long file."""
    distinct = list(dict.fromkeys(texts))
    readable: dict[tuple[Stamp, ...], str] = {}
    furthest = 0
    for name, read in readings(date_format).items():
        stamps = []
        for text in distinct:
            if (stamp := read(text)) is None:
                break
            stamps.append(stamp)
        else:
            readable.setdefault(tuple(stamps), name)
        furthest = max(furthest, len(stamps))
    if not readable:
        raise InputError(
            f"'{distinct[furthest]}' is not a date like the others. Correct it, or give the "
            "source a `date_format`."
        )
    found = {tuple(_settled(list(stamps), name)): name for stamps, name in readable.items()}
    if date_format is None and len(found) > 1:  # 1960, 1961 are years, not serial numbers
        found = {
            stamps: name
            for stamps, name in found.items()
            if name != "excel" or distinct[0][4:5].isdigit()
        }
    if len(distinct) == 1:  # 2000-01 alone is a month
        found = {stamps: name for stamps, name in found.items() if name != "fiscal-year"} or found
    steps = {stamps: regular_steps(stamps) for stamps in found}
    most = max(steps.values())
    best = [stamps for stamps in found if steps[stamps] == most]
    if len(best) > 1:
        names = [found[stamps] for stamps in best]
        if "day-first" not in names:
            names = [name.replace("month-first", "year-month") for name in names]
        raise InputError(
            f"dates such as '{distinct[-1]}' can be read in more than one way. Give the source "
            + " or ".join(f"`date_format: {name}`" for name in names)
            + "."
        )
    by_text = dict(zip(distinct, best[0], strict=True))
    return [by_text[text] for text in texts]
