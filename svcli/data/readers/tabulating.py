"""A block of cells to a table of numbers."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from svcli.data.date_parsing import MONTHS_IN, Stamp, first_day, looks_like_date, read_dates
from svcli.data.date_words import HALF_YEARS, is_half_year, is_marked_forecast, part_of_year
from svcli.data.dates import FREQUENCIES, format_date, format_dates, to_periods
from svcli.data.readers.grid import Block, Column, check_cells
from svcli.data.readers.layouts import headers
from svcli.data.readers.layouts.calendars import rows_run_on, unfolded
from svcli.data.readers.layouts.labels import choose, series_names
from svcli.data.readers.numbers import is_dash, is_missing, is_number
from svcli.data.readers.values import is_numeric, read_values
from svcli.data.table import Table, describe_skipped, folded
from svcli.errors import InputError, listing
from svcli.spec.data import Source

_VALUE_NAMES = ("value", "obs_value", "obsvalue", "valor", "valeur", "wert")
_LONGEST_HOLIDAY = 15  # days from one daily row to the next
_CALENDAR = ("year", "quarter", "month", "day")
_PARTS: tuple[Callable[[date], int], ...] = (
    lambda day: day.year,
    lambda day: (day.month + 2) // 3,
    lambda day: day.month,
    lambda day: day.day,
)
_OTHER_ROWS = "only in rows of another `frequency`"


def _rows_of(block: Block, rows: Sequence[int]) -> Block:
    if len(rows) == len(block.dates):
        return block
    return replace(
        block,
        dates=[block.dates[at] for at in rows],
        places=[block.places[at] for at in rows],
        columns=[replace(c, cells=[c.cells[at] for at in rows]) for c in block.columns],
    )


def _adopted(stamps: list[Stamp]) -> list[Stamp]:
    """Take a lone 1960-04-01 among quarters, which fills a gap in them, for a quarter."""
    usual = Counter(stamp.frequency for stamp in stamps).most_common(1)[0][0]
    if usual not in MONTHS_IN:
        return stamps
    finer = FREQUENCIES[: FREQUENCIES.index(usual)]
    moved = {s: Stamp(first_day(s.day, usual), usual) for s in stamps if s.frequency in finer}
    if len(set(moved.values()) - set(stamps)) < len(moved):
        return stamps
    return [moved.get(stamp, stamp) for stamp in stamps]


def dated_rows(block: Block, source: Source) -> tuple[str, dict[int, date]]:
    """The frequency to read, which is the finest unless one is asked for, and its rows."""
    rows = [at for at, text in enumerate(block.dates) if not is_half_year(text)]
    if not rows:
        raise InputError(HALF_YEARS)
    stamps = _adopted(read_dates([block.dates[at] for at in rows], source.date_format))
    written = {stamp.frequency for stamp in stamps}
    frequency = next(name for name in (source.frequency, *FREQUENCIES) if name and name in written)
    dated = zip(rows, stamps, strict=True)
    return frequency, {at: stamp.day for at, stamp in dated if stamp.frequency == frequency}


def _doubts_of_rows(
    block: Block, frequency: str, rows: Sequence[int], source: Source
) -> Iterator[str]:
    if ahead := [text for at in rows if is_marked_forecast(text := block.dates[at])]:
        yield f"'{ahead[0]}' is marked as a forecast, and was read as data. Set `data.end`."
    if not source.frequency and 2 * len(rows) < len(block.dates):
        yield (
            f"only its {len(rows)} {frequency} rows were read, of {len(block.dates)}. Give the "
            "source a `frequency` to confirm it, or to read the others."
        )


def _repeats_dates(column: Column, days: Sequence[date]) -> bool:
    """Whether a column only says again, in whole or in part, what the dates say."""
    pairs = list(zip(column.cells, days, strict=True))[:: max(len(days) // 50, 1)]
    numbers = [
        (str(part.number) if (part := part_of_year(cell)) else cell.lstrip("0"), day)
        for cell, day in pairs
    ]
    if any(all(cell == str(part(day)) for cell, day in numbers) for part in _PARTS):
        return True
    try:
        stamps = read_dates(column.cells) if looks_like_date(column.cells[0]) else []
    except InputError:
        return False
    return bool(stamps) and all(
        stamp.day == first_day(day, stamp.frequency)
        for stamp, day in zip(stamps, days, strict=True)
    )


def _sorted_columns(
    block: Block, days: list[date], source: Source
) -> tuple[list[Column], list[Column], list[Column]]:
    """Numbers, labels, and parts of the calendar."""
    kinds: tuple[list[Column], list[Column], list[Column]] = ([], [], [])
    rows_a_date = max(Counter(days).values())
    for column in block.columns:
        zeros = source.dash == "zero" and all(map(is_dash, column.cells))
        if folded(column.name) in _CALENDAR or headers.YEAR.fullmatch(folded(column.name)):
            kinds[2].append(column)
        else:
            kinds[0 if zeros or is_numeric(column, source, rows_a_date) else 1].append(column)
    return kinds


def _why_skipped(column: Column, whole: Block) -> str:
    if not all(map(is_missing, column.cells)):
        return "another column of dates" if looks_like_date(column.cells[-1]) else "text"
    same = (other for other in whole.columns if other.name == column.name)
    return _OTHER_ROWS if any(is_number(c) for other in same for c in other.cells) else "empty"


def _value_columns(numeric: list[Column], source: Source) -> list[Column]:
    if source.value_column:
        return [choose(numeric, source.value_column, "value_column")]
    numeric = [column for column in numeric if column.name not in source.name_column]
    return [column for column in numeric if folded(column.name) in _VALUE_NAMES][:1] or numeric


def _widened(
    block: Block, days: list[date], labels: list[Column], values: list[Column], source: Source
) -> tuple[Block, list[date]]:
    """A long block with a column per series, or per series and value column."""
    naming = series_names(labels, days, source)
    position = {day: at for at, day in enumerate(dict.fromkeys(days))}
    series: dict[tuple[str, ...], dict[date, int]] = {}
    for row, (names, day) in enumerate(zip(naming, days, strict=True)):
        if (other := series.setdefault(names, {}).setdefault(day, row)) != row:
            raise InputError(
                f"'{names[0] or values[0].name}' has the date {block.dates[row]} twice, in "
                f"{block.places[other]} and {block.places[row]}. Remove one, or list the columns "
                "that tell them apart in the source's `name_column`."
            )
    check_cells(len(position) * len(series) * len(values))
    columns = []
    for names, rows in series.items():
        for value in values:
            suffix = [value.name] if len(values) > 1 or not names[0] else []
            name, *aliases = (".".join(filter(None, [name, *suffix])) for name in names)
            cells = [value.cells[rows[day]] if day in rows else "" for day in position]
            columns.append(Column(name, cells, tuple(aliases)))
    return replace(block, columns=columns, places=[""] * len(position)), list(position)


def _all_dates(dates: pd.PeriodIndex, places: list[str], source: Source) -> pd.PeriodIndex:
    """The dates in order, once it is known that none is repeated or skipped."""
    if dates.has_duplicates:
        second = int(dates.duplicated().argmax())
        first = int((dates == dates[second]).argmax())
        raise InputError(
            f"the date {format_date(dates[second])} is repeated, in {places[first]} and "
            f"{places[second]}. Remove or correct one. If each row is one series at one date, "
            "give the source a `name_column`."
        )
    every = pd.period_range(dates.min(), dates.max())
    if dates.freqstr == "D":
        steps = np.diff(np.flatnonzero(every.isin(dates)), append=len(every))
        gaps = np.repeat(steps, steps)
        every = every[every.isin(dates) | ((gaps > _LONGEST_HOLIDAY) & (every.day_of_week < 5))]
    if len(every) > len(dates) and source.skipped_dates == "refuse":
        skipped = format_dates(every[~every.isin(dates)])
        raise InputError(
            f"the dates skip {listing(skipped)}. Add the rows, or give the source "
            "`skipped_dates: missing` to treat their values as missing."
        )
    return every


def _long(
    whole: Block, rows: dict[int, date], numeric: list[Column], labels: list[Column], source: Source
) -> tuple[Block, list[date], str]:
    """The chosen rows of a long table as a wide one, its dates, and a hint about its names."""
    block, days = _rows_of(whole, list(rows)), list(rows.values())
    values = _value_columns(numeric, source)
    labels = block.columns if source.name_column else labels
    block, days = _widened(block, days, labels, values, source)
    used = {value.name for value in values} | set(source.name_column)
    skipped = {
        column.name: "not the `value_column`"
        for column in numeric
        if column.name not in used and not source.value_column and len(set(column.cells)) > 1
    }
    if len(rows) < len(whole.dates):
        skipped |= dict.fromkeys(_series_elsewhere(whole, rows, labels, source), _OTHER_ROWS)
    several = listing(value.name for value in values)
    hint = f"Give the source a `value_column` to read one of {several}." * (len(values) > 1)
    return replace(block, skipped=block.skipped | skipped), days, hint


def _series_elsewhere(
    whole: Block, rows: Collection[int], labels: list[Column], source: Source
) -> list[str]:
    """The series of a long table that have none of the chosen rows."""
    names = {label.name for label in labels}
    every = [column for column in whole.columns if column.name in names]
    codes = [column for column in every if not folded(column.name).startswith("freq")]
    naming = [
        name
        for name, *_ in series_names(every if source.name_column else codes, whole.dates, source)
    ]
    if not any(naming) and codes:  # no date has two rows, so that no label was needed
        naming = list(codes[0].cells)
    return sorted(set(naming) - {naming[at] for at in rows})


def _is_one_of_several(
    whole: Block, rows: Collection[int], numeric: list[Column], labels: list[Column]
) -> bool:
    """Whether a table is long, though its other series are all at other frequencies."""
    if len(rows) == len(whole.dates) or not any(folded(c.name) in _VALUE_NAMES for c in numeric):
        return False
    constant = {label.name for label in labels if len(set(label.cells)) == 1}
    return any(len(set(column.cells)) > 1 for column in whole.columns if column.name in constant)


def tabulate(whole: Block, source: Source, usual_decimal: str | None) -> tuple[Table, list[str]]:
    """The table, and the warnings that go with it."""
    if whole.fault:
        raise InputError(whole.fault)
    whole = unfolded(whole, source)
    frequency, rows = dated_rows(whole, source)
    if source.frequency not in (None, frequency):
        raise InputError(
            f"it has no {source.frequency} rows. To average its {frequency} ones, move "
            "`frequency` from the source to `data`."
        )
    block, days = _rows_of(whole, list(rows)), list(rows.values())
    numeric, labels, calendar = _sorted_columns(block, days, source)
    asked = source.layout == "long" or source.name_column or source.value_column
    repeated = len(set(days)) < 0.9 * len(days) - 1
    evident = source.layout in (None, "calendar") and labels and repeated
    evident = evident or (not source.layout and _is_one_of_several(whole, rows, numeric, labels))
    skipped = {
        c.name: "named as a part of the date" for c in calendar if not _repeats_dates(c, days)
    }
    hint = ""
    if numeric and (asked or evident):
        block, days, hint = _long(whole, rows, numeric, labels, source)
        years = [str(day.year) for day in days]
        if frequency == "annual" and not asked and rows_run_on(block.columns, years):
            doubt = (
                f"'{block.columns[0].name}' to '{block.columns[-1].name}' were read as annual "
                "series. Give the source `layout: long` to confirm it. If they are months or "
                "quarters, write them like M01 or Q1."
            )
            whole = replace(whole, doubts=(*whole.doubts, doubt))
    else:
        skipped |= {c.name: _why_skipped(c, whole) for c in labels if not _repeats_dates(c, days)}
        block = replace(block, columns=numeric)
    dates = to_periods(days, frequency)
    every = _all_dates(dates, block.places, source)
    check_cells(len(every) * len(block.columns))
    table = read_values(
        replace(block, skipped=block.skipped | skipped), dates, source, usual_decimal
    )
    if table.frame.empty:
        left = f" These are {describe_skipped(table.skipped)}" if table.skipped else ""
        raise InputError(f"it has dates, but no column of numbers.{left}")
    doubts = [*whole.doubts, *_doubts_of_rows(whole, frequency, list(rows), source)]
    return replace(table, frame=table.frame.reindex(every), hint=hint), doubts
