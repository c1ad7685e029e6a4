"""A source to a table: the choice among its sheets and tables."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pandas as pd

from svcli.data.dates import FREQUENCIES
from svcli.data.readers.fetching import fetch
from svcli.data.readers.formats.archives import unpack
from svcli.data.readers.formats.detection import read_grids
from svcli.data.readers.frames import grid_digest, held_grid
from svcli.data.readers.grid import Block, Grid
from svcli.data.readers.layouts.blocks import find_blocks
from svcli.data.readers.layouts.calendars import unfolded
from svcli.data.readers.layouts.date_columns import regularity
from svcli.data.readers.tabulating import dated_rows, tabulate
from svcli.data.readers.values import is_numeric
from svcli.data.table import Table, describe_skipped, folded, placed
from svcli.errors import InputError, listing, warn
from svcli.spec.data import Source

_ABOUT = re.compile(
    r"contents?|^(toc|index|cover|about|info|notes?|read ?me|inhalt\w*|sommaire|[ií]ndice)$"
    r"|metadata|(revision|version) history|change ?log"
)


def _titles(blocks: Sequence[Block]) -> list[str]:
    return [block.title or listing(column.name for column in block.columns) for block in blocks]


def _menu(blocks: Sequence[Block], chosen: Sequence[int]) -> str:
    titles = _titles(blocks)
    return listing(f"{at + 1} ({titles[at][:50]})" for at in chosen)


def _asked_for(blocks: Sequence[Block], wanted: str) -> Block:
    words = folded(wanted).split()
    found = [at for at in range(len(blocks)) if wanted == str(at + 1)]
    if not wanted.isdigit():
        titles = map(folded, _titles(blocks))
        found = [at for at, title in enumerate(titles) if all(word in title for word in words)]
    if len(found) != 1:
        raise InputError(
            f"`table: {wanted}` fits {len(found) or 'no'} tables. Choose by number from: "
            f"{_menu(blocks, found or range(len(blocks)))}."
        )
    return blocks[found[0]]


def _frequencies(blocks: Sequence[Block], source: Source) -> list[str | None]:
    frequencies: list[str | None] = []
    for block in blocks:
        try:
            frequencies.append(dated_rows(unfolded(block, source), source)[0])
        except InputError:
            frequencies.append(None)  # reported if this table is read
    return frequencies


def _finest(blocks: Sequence[Block], source: Source) -> list[int]:
    """The tables at the frequency asked for, or else at the finest."""
    if len(blocks) == 1:
        return [0]
    frequencies = _frequencies(blocks, source)
    wanted = next(
        (name for name in (source.frequency, *FREQUENCIES) if name and name in frequencies), None
    )
    return [at for at, name in enumerate(frequencies) if name in (wanted, None)]


def _captioned(blocks: Sequence[Block]) -> Sequence[Block]:
    """Side by side, columns of one name are told apart by what stands above their dates."""
    names = [column.name for block in blocks for column in block.columns]
    captions = {block.caption for block in blocks if block.caption}
    if len(set(names)) == len(names) or len(captions) < len(blocks) or not blocks[-1].beside:
        return blocks
    return [
        replace(
            block,
            columns=[
                replace(c, name=f"{block.caption} {c.name}", aliases=(c.name, *c.aliases))
                for c in block.columns
            ],
        )
        for block in blocks
    ]


def _joined(table: Table, other: Table) -> Table | None:
    """A table with the one beside it, unless that repeats a name."""
    if set(other.frame) & set(table.frame) or other.dates.freqstr != table.dates.freqstr:
        return None
    frame = pd.concat([table.frame, other.frame], axis=1).sort_index()
    if table.dates.freqstr != "D":
        frame = frame.reindex(pd.period_range(frame.index[0], frame.index[-1]))
    return replace(
        table,
        frame=frame,
        transforms=table.transforms | other.transforms,
        faults=table.faults | other.faults,
        aliases=other.aliases | table.aliases,
        skipped=table.skipped | other.skipped,
        doubts=table.doubts | other.doubts,
    )


def _table(grid: Grid, blocks: Sequence[Block], source: Source) -> tuple[Table, list[str]]:
    """The table that is asked for, or the first with those beside it; and the warnings."""
    if source.table:
        return tabulate(_asked_for(blocks, source.table), source, grid.usual_decimal)
    blocks = _captioned(blocks)
    first, *others = _finest(blocks, source)
    table, doubts = tabulate(blocks[first], source, grid.usual_decimal)
    unread = []
    for at in others:
        if blocks[at].beside:
            try:
                other, more = tabulate(blocks[at], source, grid.usual_decimal)
            except InputError as error:
                doubts.append(f"table {_menu(blocks, [at])} was left out: {error}")
                continue
            if joined := _joined(table, other):
                table, doubts = joined, [*doubts, *more]
                continue
        unread.append(at)
    if unread:
        doubts.append(
            f"table {_menu(blocks, [first])} was read. Give the source a `table` to confirm it, or "
            f"to read one of {_menu(blocks, unread)}."
        )
    elsewhere = {
        column.name: f"at another frequency, in `table: {at + 1}`"
        for at, block in enumerate(blocks)
        if at not in (first, *others)
        for column in block.columns
        if column.name not in table.frame and is_numeric(column, source)
    }
    return replace(table, skipped=table.skipped | elsewhere), doubts


def _describes_others(grid: Grid, blocks: Sequence[Block], source: Source) -> bool:
    """A cover or a list of contents may hold dates and numbers too, but no run of dates."""
    longest = max(blocks, key=lambda block: len(block.dates))
    if len(set(longest.dates)) <= 2:
        return True
    worded = sum(not is_numeric(column, source) for column in longest.columns)
    if worded and _ABOUT.search(folded(grid.sheet or "")):
        return True
    may_skip = source.skipped_dates == "missing"
    return bool(worded) and not may_skip and regularity(longest.dates, source) < 0.5


def _sheets(grids: Sequence[Grid], source: Source) -> list[tuple[Grid, list[Block]]]:
    """Those that hold data; failing that, those that hold any dates and numbers."""
    sheets = []
    for grid in grids:
        try:
            sheets.append((grid, find_blocks(grid, source)))
        except InputError as error:
            if len(grids) == 1:
                raise
            if not _ABOUT.search(folded(grid.sheet or "")):
                sheets.append((grid, [Block([], [], [], fault=str(error))]))
    sheets = [(grid, blocks) for grid, blocks in sheets if blocks]
    if not sheets:
        skipped = {name: why for grid in grids for name, why in grid.skipped.items()}
        raise InputError(
            "no rows of dates and numbers were found. If it has them, give the source a "
            "`date_column` or a `date_format`; if it has only numbers, a `first_date`."
            + (f" These are {describe_skipped(skipped)}" if skipped else "")
        )
    if len(sheets) == 1:
        return sheets
    return [s for s in sheets if not s[1][0].dates or not _describes_others(*s, source)] or sheets


def _grids(source: Source, folders: Sequence[Path]) -> tuple[list[Grid], str]:
    """A source's sheets, and its SHA-256."""
    if grid := held_grid(source.path):
        return [grid], grid_digest(grid)
    content = fetch(source.path, folders)
    return read_grids(unpack(content, source.member), source), hashlib.sha256(content).hexdigest()


def open_table(source: Source, folders: Sequence[Path], mentions: str = "") -> Table:
    """Read a source. A fault in one column is kept in the table, not raised.

    Given `mentions`, columns whose names do not occur in that text are left as NaN, to save time.
    """
    origin = "standard input" if source.path == "-" else source.path
    with placed(origin):
        try:
            grids, digest = _grids(source, folders)
            (grid, blocks), *others = _sheets(grids, source)
            blocks = [replace(block, mentions=folded(mentions)) for block in blocks]
            with placed(f"sheet '{grid.sheet}'") if len(grids) > 1 else nullcontext():
                table, doubts = _table(grid, blocks, source)
        except MemoryError:
            raise InputError(
                "there is not enough memory to read it. Save only the series that you need."
            ) from None
    if names := [f"'{other.sheet}'" for other, _ in others]:
        doubts.append(
            f"sheet '{grid.sheet}' was read. Give the source a `sheet` to confirm it, or to read "
            f"{listing(names)}."
        )
    for doubt in dict.fromkeys(doubts):
        warn(f"{origin}: {doubt}")
    return replace(table, origin=origin, digest=digest)
