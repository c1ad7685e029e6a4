"""Tables side by side: series that have their own column of dates."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

import numpy as np

from svcli.data.date_parsing import Stamp, first_day, looks_like_date, read_dates
from svcli.data.readers.grid import Grid, cell_at
from svcli.data.readers.layouts import headers
from svcli.data.readers.layouts.date_columns import (
    HEAD,
    date_texts,
    holds_dates,
    label_row,
    regularity,
    sampled,
    with_parts,
)
from svcli.data.readers.numbers import is_number, read_number
from svcli.data.table import folded
from svcli.errors import InputError
from svcli.spec.data import Source

_PLAINLY_DATES = re.compile(r"|(dates?|datum|fecha|time|period|year|month|quarter)[ ._]*\d*")
_COMPACT = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])([0-3]\d)?")  # 199001 or 19900131
_LEAST_REGULAR = 0.9  # of numbers that are to pass for dates
_UNEVEN = 4  # days by which months differ, when they end on working days


@dataclass(frozen=True)
class Side:
    dates: list[int]  # the column of dates, or those of their parts
    span: list[int]  # the columns that those dates belong to
    doubts: tuple[str, ...] = ()
    run_down: bool = False  # tables that share a label of dates may share the names beside it


def _stamps(texts: Sequence[str], source: Source) -> dict[int, Stamp]:
    """By row; none if the dates cannot be read."""
    rows = [at for at, text in enumerate(texts) if looks_like_date(text, source.date_format)]
    try:
        stamps = read_dates([texts[at] for at in rows], source.date_format) if rows else []
    except InputError:
        return {}
    return dict(zip(rows, stamps, strict=True))


def _agree(own: dict[int, Stamp], other: dict[int, Stamp]) -> bool:
    """Whether a second column of dates only says again what the first does."""
    return bool(other) and all(
        row in own
        and first_day(own[row].day, stamp.frequency) == first_day(stamp.day, stamp.frequency)
        and own[row].frequency == stamp.frequency
        for row, stamp in other.items()
    )


def _mostly_distinct(texts: Sequence[str], source: Source) -> bool:
    dated = [text for text in texts if looks_like_date(text, source.date_format)]
    return len(set(dated)) > max(0.6 * len(dated), 1)


def _count_time(cells: Sequence[str], label: str) -> bool:
    """Whether numbers step as evenly as serial dates and decimal years do, and series do not."""
    if all(len(cell) == 4 for cell in cells):
        words = re.findall(r"[^\W\d_]+", folded(label))
        return not label or any(map(headers.YEAR.fullmatch, words))
    steps = np.diff([read_number(cell.replace(",", "."), ".") or 0 for cell in cells])
    return len(steps) > 1 and np.mean(abs(steps - np.median(steps)) <= _UNEVEN) >= _LEAST_REGULAR


def _overlap(own: dict[int, Stamp], other: dict[int, Stamp]) -> bool:
    if not own or not other:
        return False
    starts, ends = ([end(dates.values()).day for dates in (own, other)] for end in (min, max))
    return max(starts) <= min(ends)


def _candidates(grid: Grid, first: int, source: Source) -> Iterator[int]:
    """Columns whose first cells, from the table's first row on, could be dates."""
    rows = grid.rows[first : first + HEAD] + grid.rows[first + HEAD :: HEAD // 4]
    for column in range(max(map(len, rows))):
        cells = list(islice((cell for row in rows if (cell := cell_at(row, column))), 3))
        if cells and all(looks_like_date(cell, source.date_format) for cell in cells[-2:]):
            yield column


def _label(grid: Grid, first: int, column: int) -> str:
    cells = (cell_at(row, column) for row in reversed(grid.rows[max(first - 3, 0) : first]))
    return next(filter(None, cells), "")


def _repeats(grid: Grid, key: list[int], source: Source) -> list[int]:
    """Columns of dates further right, with the first one's label."""
    labels = label_row(grid.rows, key[0])
    return [
        at
        for at in range(key[0] + 2, len(labels))
        if labels[at] == labels[key[0]] and holds_dates(sampled(grid.rows, at), source)
    ]


def _other_dates(grid: Grid, key: list[int], source: Source) -> Iterator[tuple[list[int], str]]:
    """Further columns of dates, each with its label if that leaves room for doubt."""
    texts = date_texts(grid, key)
    dated = (at for at, text in enumerate(texts) if looks_like_date(text, source.date_format))
    first = next((at for at in dated if sum(map(bool, grid.rows[at])) > len(key)), None)
    if first is None:
        return
    repeats = _repeats(grid, key, source)
    yield from ((with_parts(grid.rows, at) if key[1:] else [at], "") for at in repeats)
    own, apart = None, False  # apart: other dates lie between the first ones and this column
    for column in _candidates(grid, first, source):
        label = _label(grid, first, column)
        apart = apart or column in repeats
        if column in (*key, *repeats) or headers.names_an_event(label):
            continue
        plainly = bool(_PLAINLY_DATES.fullmatch(folded(label))) or label == _label(
            grid, first, key[0]
        )
        cells = [cell for cell in sampled(grid.rows[first:], column) if looks_like_date(cell)]
        numeric = 2 * sum(map(is_number, cells)) >= len(cells)
        called = bool(label) and (plainly or (headers.is_date_label(label) and len(label) > 3))
        unsure = numeric and not called
        compact = bool(cells) and all(map(_COMPACT.fullmatch, cells))
        if unsure and not compact and (label or not is_number(texts[first])):
            head = (cell_at(row, column) for row in grid.rows[first : first + HEAD])
            if not _count_time(list(filter(looks_like_date, head)), label):
                continue
        columns = with_parts(grid.rows, column)
        others = date_texts(grid, columns)
        if numeric and regularity(others, source) < _LEAST_REGULAR:
            continue
        if not _mostly_distinct(others, source) or not _mostly_distinct(texts, source):
            continue
        own = own or _stamps(texts, source)
        stamps = _stamps(others, source)
        if unsure and not compact and not _overlap(own, stamps):
            continue
        same = others[first:] == texts[first:]
        if not (same or _agree(own, stamps)):
            if (plainly and not unsure) or not source.date_column:
                yield columns, "" if plainly and not unsure else label or str(column + 1)
                apart = True
        elif apart or (same and numeric):
            yield columns, ""


def find_sides(grid: Grid, key: list[int], source: Source) -> list[Side]:
    """From left to right. Series follow their dates, unless all the dates follow their series."""
    width = max(map(len, grid.rows))
    found = sorted([(key, ""), *_other_dates(grid, key, source)])
    taken = {at for columns, _ in found for at in columns}

    def holds_series(start: int, stop: int) -> bool:
        columns = (sampled(grid.rows, at) for at in range(start, stop) if at not in taken)
        return any(sum(map(is_number, cells)) > min(len(cells) / 4, 2) for cells in columns)

    starts = [min(columns) for columns, _ in found]
    trailing = len(found) > 1 and not holds_series(starts[-1], width)
    trailing = trailing and all(holds_series(a, b) for a, b in pairwise([0, *starts]))
    if trailing:
        edges = [0, *(max(columns) + 1 for columns, _ in found[:-1]), width]
    else:
        # Of two columns of dates with no series between them, the table's own is kept.
        bounds = pairwise([*starts, width])
        lone = [len(found) > 1 and not holds_series(start, stop) for start, stop in bounds]
        found = [
            entry
            for at, entry in enumerate(found)
            if entry[0] == key
            or not (lone[at] or (at and lone[at - 1] and found[at - 1][0] == key))
        ]
        edges = [0, *(min(columns) for columns, _ in found[1:]), width]
    run_down = len(found) > 1 and len(key) == 1 and bool(_repeats(grid, key, source))
    return [
        Side(columns, [at for at in range(*edge) if at not in columns], _doubts(label), run_down)
        for (columns, label), edge in zip(found, pairwise(edges), strict=True)
    ]


def _doubts(label: str) -> tuple[str, ...]:
    doubt = (
        f"the series beside the column '{label}' take their dates from it. If one column has the "
        "dates of all, give the source that `date_column`."
    )
    return (doubt,) if label else ()
