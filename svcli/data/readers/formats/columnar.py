"""Stata and Parquet files, which hold one table of named columns."""

import io
from collections.abc import Iterator

import pandas as pd

from svcli import limits
from svcli.data.readers.formats.cells import column_rows
from svcli.data.readers.grid import Grid, check_cells, check_shape
from svcli.errors import InputError
from svcli.spec.data import Source


def _grid(frame: pd.DataFrame) -> Grid:
    if not pd.api.types.is_integer_dtype(frame.index) or frame.index.name:
        frame = frame.reset_index()
    return Grid(column_rows(([name], values) for name, values in frame.items()))


def stata_grids(content: bytes, source: Source) -> Iterator[Grid]:
    with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
        width = len(reader.variable_labels())
        most = min(limits.MAX_FILE_CELLS // width, limits.MAX_FILE_ROWS)
        yield _grid(reader.read(most + 1))  # type: ignore[attr-defined]


def parquet_grids(content: bytes, source: Source) -> Iterator[Grid]:
    try:
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError("Parquet needs pyarrow. Run: pip install 'svcli[parquet]'") from None
    about = ParquetFile(io.BytesIO(content)).metadata
    check_shape(about.num_rows, about.num_columns)
    groups = list(map(about.row_group, range(about.num_row_groups)))
    check_cells(sum(g.column(at).num_values for g in groups for at in range(g.num_columns)))
    check_cells(sum(group.total_byte_size for group in groups) // 8)
    # A text that is stored once stays one text, however many rows repeat it.
    texts = [column.path for column in about.schema if column.physical_type == "BYTE_ARRAY"]
    yield _grid(ParquetFile(io.BytesIO(content), read_dictionary=texts).read().to_pandas())
