"""Cut a grid into its tables, leaving titles and footers behind."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest

from svcli.data.date_parsing import looks_like_date, month_number
from svcli.data.dates import dates_from, format_dates
from svcli.data.readers.date_columns import date_columns, date_texts, neighbours, row_of_dates
from svcli.data.readers.grid import Block, Column, Grid, Row, cell_at, check_cells
from svcli.data.readers.headers import column_names, is_date_label, is_transform_row
from svcli.data.readers.labels import series_names
from svcli.data.readers.numbers import is_number, is_text
from svcli.spec.data import Source


@dataclass
class _Run:
    """The rows of one table, and those between it and the table before."""

    above: list[int]
    rows: list[int] = field(default_factory=list)
    strays: list[int] = field(default_factory=list)  # numbers without a date


def _cells(row: Row, span: Sequence[int]) -> list[str]:
    return [cell for at in span if at < len(row) and (cell := row[at])]


def _has_numbers(row: Row, span: Sequence[int]) -> bool:
    return any(is_number(cell_at(row, at)) for at in span)


def _is_comment(row: Row) -> bool:
    return cell_at(row, 0).startswith(("#", "//"))


def _starts_table(grid: Grid, gap: list[int], run: _Run, span: Sequence[int]) -> bool:
    """Whether the undated rows in `gap` hold a header, other than the last one over again."""
    rows = [grid.rows[at] for at in gap if any(grid.rows[at]) and not _is_comment(grid.rows[at])]
    if not rows or (len(rows) == 1 and any(rows[0] == grid.rows[at] for at in run.above)):
        return False
    filled = len(_cells(grid.rows[run.rows[-1]], span))
    return any(sum(map(is_text, _cells(row, span))) >= max(filled / 2, 1) for row in rows)


def _runs(grid: Grid, dates: list[str], span: Sequence[int], source: Source) -> list[_Run]:
    runs: list[_Run] = []
    gap: list[int] = []

    def strays(inside: bool) -> Iterator[int]:
        """Outside a table, a row such as Total or Transform may hold numbers."""
        for at in gap:
            row, worded = grid.rows[at], re.search(r"[^\W\d]{3}", dates[at])
            mistyped = not worded or dates[at][0].isdigit() or month_number(dates[at][:3])
            if _has_numbers(row, span) and not _is_comment(row) and (inside or mistyped):
                yield at

    for at, text in enumerate(dates):
        if not looks_like_date(text, source.date_format):
            gap.append(at)
            continue
        if not runs or (gap and _starts_table(grid, gap, runs[-1], span)):
            named = [row for row in gap if any(map(is_text, _cells(grid.rows[row], span)))]
            first = [row for row in strays(False) if dates[row] and row > max(named, default=-1)]
            runs.append(_Run(gap, strays=first))
        elif gap:
            runs[-1].strays += strays(True)
        runs[-1].rows.append(at)
        gap = []
    if runs:
        runs[-1].strays += strays(False)
    for run in runs:
        while run.rows and not _has_numbers(grid.rows[run.rows[-1]], span):
            if any(map(is_text, _cells(grid.rows[run.rows[-1]], span))) and len(run.rows) > 1:
                break
            run.rows.pop()
    return [run for run in runs if run.rows]


def _header(grid: Grid, run: _Run, key: int, span: Sequence[int]) -> tuple[list[Row], str]:
    """The rows that name a table's columns, and its title."""
    paragraph: list[Row] = []
    header: list[Row] = []
    for row in (grid.rows[at] for at in reversed(run.above)):
        if header and not any(row):
            break
        paragraph.insert(0, row)
        if _cells(row, span) and not is_transform_row(row, key):
            header.insert(0, row)
    title = " ".join(cell for row in paragraph if row not in header for cell in row if cell)
    return header, title[:100]


