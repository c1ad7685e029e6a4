"""Which rows of a grid are a table's own, and which are its header, its footer or strays."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise, takewhile

from svcli.data.date_parsing import READINGS, looks_like_date
from svcli.data.date_words import is_half_year, month_number
from svcli.data.readers.grid import Grid, Row, cell_at
from svcli.data.readers.layouts.summaries import is_short_span, is_summary
from svcli.data.readers.numbers import is_missing, is_number, is_text, read_number
from svcli.spec.data import Source

_COMPARED = 24  # dated rows, against which an undated one is held
_NO_OBSERVATION = re.compile(
    r"weight|gewicht|pond[eé]r|peso|bas[ei]|code|number|factor|transform|obs|count|\bn\b|sd|dev|var"
    r"|skew|kurt|corr",
    re.IGNORECASE,
)


@dataclass
class Run:
    """The rows of one table, and those between it and the table before."""

    above: list[int]
    rows: list[int] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)  # numbers without a date
    summaries: list[int] = field(default_factory=list)  # numbers that are passed over
    doubts: list[str] = field(default_factory=list)


def _within(row: Row, span: Sequence[int]) -> Iterator[str]:
    return (row[at] for at in takewhile(len(row).__gt__, span))


def cells_in(row: Row, span: Sequence[int]) -> list[str]:
    return list(filter(None, _within(row, span)))


def has_numbers(row: Row, span: Sequence[int]) -> bool:
    return any(map(is_number, filter(None, _within(row, span))))


def _words(row: Row, span: Sequence[int]) -> int:
    return sum(map(is_text, cells_in(row, span)))


def _is_comment(row: Row) -> bool:
    return cell_at(row, 0).startswith(("#", "//"))


def _is_mistyped(label: str) -> bool:
    """Outside a table, a row such as Weight or Transform may hold numbers."""
    worded = re.search(r"[^\W\d]{3}", label) and not is_missing(label)
    return not worded or label[0].isdigit() or bool(month_number(label[:3]))


def _value(cell: str) -> float | None:
    value = read_number(cell, ".")
    return read_number(cell, ",") if value is None else value


@dataclass
class _Rows:
    """The rows of a grid, as seen from one column of dates."""

    grid: Grid
    dates: list[str]
    span: Sequence[int]

    def has_numbers(self, at: int) -> bool:
        return has_numbers(self.grid.rows[at], self.span) and not _is_comment(self.grid.rows[at])

    def starts_table(self, gap: list[int], run: Run) -> bool:
        """Whether the undated rows in `gap` hold a header, other than the last one over again."""
        every = self.grid.rows
        rows = [every[at] for at in gap if any(every[at]) and not _is_comment(every[at])]
        if not rows or (len(rows) == 1 and any(rows[0] == every[at] for at in run.above)):
            return False
        filled = len(cells_in(every[run.rows[-1]], self.span))
        worded = (row for row in rows if not self._sums_up(row, every[run.rows[-1]]))
        return any(_words(row, self.span) >= max(filled / 2, 1) for row in worded)

    def _sums_up(self, row: Row, last: Row) -> bool:
        """In a long table, a row of averages has as many labels as the others."""
        return has_numbers(row, self.span) and _words(row, self.span) <= _words(last, self.span)

    def is_unworded(self, at: int) -> bool:
        return self.has_numbers(at) and not _words(self.grid.rows[at], self.span)

    def close(self, run: Run, below: list[int]) -> None:
        """All that follows a row or heading of averages is a footer, unless the table has them."""
        last = self.dates[run.rows[-1]]

        def unexplained(at: int) -> bool:
            label = self.dates[at] or next(filter(None, self.grid.rows[at]), "")
            return not is_summary(label) and (is_short_span(last) or not is_short_span(label))

        suspect = {at for at in below if self.has_numbers(at) and _is_mistyped(self.dates[at])}
        rows = list((filter if run.summaries else takewhile)(unexplained, below))
        for at in takewhile(self.has_numbers, rows):
            self._doubt_labelled(at, run, run.rows[-_COMPARED:])
        run.strays += [at for at in rows if at in suspect]
        run.summaries += sorted(suspect)

    def _doubt_labelled(self, at: int, run: Run, nearest: list[int]) -> None:
        """A row such as Latest or Nowcast, next to the dated ones, may be one of them."""
        label = self.dates[at]
        if _is_mistyped(label) or is_summary(label) or _NO_OBSERVATION.search(label):
            return
        alike = self._is_whole(at) <= all(map(self._is_whole, nearest))
        if alike and self.resembles(at, nearest):
            run.doubts.append(
                f"{self.grid.place(at)} has numbers like the data, but '{label[:40]}' is not a "
                "date, so it was left out. Give the row its date, or remove it."
            )

    def _is_whole(self, at: int) -> bool:
        return all((_value(cell) or 0) % 1 == 0 for cell in cells_in(self.grid.rows[at], self.span))

    def resembles(self, at: int, nearest: list[int]) -> bool:
        """Whether a row's numbers are of the size of those in the nearest rows of a table."""
        near = []
        for column in self.span:
            value = _value(cell_at(self.grid.rows[at], column))
            cells = (cell_at(self.grid.rows[row], column) for row in nearest[:_COMPARED])
            if value is not None and (seen := [v for v in map(_value, cells) if v is not None]):
                slack = max(max(seen) - min(seen), abs(seen[0]) / 4)
                near.append(min(seen) - slack <= value <= max(seen) + slack)
        return 2 * sum(near) >= len(near)

    def _names_columns(self, at: int, run: Run, named: list[int]) -> bool:
        """Whether a row without a label numbers the columns, or is the only names they have."""
        rows, span = self.grid.rows, self.span
        cells = [cell.strip("()[]") for cell in cells_in(rows[at], span) if not is_text(cell)]
        values = [_value(cell) or 0 for cell in cells]
        steps = [later - earlier for earlier, later in pairwise(values)]
        whole = all(cell.isdigit() for cell in cells)
        if whole and set(steps) <= {1} and values[0] <= 2:
            bracketed = cells[0] not in rows[at]
            if bracketed or len(cells) > 3 or (steps and not self.resembles(at, run.rows)):
                return True
        filled = len(cells_in(rows[run.rows[0]], span))
        if any(_words(rows[other], span) >= filled for other in named):
            return False
        maturities = bool(steps) and min(steps) > 0 and any(value % 1 == 0 for value in values)
        maturities = maturities and all(abs(12 * v - round(12 * v)) < 0.05 for v in values)
        return whole or maturities

    def check_header(self, run: Run) -> None:
        """A row of numbers below the names may be a first row that has lost its date."""
        rows, first = self.grid.rows, self.grid.rows[run.rows[0]]
        worded = (at for at in run.above if _words(rows[at], self.span))
        named = [at for at in worded if not self._sums_up(rows[at], first)]
        for at in run.above[run.above.index(named[-1]) + 1 if named else 0 :]:
            label = self.dates[at]
            if not self.has_numbers(at):
                continue
            if not _is_mistyped(label):
                if named:
                    self._doubt_labelled(at, run, run.rows[:_COMPARED])
            elif not is_missing(label):
                run.strays += [] if is_summary(label) or "=" in label else [at]
            elif self._names_columns(at, run, named):
                continue
            elif self.resembles(at, run.rows):
                run.strays.append(at)
            else:
                run.doubts.append(
                    f"{self.grid.place(at)} has numbers and no date, and was taken for part of the "
                    "header. If they are data, give the row its date; if not, a label."
                )


