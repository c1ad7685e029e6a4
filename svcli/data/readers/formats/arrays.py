"""A workspace of vectors and matrices, as one table."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from svcli.data.readers.formats.cells import cell_text, column_rows
from svcli.data.readers.grid import Grid, check_cells, check_shape
from svcli.data.readers.layouts.headers import is_date_label
from svcli.spec.data import Source

_NOT_NAMES = re.compile(r"unit|transf|tcode|source|freq|group", re.IGNORECASE)


def _name_lists(arrays: Mapping[str, Any], count: int) -> dict[str, list[str]]:
    """The lists of text that could name so many columns, with the briefest first."""
    lists = {
        name: list(map(cell_text, array))
        for name, array in arrays.items()
        if array.shape == (count,) and isinstance(array[0], str)
    }
    if len(lists) > 1:
        lists = {
            n: v for n, v in lists.items() if len(set(v)) == count and not _NOT_NAMES.search(n)
        }
    return dict(sorted(lists.items(), key=lambda item: len("".join(item[1]))))


def arrays_grid(arrays: Mapping[str, Any], source: Source, skipped: Mapping[str, str]) -> Grid:
    """Vectors, and the columns of matrices, that are as long as the dates."""
    check_cells(sum(array.size for array in arrays.values()))
    vectors = {name: array for name, array in arrays.items() if array.ndim == 1}
    dated = [name for name in vectors if name in source.date_column or is_date_label(name)]
    rows = max((len(arrays[name]) for name in dated or arrays), default=0)
    columns: dict[str, tuple[list[str], Any]] = {}  # with each, its other names
    unused = dict(arrays)
    for name, array in arrays.items():
        if array.ndim == 2 and rows in array.shape:
            matrix = array if len(array) == rows else array.T
            check_shape(*matrix.shape)
            lists = _name_lists(vectors, matrix.shape[1])
            for at, values in enumerate(matrix.T):
                numbered = f"{name}{at + 1}"
                names = [labels[at] for labels in lists.values() if labels[at] not in columns]
                first, *others = [*names, numbered] if len(names) != 1 else names
                columns[first] = (others, values)
            unused = {other: a for other, a in unused.items() if other not in (name, *lists)}
    columns |= {name: ([], vector) for name, vector in vectors.items() if len(vector) == rows}
    depth = max((len(others) for others, _ in columns.values()), default=0)
    headed = [
        ([*others, *[name] * (depth + 1 - len(others))], values)
        for name, (others, values) in columns.items()
    ]
    misfits = {
        name: f"{' by '.join(map(str, np.shape(array)))} values, for {rows} dates"
        for name, array in unused.items()
        if name not in columns and array.size
    }
    return Grid(column_rows(headed), skipped={**skipped, **misfits})
