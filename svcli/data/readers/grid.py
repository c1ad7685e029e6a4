"""The cells of a file, before and after its layout is known."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from svcli import limits
from svcli.errors import InputError

Row = list[str]


@dataclass(frozen=True)
class Grid:
    """A text file or a sheet, as stripped cells. Rows may differ in length."""

    rows: list[Row]
    sheet: str | None = None
    lines: list[int] | None = None  # where each row of a text file is
    usual_decimal: str | None = None
    first_row: int = 1  # its number in a message
    skipped: dict[str, str] = field(default_factory=dict)  # what the file holds besides, and why

    def place(self, row: int) -> str:
        return f"line {self.lines[row]}" if self.lines else f"row {row + self.first_row}"


@dataclass(frozen=True)
class Column:
    name: str
    cells: Sequence[str]
    aliases: tuple[str, ...] = ()
    code: str = ""  # of FRED-MD's row of transforms


@dataclass(frozen=True)
class Block:
    """One table of a grid: a date as written, a place and a cell of each column, per row."""

    dates: list[str]
    places: list[str]
    columns: list[Column]
    title: str = ""
    notes: list[str] = field(default_factory=list)  # the grid's text outside its tables
    beside: bool = False  # to the right of another table, with dates of its own
    mentions: str = ""  # if given, only columns named in this text are converted
    fault: str | None = None  # raised only if this table is the one asked for
    summaries: tuple[str, ...] = ()  # the places of rows of averages and the like, left out
    heading: str = ""  # all the text of its header
    caption: str = ""  # what stands above the label of its dates
    skipped: dict[str, str] = field(default_factory=dict)  # columns that are left out, and why
    doubts: tuple[str, ...] = ()  # warnings, given only if this table is read


def cell_at(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def _check(count: int, most: int, what: str) -> None:
    if count > most:
        raise InputError(
            f"it has at least {count:,} {what}, more than the limit of {most:,}. Save only the "
            "series that you need."
        )


def check_cells(count: int) -> None:
    """The size limit, for formats that hold many cells in few bytes."""
    _check(count, limits.MAX_FILE_CELLS, "cells")


def check_shape(rows: int, columns: int) -> None:
    check_cells(rows * columns)
    _check(rows, limits.MAX_FILE_ROWS, "rows")
    _check(columns, limits.MAX_FILE_COLUMNS, "columns")
