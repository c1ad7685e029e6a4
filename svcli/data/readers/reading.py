"""A source to a table: the choice among its sheets and tables."""

import hashlib
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

import pandas as pd

from svcli.data.dates import FREQUENCIES
from svcli.data.readers.blocks import find_blocks
from svcli.data.readers.fetching import fetch, unpack
from svcli.data.readers.formats import read_grids
from svcli.data.readers.frames import grid_digest, held_grid
from svcli.data.readers.grid import Block, Grid
from svcli.data.readers.tabulating import dated_rows, tabulate
from svcli.data.table import Table, folded, placed
from svcli.errors import InputError, listing, warn
from svcli.spec.data import Source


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


def _finest(blocks: Sequence[Block], source: Source) -> list[int]:
    """The tables at the frequency asked for, or else at the finest."""
    if len(blocks) == 1:
        return [0]
    frequencies: list[str | None] = []
    for block in blocks:
        try:
            frequencies.append(dated_rows(block, source)[0])
        except InputError:
            frequencies.append(None)  # reported if this table is read
    wanted = next(
        (name for name in (source.frequency, *FREQUENCIES) if name and name in frequencies), None
    )
    return [at for at, name in enumerate(frequencies) if name in (wanted, None)]


def _joined(table: Table, block: Block, source: Source, grid: Grid) -> Table | None:
    """A table with the one beside it, unless that is faulty or repeats a name."""
    try:
        other = tabulate(block, source, grid.usual_decimal)
    except InputError:
        return None
    if set(other.frame) & set(table.frame) or other.dates.freqstr != table.dates.freqstr:
        return None
    frame = pd.concat([table.frame, other.frame], axis=1).sort_index()
    transforms = table.transforms | other.transforms
    return replace(table, frame=frame, transforms=transforms, faults=table.faults | other.faults)


def _table(grid: Grid, blocks: Sequence[Block], source: Source, origin: str) -> Table:
    if source.table:
        return tabulate(_asked_for(blocks, source.table), source, grid.usual_decimal)
    first, *others = _finest(blocks, source)
    table = tabulate(blocks[first], source, grid.usual_decimal)
    unread = []
    for at in others:
        if blocks[at].beside and (joined := _joined(table, blocks[at], source, grid)):
            table = joined
        else:
            unread.append(at)
    if unread:
        warn(
            f"{origin}: table {_menu(blocks, [first])} was read. Give the source a `table` to "
            f"confirm it, or to read one of {_menu(blocks, unread)}."
        )
    return table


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
        grids, digest = _grids(source, folders)
        sheets = [(grid, blocks) for grid in grids if (blocks := find_blocks(grid, source))]
        if not sheets:
            raise InputError(
                "no rows of dates and numbers were found. If it has them, give the source a "
                "`date_column` or a `date_format`; if it has only numbers, a `first_date`."
            )
        # A cover sheet may hold a date and a number too.
        sheets = [s for s in sheets if max(len(block.dates) for block in s[1]) > 2] or sheets
        grid, blocks = sheets[0]
        blocks = [replace(block, mentions=folded(mentions)) for block in blocks]
        with placed(f"sheet '{grid.sheet}'") if len(grids) > 1 else nullcontext():
            table = _table(grid, blocks, source, origin)
    if others := [f"'{other.sheet}'" for other, _ in sheets[1:]]:
        warn(
            f"{origin}: sheet '{grid.sheet}' was read. Give the source a `sheet` to confirm it, "
            f"or to read {listing(others)}."
        )
    return replace(table, origin=origin, digest=digest)
