"""Columns of cells to series of numbers: which are numeric, what is missing, what is doubtful."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import groupby, islice

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.data.dates import format_date
from svcli.data.readers.grid import Block, Column
from svcli.data.readers.numbers import (
    decimal_marks,
    is_dash,
    is_missing,
    is_number,
    read_number,
    read_numbers,
)
from svcli.data.table import Table, folded
from svcli.spec.data import FRED_TRANSFORMS, Source

_SERIES_KEY = re.compile(r"\((\w+(?:\.\w+){2,})\)$")  # as the ECB puts after a title
_DECLARED_CODE = re.compile(r"(?<![\w.])(?:-[0-9]+|9{2,})(?:\.[0-9]+)?(?![\w-])")
_A_DASH = r"(?:(?:^|[;,.:] +)[(\"'\u201c]?[-\u2013\u2014][)\"'\u201d]?|\bdash(?:es)?)"
_MEANS = r"[ =:]*(?:(?:means?|indicates?|denotes?|represents?|is|figure|value|data|exactly) )*"
_LEGENDS = {
    "zero": r"nil\b|zero|nichts vorhanden|genau null|n[e\u00e9]ant|cero",
    "missing": r"not (?:available|applicable)|missing|no data",
}
_MOST_MARKS = 3  # different words in a column of numbers
_PLACEHOLDERS = np.array(
    [
        sign * size
        for sign in (1, -1)
        for size in (
            *(float("9" * whole + "." + "9" * part) for whole in range(2, 13) for part in range(7)),
            *(float(digit * whole) for digit in "78" for whole in range(3, 10)),
            *(float("1234567890"[:whole]) for whole in range(6, 11)),
            *(998, 9998, 2**15 - 1, 2**15, 2**31 - 1, 2**31, 1e20, 1e30, 1e36, 1e37, 1e99),
        )
    ]
)
_FAR = 3  # times the largest ordinary step
_FEWEST_LEVELS = 6  # of a series that is no dummy, and no rate of tax


def is_numeric(column: Column, source: Source, rows_a_date: int = 1) -> bool:
    """A stray word in a numeric column is reported later.

    In a long table, a label may be a number too, but has no more values than a date has rows.
    """
    if all(map(is_number, column.cells[:: max(len(column.cells) // 4, 1)])):
        return True
    cells = (c for c in column.cells if c and c not in source.missing and not is_missing(c))
    sample = list(islice(cells, 30))
    if 2 * sum(map(is_number, sample)) >= max(len(sample), 1):
        return True
    distinct = {cell for cell in set(column.cells) if not is_missing(cell)}
    numbers = sum(map(is_number, distinct))
    if rows_a_date == 1 and len(distinct) == numbers + 1:  # one mark, before or after the series
        kinds = (is_number(cell) for cell in column.cells if cell in distinct)
        runs = [len(list(run)) for numeric, run in groupby(kinds) if numeric]
        if len(runs) == 1 and runs[0] > 1:
            return True
    return numbers > max(rows_a_date, 2) and len(distinct) - numbers <= max(
        _MOST_MARKS, numbers - 1
    )


def _declared_codes(notes: Iterable[str]) -> list[str]:
    """The codes in a note such as 'Missing data are indicated by -99.99 or -999.'"""
    about = (note for note in notes if re.search("missing|not available", note, re.IGNORECASE))
    return [code for note in about for code in _DECLARED_CODE.findall(note)]


def _declared_dash(notes: Sequence[str]) -> str | None:
    """What a legend such as '- = nil' says that a dash means."""
    found = [
        meaning
        for meaning, words in _LEGENDS.items()
        if any(re.search(f"{_A_DASH}{_MEANS}(?:{words})", folded(note)) for note in notes)
    ]
    return found[0] if len(found) == 1 else None


def _marks_at_the_ends(cells: Sequence[str], values: Array, unread: Sequence[int]) -> list[str]:
    """The word that fills a column before its series starts, and the one after it has ended."""
    marks = {cells[at] for at in unread}
    seen = np.flatnonzero(~np.isnan(values))
    if len(marks) > 2 or not len(seen) or any(map(str.isdigit, "".join(marks))):
        return []
    outside = Counter(cells[at] for at in unread if not seen[0] < at < seen[-1])
    return sorted(marks) if all(outside[mark] > 1 for mark in marks) else []


def _is_padded(values: Array) -> bool:
    """Whether zeros stand before or after a series that never comes near zero."""
    values = values[~np.isnan(values)]
    if not len(values) or (values[:2].any() and values[-2:].any()):
        return False
    series = np.trim_zeros(values)
    if len(np.unique(series)) < _FEWEST_LEVELS or series.min() <= 0:
        return False
    edges = series[[0, -1]][values[[0, -1]] == 0]
    return bool(edges.max() / _FAR > np.abs(np.diff(series)).max())


def placeholders(values: Array) -> list[int]:
    """Where a figure such as -999 or 123456789 stands far from the figures around it."""
    suspect = np.isin(values, _PLACEHOLDERS)
    if not suspect.any():
        return []
    ordinary = np.flatnonzero(~suspect & ~np.isnan(values))
    suspects = np.flatnonzero(suspect)
    if len(ordinary) < 2:
        return [int(at) for at in suspects if not 0 < values[at] < 1000]
    with np.errstate(over="ignore", invalid="ignore"):
        step = np.quantile(np.abs(np.diff(values[ordinary])), 0.95, method="higher")
    after = np.searchsorted(ordinary, suspects)
    around = values[ordinary[np.clip([after - 1, after], 0, len(ordinary) - 1)]]
    gap = np.abs(around - values[suspects]).min(axis=0)
    # Beside the figure itself too, or a rounded index would be suspect whenever it moved to 99.9.
    far = (gap > _FAR * step) & (gap > np.abs(values[suspects]) / 2)
    far |= (values[suspects] < 0) & (values[ordinary].min() > 0)
    return [int(at) for at in suspects[far]]


class _Reader:
    """Reads the columns of one block, and notes what is wrong or doubtful about each."""

    def __init__(self, block: Block, dates: pd.PeriodIndex, source: Source) -> None:
        self.block, self.dates, self.source = block, dates, source
        self.missing = [*source.missing, *_declared_codes(block.notes)]
        listed = "missing" if any(map(is_dash, source.missing)) else None
        self.asked = source.dash or listed
        self.dash = self.asked or _declared_dash(block.notes)
        self.order = np.argsort(dates.asi8)
        self.faults: dict[str, str] = {}
        self.doubts: dict[str, list[str]] = {}

    def _doubt(self, column: Column, doubt: str) -> None:
        self.doubts.setdefault(column.name, []).append(doubt)

    def _read_dashes(self, column: Column, values: Array) -> None:
        cells = column.cells
        gaps = np.flatnonzero(np.isnan(values)).tolist()
        dashes = [at for at in gaps if cells[at] and is_dash(cells[at])]
        if dashes and self.dash is None:
            self._doubt(
                column,
                "a dash was read as a missing value, but some offices write one for zero. Give "
                "the source `dash: zero` or `dash: missing`.",
            )
        elif dashes and self.dash == "zero":
            values[dashes] = 0
            if not self.asked:
                self._doubt(
                    column,
                    "a dash was read as zero, as the file's notes say. Give the source "
                    "`dash: zero` to confirm it, or `dash: missing`.",
                )

    def read(self, column: Column, decimal: str) -> Array:
        values, unread = read_numbers(column.cells, decimal, self.missing)
        marks = _marks_at_the_ends(column.cells, values, unread) if unread else []
        for mark in marks:
            self._doubt(
                column,
                f"'{mark[:40]}' was read as a missing value. List it in the source's `missing` to "
                "confirm it.",
            )
        if unread and not marks:
            at = unread[0]
            where = ", ".join(filter(None, [format_date(self.dates[at]), self.block.places[at]]))
            self.faults[column.name] = (
                f"'{column.name}' has '{column.cells[at][:40]}' in {where}, which is not a number "
                "like the others. Correct it, or list it in the source's `missing`."
            )
        if _is_padded(values[self.order]):
            self._doubt(
                column,
                "the zeros at one end are far from the other figures, and were read as numbers. "
                "If they stand for no value, give the source `missing: 0`.",
            )
        self._read_dashes(column, values)
        first = {values[at]: at for at in self.order[placeholders(values[self.order])][::-1]}
        for at in first.values():
            self._doubt(
                column,
                f"{column.cells[at]} in {format_date(self.dates[at])} looks like a placeholder, "
                "and was read as a number. If it stands for no value, list it in the source's "
                "`missing`.",
            )
        return values


def read_values(block: Block, dates: pd.PeriodIndex, source: Source, decimal: str | None) -> Table:
    cells = [column.cells for column in block.columns]
    marks = [source.decimal] * len(cells) if source.decimal else decimal_marks(cells, decimal)
    reader = _Reader(block, dates, source)
    codes = {str(code): name for code, name in enumerate(FRED_TRANSFORMS, 1)}
    series, transforms, faults, skipped = {}, {}, reader.faults, dict(block.skipped)
    aliases: dict[str, str] = {}
    for column, mark in zip(block.columns, marks, strict=True):
        name = column.name
        others = [*column.aliases, *_SERIES_KEY.findall(name)]
        aliases |= dict.fromkeys(others, name)
        if block.mentions and not any(folded(n) in block.mentions for n in [name, *others]):
            series[name] = np.full(len(dates), np.nan)  # the name stays, for suggestions
            continue
        values = reader.read(column, mark)
        if name in series:
            faults[name] = f"two series are named '{name}'. Rename one."
        if (code := read_number(column.code, mark)) is not None:
            if f"{code:g}" not in codes:
                faults[name] = f"'{name}' has the transform code {code:g}. Use one from 1 to 7."
            transforms[name] = codes.get(f"{code:g}", "level")
        if name in faults or block.mentions or not np.isnan(values).all():
            series[name] = values
        else:
            skipped[name] = "empty"
    aliases = {alias: name for alias, name in aliases.items() if name in series}
    matrix = np.reshape(list(series.values()), (len(series), len(dates))).T
    frame = pd.DataFrame(matrix, dates, list(series))
    return Table(frame, transforms, faults, aliases, skipped, reader.doubts)
