"""Where the dates of a grid are."""

import re
from collections.abc import Sequence
from itertools import islice

from svcli.data.date_parsing import looks_like_date, month_number, read_dates, regular_steps
from svcli.data.readers import headers
from svcli.data.readers.grid import Grid, Row, cell_at
from svcli.data.readers.numbers import is_number
from svcli.data.table import folded, matches, pick
from svcli.errors import InputError
from svcli.spec.data import Source

_HEAD = 100  # rows in which a header is looked for
_SAMPLE = 40
_PART = re.compile(r"[qtm]?[0-9]{1,2}|[1-4][qt]|i{1,3}|iv")


def _sample(rows: Sequence[Row], column: int) -> list[str]:
    cells = [cell.removesuffix(".0") for row in rows if (cell := cell_at(row, column))]
    return cells[:: max(len(cells) // _SAMPLE, 1)]


def _named(rows: Sequence[Row], name: str) -> int:
    for row in rows[:_HEAD]:
        if found := matches(name, row):
            return row.index(found[0])
    labels = [cell for row in rows[:_HEAD] for cell in row if cell and not is_number(cell)]
    return labels.index(pick(name, labels, "`date_column`"))  # raises, with the nearest name


def _label_row(rows: Sequence[Row], column: int) -> Row:
    """The header row that calls this column a date, if one does."""
    found = (row for row in rows[:_HEAD] if headers.is_date_label(cell_at(row, column)))
    return next(found, [])


def _is_part(cell: str) -> bool:
    return bool(_PART.fullmatch(cell.lower()) or month_number(cell))


def _with_parts(rows: Sequence[Row], column: int) -> list[int]:
    """A column of years takes its month or quarter column, and its day column, along."""
    years = [cell for cell in _sample(rows, column) if cell[0].isdigit()]
    if sum(len(year) == 4 for year in years) <= len(years) / 2:
        return [column]
    labels = [folded(label) for label in _label_row(rows, column)]
    first = list(islice((c for row in rows if (c := cell_at(row, column)).isdigit()), 8))
    parts = [
        at
        for kind in (headers.MONTH, headers.QUARTER, headers.PERIOD)
        for at, label in enumerate(labels)
        if kind.fullmatch(label) and at != column
    ]
    for at in [*parts, column + 1]:
        cells = _sample(rows, at)
        alike = [cell for cell in cells if _is_part(cell)]
        worded = sum(not cell.isdigit() for cell in alike) > len(cells) / 2
        # A column called m or q may be money or quantity, and any other may number countries.
        called = at in parts and len(cell_at(labels, at)) > 1
        implied = len(set(first)) < len(first) and (at in parts or not cell_at(labels, at))
        if len(alike) >= max(len(cells) / 2, 1) and (called or worded or implied):
            days = [day for day, label in enumerate(labels) if headers.DAY.fullmatch(label)]
            return [column, at, *days[:1]]
    return [column]


def _holds_dates(cells: Sequence[str], source: Source) -> bool:
    dated = sum(looks_like_date(cell, source.date_format) for cell in cells)
    return dated >= max(len(cells) / 2, 1) or (dated >= 2 and len(cells) < _SAMPLE)


def date_columns(grid: Grid, source: Source, plain: bool = False) -> list[int]:
    """The column that is labelled as dates or plainly holds them, with its parts.

    With `plain`, a first column of mere numbers that could be dates will do.
    """
    rows = grid.rows
    if source.date_column:
        found = [_named(rows, name) for name in source.date_column]
        return found if len(found) > 1 else _with_parts(rows, found[0])
    spread = rows[:: max(len(rows) // _SAMPLE, 1)]
    width = max(map(len, rows), default=0)
    labelled = {
        at
        for row in rows[:_HEAD]
        if not (row and looks_like_date(row[0]))
        for at, cell in enumerate(row)
        if headers.is_date_label(cell)
    }
    ranks = {}
    for column in sorted(labelled | set(range(min(width, 12))) | {max(width - 1, 0)}):
        cells = _sample(rows if column in labelled else spread, column)
        written = [cell for cell in cells if not is_number(cell) and looks_like_date(cell)]
        evident = len(written) >= max(len(cells) / 2, 1)
        if (evident or column in labelled or plain) and _holds_dates(cells, source):
            varies = len({cell for cell in cells if cell[-1].isdigit() or cell in written}) > 1
            ranks[column] = (varies, evident, column in labelled)
        plain = plain and len(cells) <= len(spread) / 4
    return _with_parts(rows, max(ranks, key=ranks.__getitem__)) if ranks else []


def neighbours(grid: Grid, column: int, source: Source) -> list[int]:
    """The date columns of tables further right, which repeat the first one's label."""
    labels = _label_row(grid.rows, column)
    return [
        at
        for at in range(column + 2, len(labels))
        if labels[at] == labels[column] and _holds_dates(_sample(grid.rows, at), source)
    ]


def _joined(year: str, part: str, label: str, day: str = "") -> str:
    if day:
        return f"{year}-{month_number(part) or part}-{day}"
    if part.lower() == "m13":  # the BLS's annual average
        return year
    if part.isdigit():
        kind = "Q" if headers.QUARTER.fullmatch(label) else ":"
        return f"{year}{'M' if headers.MONTH.fullmatch(label) else kind}{part}"
    return f"{year} {part}".strip()


def date_texts(grid: Grid, columns: Sequence[int]) -> list[str]:
    """Each row's date as one text. A year that is written once holds until the next."""
    if len(columns) == 1:
        return [cell_at(row, columns[0]) for row in grid.rows]
    texts, year, label = [], "", ""
    for row in grid.rows:
        given, part, *day = (cell_at(row, at).removesuffix(".0") for at in columns[:3])
        year = given or (year if _is_part(part) or not part else "")
        label = label if _is_part(part) or not part else folded(part)
        dated = year[:1].isdigit() and (given or part)
        texts.append(_joined(year, part, label, *day) if dated else given)
    return texts


def row_of_dates(grid: Grid, source: Source) -> tuple[int, list[int]] | None:
    """The header of a dates-across table, and its dated columns."""
    for number, row in enumerate(grid.rows[:_HEAD]):
        labels = [re.sub(r" \[YR\d+\]$", "", cell) for cell in row]  # World Bank's 1960 [YR1960]
        dated = [at for at, cell in enumerate(labels) if looks_like_date(cell, source.date_format)]
        if len(dated) < 2 or dated[0] == 0:
            continue
        if sum(map(bool, labels[dated[0] : dated[-1]])) > 1.1 * len(dated):
            continue
        try:
            stamps = read_dates([labels[at] for at in dated], source.date_format)
        except InputError:
            if not all(is_number(labels[at]) for at in dated):
                raise
            continue
        if regular_steps(stamps) >= len(dated) / 2:
            row[:] = labels
            return number, dated
    return None
