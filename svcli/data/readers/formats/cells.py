"""The values of a binary file or a DataFrame, as the cells of a grid."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import zip_longest
from typing import Any

import numpy as np
import pandas as pd

from svcli.data.dates import period_text
from svcli.data.readers.grid import Row, check_shape
from svcli.data.readers.numbers import Stored


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value.strip()
    if value is None or (pd.api.types.is_scalar(value) and pd.isna(value)):
        return ""
    if isinstance(value, date):
        return value.isoformat()[:10]
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, pd.Period):
        return period_text(value)
    if isinstance(value, int | float | np.number):
        return Stored(str(value).removesuffix(".0"))
    return str(value)


def column_texts(values: Any) -> Iterator[str]:
    """As NumPy scalars, float32 values keep their short decimal form."""
    floats = isinstance(values, pd.Series) and values.dtype.kind == "f"
    return map(cell_text, values.to_numpy() if floats else values)


def column_rows(columns: Iterable[tuple[Sequence[Any], Any]]) -> list[Row]:
    """The rows of columns, each of which is given as its header cells and its values."""
    columns = list(columns)
    check_shape(max((len(values) for _, values in columns), default=0), len(columns))
    cells = [[*map(str, names), *column_texts(values)] for names, values in columns]
    return [list(row) for row in zip_longest(*cells, fillvalue="")]
