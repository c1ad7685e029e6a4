"""A block of cells to a table of numbers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from itertools import islice

import numpy as np
import pandas as pd

from svcli.data.date_parsing import MONTHS_IN, Stamp, first_day, month_number, read_dates
from svcli.data.dates import FREQUENCIES, format_date, format_dates, to_periods
from svcli.data.readers import headers
from svcli.data.readers.grid import Block, Column, check_cells
from svcli.data.readers.labels import choose, series_names
from svcli.data.readers.numbers import (
    decimal_marks,
    declared_codes,
    is_missing,
    is_number,
    read_number,
    read_numbers,
)
from svcli.data.table import Table, folded
from svcli.errors import InputError, listing
from svcli.spec.data import FRED_TRANSFORMS, Source

_VALUE_NAMES = ("value", "obs_value", "obsvalue", "valor", "valeur", "wert")
_SERIES_KEY = re.compile(r"\((\w+(?:\.\w+){2,})\)$")  # as the ECB puts after a title
_LONGEST_HOLIDAY = 15  # days from one daily row to the next
_CALENDAR = ("year", "quarter", "month", "day")


def _rows_of(block: Block, rows: Sequence[int]) -> Block:
    if len(rows) == len(block.dates):
        return block
    return replace(
        block,
        dates=[block.dates[at] for at in rows],
        places=[block.places[at] for at in rows],
        columns=[replace(c, cells=[c.cells[at] for at in rows]) for c in block.columns],
    )


def _unfolded(block: Block) -> Block:
    """A table with a row per year and a column per month or quarter, as one series."""
    months = [column for column in block.columns if month_number(column.name)]
    quarters = [column for column in block.columns if re.fullmatch("[Qq][1-4]", column.name)]
    parts = months if len(months) == 12 else quarters if len(quarters) == 4 else []
    if not parts or any(len(year) != 4 for year in block.dates):
        return block
    return replace(
        block,
        dates=[f"{year} {part.name}" for year in block.dates for part in parts],
        places=[place for place in block.places for _ in parts],
        columns=[Column("value", [p.cells[at] for at in range(len(block.dates)) for p in parts])],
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
    stamps = _adopted(read_dates(block.dates, source.date_format))
    present = [name for name in FREQUENCIES if any(s.frequency == name for s in stamps)]
    frequency = source.frequency if source.frequency in present else present[0]
    return frequency, {at: s.day for at, s in enumerate(stamps) if s.frequency == frequency}


def _is_numeric(column: Column, source: Source) -> bool:
    """Judged on a sample of cells. A stray word in a numeric column is reported later."""
    if all(map(is_number, column.cells[:: max(len(column.cells) // 4, 1)])):
        return True
    cells = (c for c in column.cells if c and c not in source.missing and not is_missing(c))
    sample = list(islice(cells, 30))
    return 2 * sum(map(is_number, sample)) >= max(len(sample), 1)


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


def _numbers(block: Block, dates: pd.PeriodIndex, source: Source, decimal: str | None) -> Table:
    cells = [column.cells for column in block.columns]
    marks = [source.decimal] * len(cells) if source.decimal else decimal_marks(cells, decimal)
    missing = [*source.missing, *declared_codes(block.notes)]
    codes = {str(code): name for code, name in enumerate(FRED_TRANSFORMS, 1)}
    series, transforms, faults = {}, {}, {}
    aliases: dict[str, str] = {}
    for column, mark in zip(block.columns, marks, strict=True):
        name = column.name
        others = [*column.aliases, *_SERIES_KEY.findall(name)]
        aliases |= dict.fromkeys(others, name)
        if block.mentions and not any(folded(n) in block.mentions for n in [name, *others]):
            series[name] = np.full(len(dates), np.nan)  # the name stays, for suggestions
            continue
        values, unread = read_numbers(column.cells, mark, missing)
        if name in series:
            faults[name] = f"two series are named '{name}'. Rename one."
        elif unread:
            at = unread[0]
            where = ", ".join(filter(None, [format_date(dates[at]), block.places[at]]))
            faults[name] = (
                f"'{name}' has '{column.cells[at][:40]}' in {where}, which is not a number like "
                "the others. Correct it, or list it in the source's `missing`."
            )
        if (code := read_number(column.code, mark)) is not None:
            if f"{code:g}" not in codes:
                faults[name] = f"'{name}' has the transform code {code:g}. Use one from 1 to 7."
            transforms[name] = codes.get(f"{code:g}", "level")
        if unread or block.mentions or not np.isnan(values).all():
            series[name] = values
    aliases = {alias: name for alias, name in aliases.items() if name in series}
    matrix = np.reshape(list(series.values()), (len(series), len(dates))).T
    return Table(pd.DataFrame(matrix, dates, list(series)), transforms, faults, aliases)


def tabulate(block: Block, source: Source, usual_decimal: str | None) -> Table:
    if block.fault:
        raise InputError(block.fault)
    block = _unfolded(block)
    frequency, rows = dated_rows(block, source)
    if source.frequency not in (None, frequency):
        raise InputError(
            f"it has no {source.frequency} rows. To average its {frequency} ones, move "
            "`frequency` from the source to `data`."
        )
    block, days = _rows_of(block, list(rows)), list(rows.values())
    numeric: list[Column] = []
    labels: list[Column] = []
    for column in block.columns:
        spare = folded(column.name) in _CALENDAR or headers.YEAR.fullmatch(folded(column.name))
        if not spare:
            (numeric if _is_numeric(column, source) else labels).append(column)
    text = listing(label.name for label in labels if not all(map(is_missing, label.cells)))
    hint = f"These columns hold text, not series: {text}." if text else ""
    asked = source.layout == "long" or source.name_column or source.value_column
    evident = source.layout is None and labels and len(set(days)) < 0.9 * len(days) - 1
    if numeric and (asked or evident):
        values = _value_columns(numeric, source)
        labels = block.columns if source.name_column else labels
        block, days = _widened(block, days, labels, values, source)
        several = listing(value.name for value in values)
        hint = f"Give the source a `value_column` to read one of {several}." * (len(values) > 1)
    else:
        block = replace(block, columns=numeric)
    dates = to_periods(days, frequency)
    every = _all_dates(dates, block.places, source)
    table = _numbers(block, dates, source, usual_decimal)
    if table.frame.empty:
        raise InputError(f"it has dates, but no column of numbers. {hint}".strip())
    return replace(table, frame=table.frame.reindex(every), hint=hint)
