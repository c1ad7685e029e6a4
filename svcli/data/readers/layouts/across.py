"""Tables with a row per series and a column per date."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from svcli.data.date_parsing import fiscal_year, looks_like_date, read_dates, regular_steps
from svcli.data.date_words import (
    HALF_YEARS,
    Part,
    is_half,
    is_half_year,
    months_in_turn,
    part_of_year,
    split_year,
    unmarked,
)
from svcli.data.readers.grid import Block, Column, Grid, Row, cell_at, check_cells
from svcli.data.readers.layouts.date_columns import HEAD
from svcli.data.readers.layouts.labels import row_names
from svcli.data.readers.layouts.runs import cells_in, has_numbers
from svcli.data.readers.layouts.summaries import is_summary
from svcli.data.readers.numbers import is_number
from svcli.errors import InputError
from svcli.spec.data import Source

_APART = 4  # rows from the years to their quarters, at most
_OTHER_PARTS = (3, 4, 11, 12)  # columns of a year after its first, with or without a total
_YEAR = re.compile(r"(1[6-9]|2[01])\d\d")


@dataclass(frozen=True)
class DateRow:
    """A header of dates, which takes the rows of a grid from `top` to `number`."""

    number: int
    cells: Row
    dated: list[int]
    top: int = 0

    def is_plausible(self) -> bool:
        """Codes such as 0001 and 10110 could be dates too, but no usual ones."""
        first = self.cells[self.dated[0]]
        return not first.isdigit() or (len(first) != 5 and bool(_YEAR.match(first)))


def _parts(row: Row) -> dict[int, Part]:
    """The quarters or months of a row, by column. Bare numbers do if they go round."""
    parts = {at: part for at, cell in enumerate(row) if cell and (part := part_of_year(cell))}
    if parts := months_in_turn(row) or parts:
        return parts
    counts = {at: int(cell) for at, cell in enumerate(row) if re.fullmatch(r"[01]?\d", cell)}
    most = max(counts.values(), default=0)
    steps = {(b - a) % max(most, 1) for a, b in pairwise(counts.values())}
    if most not in (4, 12) or steps not in ({1}, {most - 1}) or 0 in counts.values():
        return {}
    return {at: Part("quarterly" if most == 4 else "monthly", n) for at, n in counts.items()}


def _rounds(parts: dict[int, Part]) -> Iterator[list[int]]:
    """The columns of one year after another. The newest may come first."""
    for frequency in dict.fromkeys(part.frequency for part in parts.values()):
        columns = [at for at, part in parts.items() if part.frequency == frequency]
        steps = [parts[b].number - parts[a].number for a, b in pairwise(columns)]
        direction = 1 if 2 * sum(step > 0 for step in steps) >= len(steps) else -1
        starts = [0, *(at + 1 for at, step in enumerate(steps) if step * direction <= 0)]
        yield from (columns[a:b] for a, b in pairwise([*starts, len(columns)]))


def _two_rows(grid: Grid, of_years: int, of_parts: int) -> Row | None:
    """Years above quarters or months, as one row. A year may stand anywhere over its own."""
    upper, lower = grid.rows[of_years], grid.rows[of_parts]
    years = {at: year for at, c in enumerate(upper) if _YEAR.fullmatch(year := unmarked(c))}
    if any(map(fiscal_year, upper)) and sum(bool(part_of_year(cell)) for cell in lower) > 1:
        raise InputError(
            f"{grid.place(of_years)} has fiscal years above their quarters or months. Write each "
            "date as one of the calendar, such as 1990Q2."
        )
    if not years or any(is_number(c) for at, c in enumerate(upper) if at not in years):
        return None
    parts = _parts(lower)
    if len(parts) < 2 or any(is_number(c) for at, c in enumerate(lower) if at not in parts):
        return None
    if min(parts) == 0 or (len(set(years.values())) >= len(parts) and lower[min(parts)].isdigit()):
        return None
    cells = [cell_at(lower, at) or cell_at(upper, at) for at in range(max(len(upper), len(lower)))]
    for at, year in years.items():
        cells[at] = f"{year} {cell_at(lower, at)}".strip() if at >= min(parts) else cells[at]
    for columns in _rounds(parts):
        before = max((at for at in parts if at < columns[0]), default=-1)
        over = [years[at] for at in range(columns[0], columns[-1] + 1) if at in years]
        over = over or [years[at] for at in range(before + 1, columns[0]) if at in years][-1:]
        if not over:
            raise InputError(
                f"{grid.place(of_parts)}: '{lower[columns[0]]}' in column {columns[0] + 1} has no "
                "year. Write the year above it."
            )
        year = over[0]
        for at in columns:
            year = years.get(at, year)
            cells[at] = parts[at].of(year)
    return cells


def _one_row(row: Row, source: Source) -> list[int]:
    """The columns that have dates, if the row is a header of them."""
    dated = [at for at, cell in enumerate(row) if looks_like_date(cell, source.date_format)]
    if len(dated) < 2 or dated[0] == 0:
        return []
    between = [cell for cell in row[dated[0] : dated[-1]] if cell]
    if sum(not (is_summary(cell) or is_half(cell)) for cell in between) > 1.1 * len(dated):
        return []
    try:
        stamps = read_dates([row[at] for at in dated], source.date_format)
    except InputError:
        if not all(is_number(row[at]) for at in dated):
            raise
        return []
    steps = regular_steps(sorted(stamps, key=lambda stamp: stamp.frequency))
    if steps < len(dated) / 2:
        return []
    return sorted([*dated, *(at for at, cell in enumerate(row) if at and is_half_year(cell))])


def _header_at(grid: Grid, number: int, source: Source) -> DateRow | None:
    rows = grid.rows
    row = [re.sub(r" \[YR\d+\]$", "", cell) for cell in rows[number]]  # the World Bank's
    for lower in range(number + 1, len(rows))[:_APART]:
        if both := _two_rows(grid, number, lower) or _two_rows(grid, lower, number):
            return (
                DateRow(lower, both, dated, number) if (dated := _one_row(both, source)) else None
            )
        if any(map(is_number, rows[lower])) or not any(rows[number]):
            break
    dated = _one_row(row, source)
    return DateRow(number, row, dated, number) if dated else None


def row_of_dates(grid: Grid, source: Source) -> DateRow | None:
    headers = (_header_at(grid, number, source) for number in range(len(grid.rows))[:HEAD])
    return next(filter(None, headers), None)


def _next_header(grid: Grid, header: DateRow, source: Source) -> DateRow | None:
    """Of a table further down. A series whose values pass for years is not one."""
    for number in range(header.number + 1, len(grid.rows)):
        cells = cells_in(grid.rows[number], header.dated[:13])[:3]
        if cells and all(looks_like_date(cell) or part_of_year(cell) for cell in cells):
            found = _header_at(grid, number, source)
            if found and found.is_plausible() and not _is_series(grid, number, found, header):
                return found
    return None


def _is_series(grid: Grid, number: int, found: DateRow, header: DateRow) -> bool:
    label = grid.rows[number][: found.dated[0]]
    named = any(label) and label != header.cells[: found.dated[0]]
    return named and any(grid.rows[number - 1]) and is_number(found.cells[found.dated[0]])


def _labels(header: DateRow, rows: Sequence[Row]) -> list[Column]:
    corner = header.cells[0]
    labels = [
        Column(header.cells[at] or f"column{at + 1}", [cell_at(row, at) for row in rows])
        for at in range(header.dated[0])
    ]
    if all("," in cell for cell in [corner, *labels[0].cells]) and "\\" in corner:
        names = corner.partition("\\")[0].split(",")  # Eurostat's freq,unit,geo\TIME_PERIOD
        parts = [cell.split(",") for cell in labels[0].cells]
        labels += [Column(name, [cell_at(p, at) for p in parts]) for at, name in enumerate(names)]
        labels.append(labels.pop(0))
    return labels


def _check_years(grid: Grid, header: DateRow, between: Sequence[Row], first: Row) -> None:
    """Years above parts that were not understood must not pass for annual dates."""
    dated = header.dated
    if any(part_of_year(split_year(header.cells[at])[1]) for at in dated[:3]):
        return
    if any(sum(map(is_half, row)) > 2 for row in between):
        raise InputError(HALF_YEARS)
    named = any(sum(bool(part_of_year(cell)) for cell in row) > 2 for row in between)
    undated = (
        sum(not header.cells[at] and is_number(cell_at(first, at)) for at in range(start, stop))
        for start, stop in pairwise(dated)
    )
    spanned = 2 * sum(count in _OTHER_PARTS for count in undated) >= len(dated) - 1
    if spanned or (named and is_number(header.cells[dated[0]])):
        raise InputError(
            f"the quarters or months below the years of {grid.place(header.number)} cannot be "
            "matched to them. Write each date in one cell, such as 1990Q2, after a column of "
            "names."
        )


def _block(grid: Grid, header: DateRow, below: Sequence[Row], source: Source) -> Block | None:
    dated, first = header.dated, header.dated[0]
    rows = [row for row in below if has_numbers(row, dated)]
    if not rows:
        return None
    _check_years(grid, header, below[: below.index(rows[0])], rows[0])
    check_cells(len(rows) * len(dated))
    columns = [
        Column(names[0] or "unnamed", [cell_at(row, at) for at in dated], names[1:])
        for row, names in zip(rows, row_names(_labels(header, rows), source), strict=True)
    ]
    skipped = {
        next(filter(None, row)): "no numbers"
        for row in below
        if any(row[:first]) and not has_numbers(row, dated)
        if cells_in(row, dated) or sum(map(bool, row[:first])) == first > 1
    }
    for at in sorted(set(range(first, max(map(len, rows)))) - set(dated)):
        if any(is_number(cell_at(row, at)) for row in rows):
            skipped[cell_at(header.cells, at) or f"column {at + 1}"] = "not a date like the others"
    places = [f"column {at + 1}" for at in dated]
    return Block([header.cells[at] for at in dated], places, columns, skipped=skipped)


def across_blocks(grid: Grid, first: DateRow, source: Source) -> Iterator[Block]:
    """Where the same dates are written again further down, the table goes on."""
    notes = [" ".join(row) for row in grid.rows if not has_numbers(row, first.dated)]
    tables: list[tuple[DateRow, list[Row]]] = []
    header: DateRow | None = first
    while header:
        after = _next_header(grid, header, source)
        rows = grid.rows[header.number + 1 : after.top if after else None]
        if tables and tables[-1][0].cells[header.dated[0] :] == header.cells[header.dated[0] :]:
            tables[-1][1].extend(rows)
        else:
            tables.append((header, rows))
        header = after
    blocks = (_block(grid, header, rows, source) for header, rows in tables)
    return (replace(block, notes=notes) for block in blocks if block)
