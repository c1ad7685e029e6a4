"""Where the dates of a grid are."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from svcli.data.date_parsing import looks_like_date, read_dates, readings, regular_steps
from svcli.data.date_words import (
    is_half,
    is_half_year,
    month_number,
    part_of_year,
    split_year,
    unmarked,
)
from svcli.data.readers.grid import Grid, Row, cell_at
from svcli.data.readers.layouts import headers
from svcli.data.readers.layouts.summaries import is_summary
from svcli.data.readers.numbers import is_number
from svcli.data.table import folded, matches, pick
from svcli.errors import InputError
from svcli.spec.data import Source

HEAD = 100  # rows in which a header is looked for
_SAMPLE = 40
_PART = re.compile(r"[qtm]?[0-9]{1,2}")
_WHOLE_YEAR = re.compile(r"m13|q05|s03|a01")  # the BLS's annual averages


def sampled(rows: Sequence[Row], column: int) -> list[str]:
    cells = [cell.removesuffix(".0") for row in rows if (cell := cell_at(row, column))]
    return cells[:: max(len(cells) // _SAMPLE, 1)]


def _named(rows: Sequence[Row], name: str) -> int:
    for row in rows[:HEAD]:
        if found := matches(name, row):
            return row.index(found[0])
    labels = [cell for row in rows[:HEAD] for cell in row if cell and not is_number(cell)]
    return labels.index(pick(name, labels, "`date_column`"))  # raises, with the nearest name


def label_row(rows: Sequence[Row], column: int) -> Row:
    """The header row that calls this column a date, if one does."""
    found = (row for row in rows[:HEAD] if headers.is_date_label(cell_at(row, column)))
    return next(found, [])


def _is_part(cell: str) -> bool:
    return bool(_PART.fullmatch(unmarked(cell).lower()) or part_of_year(cell))


def _is_longer_part(cell: str) -> bool:
    """A half-year, or a total of the year, among its months or quarters."""
    return is_half(cell) or is_summary(cell) or bool(_WHOLE_YEAR.fullmatch(cell.lower()))


def _nearest_year(labels: Sequence[str], part: int, year: int) -> bool:
    """Tables side by side each have their own columns of years and of months."""
    years = [at for at, label in enumerate(labels) if label == labels[year]]
    return min(years, key=lambda at: abs(at - part)) == year


def with_parts(rows: Sequence[Row], column: int) -> list[int]:
    """A column of years takes its month or quarter column, and its day column, along."""
    years = [cell for cell in sampled(rows, column) if cell[0].isdigit()]
    if sum(len(unmarked(year)) == 4 for year in years) <= len(years) / 2:
        return [column]
    labels = [folded(label) for label in label_row(rows, column)]
    first = list(islice((c for row in rows if (c := cell_at(row, column)).isdigit()), 8))
    parts = [
        at
        for kind in (headers.MONTH, headers.QUARTER, headers.PERIOD)
        for at, label in enumerate(labels)
        if kind.fullmatch(label) and at != column
    ]
    parts = [at for at in parts if _nearest_year(labels, at, column)]
    for at in [*parts, column + 1]:
        cells = sampled(rows, at)
        alike = [cell for cell in cells if _is_part(cell)]
        if len(set(alike)) > 2:
            cells = [cell for cell in cells if not _is_longer_part(cell)]
        else:  # K1 and K2 alone are codes rather than Nordic quarters
            alike = [cell for cell in alike if cell[0] not in "kK"]
        worded = sum(not unmarked(cell).isdigit() for cell in alike) > len(cells) / 2
        # A column called m or q may be money or quantity, and any other may number countries.
        called = at in parts and len(cell_at(labels, at)) > 1
        implied = len(set(first)) < len(first) and (at in parts or not cell_at(labels, at))
        if len(alike) >= max(len(cells) / 2, 1) and (called or worded or implied):
            days = [day for day, label in enumerate(labels) if headers.DAY.fullmatch(label)]
            return [column, at, *[day for day in days if _nearest_year(labels, day, column)][:1]]
    return [column]


def holds_dates(cells: Sequence[str], source: Source) -> bool:
    dated = sum(looks_like_date(cell, source.date_format) or is_half_year(cell) for cell in cells)
    return dated >= max(len(cells) / 2, 1) or (dated >= 2 and len(cells) < _SAMPLE)


def date_columns(grid: Grid, source: Source, plain: bool = False) -> list[int]:
    """The column that is labelled as dates or plainly holds them, with its parts.

    With `plain`, a first column of mere numbers that could be dates will do.
    """
    rows = grid.rows
    if source.date_column:
        found = [_named(rows, name) for name in source.date_column]
        return found if len(found) > 1 else with_parts(rows, found[0])
    spread = rows[:: max(len(rows) // _SAMPLE, 1)]
    width = max(map(len, rows), default=0)
    labelled = {
        at
        for row in rows[:HEAD]
        if not (row and looks_like_date(row[0]))
        for at, cell in enumerate(row)
        if headers.is_date_label(cell)
    }
    ranks = {}
    for column in sorted(labelled | set(range(min(width, 12))) | {max(width - 1, 0)}):
        cells = sampled(rows if column in labelled else spread, column)
        written = [cell for cell in cells if not is_number(cell) and looks_like_date(cell)]
        header = cells.index(written[0]) if len(written) > 2 else 0
        evident = len(written) >= max((len(cells) - header) / 2, 1)
        if (evident or column in labelled or plain) and holds_dates(cells, source):
            varies = len({cell for cell in cells if cell[-1].isdigit() or cell in written}) > 1
            ranks[column] = (varies, evident, column in labelled)
        plain = plain and len(cells) <= len(spread) / 4
    return with_parts(rows, max(ranks, key=ranks.__getitem__)) if ranks else []


def _joined(year: str, part: str, label: str, day: str = "") -> str:
    year, part = unmarked(year), unmarked(part)
    if day:
        return f"{year}-{month_number(part) or part}-{day}"
    if _WHOLE_YEAR.fullmatch(part.lower()):
        return year
    if part.isdigit():
        kind = "Q" if headers.QUARTER.fullmatch(label) else ":"
        return f"{year}{'M' if headers.MONTH.fullmatch(label) else kind}{part}"
    return f"{year} {part}".strip()


class _Carried:
    """A year that is written once. It ends where its months or quarters go round."""

    def __init__(self, year: str = "") -> None:
        self.year = year
        self._seen: dict[str, list[int]] = {}

    def year_of(self, cell: str) -> str:
        part = part_of_year(cell)
        if part or (cell.isascii() and cell.isdigit()):
            kind, number = part or ("", int(cell))
            seen = self._seen.setdefault(kind, [])
            if number not in seen:
                seen.append(number)
                if seen not in (sorted(seen), sorted(seen, reverse=True)):
                    self.year = ""
        return self.year


def date_texts(grid: Grid, columns: Sequence[int]) -> list[str]:
    """Each row's date as one text. A year that is written once holds until the next."""
    if len(columns) == 1:
        return [cell_at(row, columns[0]) for row in grid.rows]
    texts, carried, label = [], _Carried(), ""
    for row in grid.rows:
        given, part, *day = (cell_at(row, at).removesuffix(".0") for at in columns[:3])
        within = not part or _is_part(part) or _is_longer_part(part)
        carried = _Carried(given) if given or not within else carried
        year = carried.year_of(part)
        label = label if within else folded(part)
        dated = year[:1].isdigit() and (given or part)
        texts.append(_joined(year, part, label, *day) if dated else given)
    return texts


