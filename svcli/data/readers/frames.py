"""Tables in memory as sources. They become grids, and from there are read as files are."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias

import pandas as pd

from svcli.data.date_parsing import looks_like_date
from svcli.data.readers.formats.cells import cell_text, column_texts
from svcli.data.readers.grid import Grid, check_shape
from svcli.data.readers.layouts.headers import is_date_label
from svcli.errors import InputError

Tabular: TypeAlias = "pd.DataFrame | pd.Series[Any] | Mapping[Any, Any]"
FRAME = "<DataFrame>"  # in place of a path, in messages and in a run file

_FIRST_YEAR = 1000
_held: ContextVar[Mapping[str, Tabular] | None] = ContextVar("held", default=None)


@contextmanager
def holding(tables: Mapping[str, Tabular]) -> Iterator[None]:
    """In the block, a source whose `path` is one of these names is that table."""
    token = _held.set(tables)
    try:
        yield
    finally:
        _held.reset(token)


def held_grid(path: str) -> Grid | None:
    tables = _held.get() or {}
    return frame_grid(tables[path]) if path in tables else None


def grid_digest(grid: Grid) -> str:
    return hashlib.sha256(json.dumps(grid.rows).encode()).hexdigest()


def _dated_alike(column: Any) -> Any:
    """Dates as text, so that a Period in one column meets its text in another."""
    if not isinstance(column, Mapping):
        return column
    dated = {cell_text(at) if isinstance(at, pd.Period) else at: column[at] for at in column}
    return dated if len(dated) == len(column) else column


def _check_dated(frame: pd.DataFrame) -> None:
    """In a file, an undated first row may belong to the header. Here it cannot."""
    first = [frame.index[0], *frame.iloc[:1, 0]]
    if any(cell is pd.NaT for cell in first) and frame.iloc[0].notna().any():
        raise InputError("row 0: there are numbers without a date. Correct the row, or drop it.")


def _as_frame(table: Tabular) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame):
        return table
    if isinstance(table, pd.Series):
        return table.to_frame("value" if table.name is None else table.name)
    if not isinstance(table, Mapping):
        raise InputError(
            f"give a path, a DataFrame or a mapping of columns, not a {type(table).__name__}."
        )
    try:
        return pd.DataFrame({name: _dated_alike(column) for name, column in table.items()})
    except (ValueError, TypeError) as error:
        raise InputError(
            f"the mapping is not a table ({error}). Give each series its values by date, as in "
            "{'rate': {'2020-01': 1.5}}, or give lists of one length, with the dates in one."
        ) from None


def _counts_rows(frame: pd.DataFrame) -> bool:
    """Whether the index is only a row counter. Without other dates, it may hold years."""
    index = frame.index
    if index.name is not None or not pd.api.types.is_integer_dtype(index):
        return False
    return bool(index.min() < _FIRST_YEAR) or any(
        is_date_label(str(name))
        or (column.dtype.kind not in "fiub" and looks_like_date(cell_text(column.iloc[0])))
        for name, column in frame.items()
    )


def frame_grid(table: Tabular) -> Grid:
    """The cells that the table would have in a file. Rows are numbered as `iloc` counts them."""
    frame = _as_frame(table)
    if frame.empty:
        raise InputError("it is empty. Give it a row for each date and a column for each series.")
    check_shape(*frame.shape)
    _check_dated(frame)
    depth, columns = frame.columns.nlevels, []
    for level, name in enumerate([] if _counts_rows(frame) else frame.index.names):
        labels = frame.index.get_level_values(level).to_series()
        dated = name is None and depth == 1 and looks_like_date(cell_text(labels.iloc[0]))
        header = [""] * (depth - 1) + ["date" if dated else cell_text(name)]
        columns.append([*header, *column_texts(labels)])
    for name, column in frame.items():
        names = name if depth > 1 and isinstance(name, tuple) else [name]
        columns.append([*map(cell_text, names), *column_texts(column)])
    rows = [list(row) for row in zip(*columns, strict=True)]
    return Grid(rows, usual_decimal=".", first_row=-depth)
