"""Cut a grid into its tables, leaving titles and footers behind."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

from svcli.data.date_parsing import looks_like_date
from svcli.data.dates import dates_from, format_dates
from svcli.data.readers.grid import Block, Column, Grid, Row, cell_at, check_cells
from svcli.data.readers.layouts.across import DateRow, across_blocks, row_of_dates
from svcli.data.readers.layouts.date_columns import (
    date_columns,
    date_texts,
    regularity,
    with_years_carried,
)
from svcli.data.readers.layouts.headers import (
    column_names,
    is_date_label,
    is_transform_row,
    names_an_event,
)
from svcli.data.readers.layouts.runs import Run, cells_in, find_runs, has_numbers
from svcli.data.readers.layouts.sides import Side, find_sides
from svcli.data.readers.numbers import is_number, is_text
from svcli.errors import InputError
from svcli.spec.data import Source

_REGULAR = 0.5  # the share of steps of one period that makes a column one of dates


def _goes_on(header: list[Row], before: list[Row], key: int, span: Sequence[int]) -> bool:
    """Whether an empty row only sets off labelled numbers, such as weights, from the names."""
    labels = (cell_at(row, key) for row in header)
    return (
        all(label and not is_date_label(label) for label in labels)
        and all(is_number(cell) for row in header for cell in cells_in(row, span))
        and any(len(cells_in(row, span)) >= len(cells_in(header[0], span)) for row in before)
    )


def _header(grid: Grid, run: Run, key: int, span: Sequence[int]) -> tuple[list[Row], str]:
    """The rows that name a table's columns, and its title."""
    paragraph: list[Row] = []
    header: list[Row] = []
    above = [grid.rows[at] for at in run.above]
    while above:
        row = above.pop()
        if header and not any(row) and not _goes_on(header, above[-1:], key, span):
            break
        paragraph.insert(0, row)
        if cells_in(row, span) and not is_transform_row(row, key):
            header.insert(0, row)
    title = " ".join(cell for row in paragraph if row not in header for cell in row if cell)
    return header, title[:100]


def _counts_rows(cells: Sequence[str]) -> bool:
    return all(cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)


def _block(grid: Grid, run: Run, dates: list[str], side: Side, wide: bool) -> Block:
    """`wide` says that tables stand side by side, under one title."""
    key, span = side.dates[0], side.span
    header, title = _header(grid, run, key, span)
    width = max(len(grid.rows[at]) for at in run.rows)
    check_cells(width * len(run.rows))
    cells = list(zip_longest(*(grid.rows[at] for at in run.rows), fillvalue=""))
    used = [at for at in span if at < width and any(cells[at])]
    fault = None
    if grid.lines and header and used and used[-1] >= (named := max(map(len, header))):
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
    unnamed = [at for at in used if at < key and not any(cell_at(row, at) for row in header)]
    skipped = {
        f"column {at + 1}": "no name, and left of the dates"
        for at in unnamed
        if not _counts_rows(cells[at])
    }
    empty = sorted(set(span) - set(used)) if header else []
    skipped |= {name: "empty" for at in empty if (name := cell_at(header[-1], at))}
    used = [at for at in used if at not in unnamed]
    columns = [
        Column(names[0], cells[at], names[1:], cell_at(codes, at))
        for at, names in zip(used, column_names(header, key, used, side.run_down), strict=True)
    ]
    places = [grid.place(at) for at in run.rows]
    above = [cell for at in run.above[-3:] if (cell := cell_at(grid.rows[at], key))]
    caption = next((cell for cell in reversed(above) if not is_date_label(cell)), "")
    if wide and caption and not header and len(columns) == 1:  # a ticker above its dates
        columns = [replace(columns[0], name=caption, aliases=(columns[0].name,))]
    return Block(
        [dates[at] for at in run.rows], places, columns, "" if wide else title, fault=fault,
        heading=" ".join(cell for row in header for cell in row),
        caption=caption,
        summaries=tuple(map(grid.place, run.summaries)),
        skipped=skipped,
        doubts=(*side.doubts, *run.doubts),
    )  # fmt: skip