def with_years_carried(grid: Grid) -> Grid:
    """Where one column has 1990 or 1990 Q1 and then a bare Q2, each such cell gets its year."""
    rows = grid.rows
    for column in range(3):
        if sum(bool(part_of_year(cell_at(row, column))) for row in rows[:HEAD]) < 2:
            continue
        rows, carried = list(rows), _Carried()
        for at, row in enumerate(rows):
            cell = cell_at(row, column)
            if part_of_year(cell) or (is_half(cell) and not is_half_year(cell)):
                if year := carried.year_of(cell):
                    rows[at] = [*row[:column], f"{year} {cell}", *row[column + 1 :]]
            elif looks_like_date(cell):
                year, rest = split_year(unmarked(cell))
                carried = _Carried(year if not rest or part_of_year(rest) else "")
                carried.year_of(rest)
            elif any(row) and not is_summary(cell) and not is_half_year(cell):
                carried = _Carried()
    return replace(grid, rows=rows)


def regularity(texts: Sequence[str], source: Source) -> float:
    """The share of the steps from one of these dates to the next that are one period long."""
    distinct = [text for text in dict.fromkeys(texts) if looks_like_date(text, source.date_format)]
    if len(distinct) < 2:
        return 0.0
    best = 0
    for name in readings(source.date_format):
        with suppress(InputError):
            stamps = read_dates(distinct, name)
            best = max(best, regular_steps(sorted(stamps, key=lambda s: (s.frequency, s.day))))
        if best == len(distinct) - 1:
            break
    return best / (len(distinct) - 1)