def _block(grid: Grid, run: _Run, dates: list[str], key: int, span: list[int], wide: bool) -> Block:
    """`wide` says that tables stand side by side, and so may reuse the last row's names."""
    header, title = _header(grid, run, key, span)
    width = max(len(grid.rows[at]) for at in run.rows)
    check_cells(width * len(run.rows))
    cells = list(zip_longest(*(grid.rows[at] for at in run.rows), fillvalue=""))
    used = [at for at in span if at < width and any(cells[at])]
    fault = None
    if grid.lines and header and used[-1] >= (named := max(map(len, header))):
        longer = [at for at in run.rows if any(grid.rows[at][named:])]
        unlabelled = key == 0 and named == used[-1] and not is_date_label(header[-1][0])
        if unlabelled and len(longer) > len(run.rows) / 2:  # R leaves out the corner cell
            header = [["", *row] for row in header]
        else:
            fault = (
                f"{grid.place(longer[0])} has more cells than the header. Name every column, and "
                "put numbers that contain the separator in quotes."
            )
    if run.strays:
        at = run.strays[0]
        what = f"'{dates[at]}' is not a date" if dates[at] else "there are numbers without a date"
        fault = f"{grid.place(at)}: {what}. Correct the row, or give the source a `date_format`."
    codes = next((grid.rows[at] for at in run.above if is_transform_row(grid.rows[at], key)), [])
    # Left of the dates, a column without a name is a row counter.
    used = [at for at in used if at > key or any(cell_at(row, at) for row in header)]
    columns = [
        Column(names[0], cells[at], names[1:], cell_at(codes, at))
        for at, names in zip(used, column_names(header, key, used, wide), strict=True)
    ]
    places = [grid.place(at) for at in run.rows]
    return Block(
        [dates[at] for at in run.rows], places, columns, "" if wide else title, fault=fault
    )


def _down(grid: Grid, key: list[int], source: Source) -> Iterator[Block]:
    """Tables whose dates run down a column."""
    others = neighbours(grid, key[0], source) if len(key) == 1 else []
    edges = [0, *others, max(map(len, grid.rows))]
    for side, columns in enumerate([key, *([other] for other in others)]):
        span = [at for at in range(edges[side], edges[side + 1]) if at not in columns]
        dates = date_texts(grid, columns)
        runs = _runs(grid, dates, span, source)
        dated = {at for run in runs for at in run.rows}
        notes = [" ".join(row) for at, row in enumerate(grid.rows) if at not in dated]
        for run in runs:
            block = _block(grid, run, dates, columns[0], span, bool(others))
            yield replace(block, beside=side > 0, notes=notes)


def _across(grid: Grid, number: int, dated: list[int], source: Source) -> Iterator[Block]:
    """A table with a row per series and a column per date."""
    header = grid.rows[number]
    below = {at: grid.rows[at] for at in range(number + 1, len(grid.rows))}
    rows = [row for row in below.values() if _has_numbers(row, dated)]
    if not rows:
        return
    check_cells(len(rows) * len(dated))
    labels = [
        Column(header[at] or f"column{at + 1}", [cell_at(row, at) for row in rows])
        for at in range(dated[0])
    ]
    if all("," in cell for cell in [header[0], *labels[0].cells]) and "\\" in header[0]:
        names = header[0].partition("\\")[0].split(",")  # Eurostat's freq,unit,geo\TIME_PERIOD
        parts = [cell.split(",") for cell in labels[0].cells]
        labels += [Column(name, [cell_at(p, at) for p in parts]) for at, name in enumerate(names)]
        labels.append(labels.pop(0))
    naming = series_names(labels, [None] * len(rows), source)
    columns = [
        Column(names[0] or "unnamed", [cell_at(row, at) for at in dated], names[1:])
        for row, names in zip(rows, naming, strict=True)
    ]
    notes = [" ".join(row) for row in grid.rows if not _has_numbers(row, dated)]
    places = [f"column {at + 1}" for at in dated]
    yield Block([header[at] for at in dated], places, columns, notes=notes)


def _dated(grid: Grid, first: str, source: Source) -> Grid:
    """An undated grid with a column of dates in front."""
    numeric = [at for at, row in enumerate(grid.rows) if _has_numbers(row, range(len(row)))]
    dates = [""] * len(grid.rows)
    if numeric:
        count = numeric[-1] + 1 - numeric[0]
        dates[numeric[0] : numeric[-1] + 1] = format_dates(
            dates_from(first, count, source.frequency)
        )
    return replace(grid, rows=[[date, *row] for date, row in zip(dates, grid.rows, strict=True)])


def find_blocks(grid: Grid, source: Source) -> list[Block]:
    """The tables of a grid, from top to bottom and then from left to right."""
    if source.first_date:
        return list(_down(_dated(grid, source.first_date, source), [0], source))
    down = source.layout != "across"
    key = date_columns(grid, source) if down else []
    if not key and source.layout in (None, "across") and (across := row_of_dates(grid, source)):
        return list(_across(grid, *across, source))
    if not key and down:
        key = date_columns(grid, source, plain=True)
    return list(_down(grid, key, source)) if key else []
