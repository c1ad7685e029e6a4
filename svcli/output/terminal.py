"""Tables for reading, in aligned columns.

Rich styles and measures the text, but the rows are laid out here: its own tables take a
millisecond a row, and squeeze numbers that do not fit.
"""

from collections.abc import Iterator

import pandas as pd
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from svcli.output.cells import columns_of, is_number, key_count, printable, rounded

_GAP = "  "
_LONG = 60  # rows that are still shown in full
_END = 15  # rows shown at each end of a longer table
_CHUNK_ROWS = 20_000


def aligned(
    frame: pd.DataFrame, console: Console | None = None, shorten: bool = False
) -> Iterator[str]:
    """The table as text; styled, and split to fit, when it is meant for a `console`."""
    left_out = len(frame) - 2 * _END if shorten and len(frame) > _LONG else 0
    if left_out:
        frame = frame.iloc[[*range(_END), *range(-_END, 0)]]
    columns = [
        _padded([printable(str(column.name)), *cells], right=is_number(column))
        for column, cells in zip(columns_of(frame), rounded(frame, printable), strict=True)
    ]
    widths = [cell_len(column[0]) + len(_GAP) for column in columns]
    room = console.width + len(_GAP) if console else sum(widths)
    rule = "-" if console and console.options.ascii_only else "─"
    for number, group in enumerate(_groups(widths, key_count(frame), room)):
        header, *rows = map(_GAP.join, zip(*(columns[index] for index in group), strict=True))
        yield "\n" * (number > 0) + _styled(header.rstrip(), "bold", console)
        yield _styled(rule * cell_len(header), "dim", console)
        if left_out:
            rows.insert(_END, "...")
        for start in range(0, len(rows), _CHUNK_ROWS):
            yield "\n".join(map(str.rstrip, rows[start : start + _CHUNK_ROWS])) + "\n"
    if left_out:
        advice = f"{left_out:,} rows left out: --format table prints all, -o FILE saves them."
        yield _styled(advice, "dim", console)


def _padded(cells: list[str], right: bool) -> list[str]:
    if all(map(str.isascii, cells)):
        width = max(map(len, cells))
        return [cell.rjust(width) if right else cell.ljust(width) for cell in cells]
    sizes = {cell: cell_len(cell) for cell in set(cells)}
    width = max(sizes.values())
    spaces = {cell: " " * (width - size) for cell, size in sizes.items()}
    return [spaces[cell] + cell if right else cell + spaces[cell] for cell in cells]


def _groups(widths: list[int], keys: int, room: int) -> list[list[int]]:
    """Runs of columns that fit in `room`, each led by the key columns."""
    while keys > 1 and sum(widths[:keys]) + max(widths[keys:], default=0) > room:
        keys -= 1
    groups = [list(range(keys))]
    for index in range(keys, len(widths)):
        if len(groups[-1]) > keys and sum(widths[i] for i in groups[-1]) + widths[index] > room:
            groups.append(list(range(keys)))
        groups[-1].append(index)
    return groups if widths else []


def _styled(line: str, style: str, console: Console | None) -> str:
    if console is None:
        return line + "\n"
    with console.capture() as capture:
        console.print(Text(line, style), soft_wrap=True)
    return capture.get()