def _down(grid: Grid, key: list[int], source: Source) -> Iterator[Block]:
    """Tables whose dates run down a column."""
    sides = find_sides(grid, key, source)
    for number, side in enumerate(sides):
        dates = date_texts(grid, side.dates)
        runs = find_runs(grid, dates, side.span, source)
        dated = {at for run in runs for at in run.rows}
        notes = [" ".join(row) for at, row in enumerate(grid.rows) if row and at not in dated]
        for run in runs:
            block = _block(grid, run, dates, side, len(sides) > 1)
            yield replace(block, beside=number > 0, notes=notes)


def _dated(grid: Grid, first: str, source: Source) -> Grid:
    """An undated grid with a column of dates in front."""
    numeric = [at for at, row in enumerate(grid.rows) if has_numbers(row, range(len(row)))]
    dates = [""] * len(grid.rows)
    if numeric:
        count = numeric[-1] + 1 - numeric[0]
        dates[numeric[0] : numeric[-1] + 1] = format_dates(
            dates_from(first, count, source.frequency)
        )
    return replace(grid, rows=[[date, *row] for date, row in zip(dates, grid.rows, strict=True)])


def _has_names(grid: Grid, row: DateRow) -> bool:
    """Whether most rows below a header of dates begin with words."""
    rows = [
        cells[: row.dated[0]]
        for cells in grid.rows[row.number + 1 :]
        if has_numbers(cells, row.dated)
    ]
    worded = (any(is_text(cell) and not looks_like_date(cell) for cell in cells) for cells in rows)
    return 2 * sum(worded) > len(rows)


def _runs_across(grid: Grid, row: DateRow, key: list[int], source: Source) -> bool:
    """Where a row and a column could both be the dates, as codes and years can."""
    below = date_texts(grid, key)[row.number + 1 :]
    if regularity(below, source) < _REGULAR:
        return True
    if not row.is_plausible():
        return False
    if _has_names(grid, row):
        return True
    if not DateRow(0, below, [at for at, text in enumerate(below) if text]).is_plausible():
        return True
    raise InputError(
        f"both {grid.place(row.number)} and column {key[0] + 1} could hold the dates. Give the "
        "source `layout: wide` if they run down, or `layout: across`."
    )


def _labels_rows(grid: Grid, key: list[int], source: Source) -> DateRow | None:
    """The header of dates above a column that only says when each series starts, or the like."""
    texts = date_texts(grid, key)
    first = next((at for at, text in enumerate(texts) if looks_like_date(text)), 0)
    try:
        row = row_of_dates(replace(grid, rows=grid.rows[: first + 1]), source)
    except InputError:
        return None
    if row is None:
        return None
    below = texts[row.number + 1 :]
    if key[0] in row.dated:
        restated = len(row.dated) > 2 and is_number(cell_at(below, 0))  # above each series
        written = any(looks_like_date(text) and is_text(text) for text in below)
        return None if written and not restated else row
    label = cell_at(row.cells, key[0])
    if names_an_event(label):
        return row if _has_names(grid, row) or regularity(below, source) < _REGULAR else None
    unlabelled = not is_date_label(label) and row.is_plausible()
    return row if unlabelled and regularity(below, source) < _REGULAR else None


def _found(grid: Grid, source: Source) -> Iterator[Block]:
    if source.first_date:
        return _down(_dated(grid, source.first_date, source), [0], source)
    if source.layout == "across":
        row = row_of_dates(grid, source)
        return across_blocks(grid, row, source) if row else iter(())
    grid = with_years_carried(grid)
    may_run_across = source.layout in (None, "calendar") and not source.date_column
    if key := date_columns(grid, source):
        row = _labels_rows(grid, key, source) if may_run_across else None
    else:
        key = date_columns(grid, source, plain=True)
        row = row_of_dates(grid, source) if may_run_across else None
        if row and key and key[0] < row.dated[0] and not _runs_across(grid, row, key, source):
            row = None
    if row:
        return across_blocks(grid, row, source)
    return _down(grid, key, source) if key else iter(())


def find_blocks(grid: Grid, source: Source) -> list[Block]:
    """The tables of a grid, from top to bottom and then from left to right."""
    blocks = _found(grid, source) if grid.rows else ()
    return [replace(block, skipped=grid.skipped | block.skipped) for block in blocks]