def _is_span(dates: list[str], at: int, last: str) -> bool:
    """2000-07 alone after 2019 or 2019Q4 is a span of years. Beside other months it is July."""
    if not is_short_span(dates[at]):
        return False
    read = READINGS["month-first"]
    before, own, after = read(last), read(dates[at]), read(cell_at(dates, at + 1))
    if not before or before.frequency not in ("annual", "quarterly"):
        return False
    if own and after and after.frequency == "monthly" and abs((after.day - own.day).days) < 100:
        return False
    return not own or own.day.year < before.day.year


def find_runs(grid: Grid, dates: list[str], span: Sequence[int], source: Source) -> list[Run]:
    seen = _Rows(grid, dates, span)
    runs: list[Run] = []
    gap: list[int] = []
    for at, text in enumerate(dates):
        dated = looks_like_date(text, source.date_format) or is_half_year(text)
        if not dated or (runs and _is_span(dates, at, dates[runs[-1].rows[-1]])):
            gap.append(at)
            continue
        if not runs or (gap and seen.starts_table(gap, runs[-1])):
            if runs:
                seen.close(runs[-1], list(takewhile(seen.is_unworded, gap)))
            runs.append(Run(gap))
        else:
            numbered = list(filter(seen.has_numbers, gap))
            runs[-1].strays += [row for row in numbered if not is_summary(dates[row])]
            runs[-1].summaries += numbered
        runs[-1].rows.append(at)
        gap = []
    if runs:
        seen.close(runs[-1], gap)
    for run in runs:
        while run.rows and not has_numbers(grid.rows[run.rows[-1]], span):
            if _words(grid.rows[run.rows[-1]], span) and len(run.rows) > 1:
                break
            run.rows.pop()
        if run.rows:
            seen.check_header(run)
    return [run for run in runs if run.rows]
