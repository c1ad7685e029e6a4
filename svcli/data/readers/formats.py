"""A file's bytes to grids. The format is told by content, not by the file's name."""

import io
import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from svcli.data.dates import period_text
from svcli.data.readers.fetching import is_web_page
from svcli.data.readers.grid import Grid, check_cells
from svcli.data.readers.headers import is_date_label
from svcli.data.readers.numbers import Stored
from svcli.data.readers.text import text_grid
from svcli.data.table import pick
from svcli.errors import InputError, listing, warn
from svcli.spec.data import Source

_DATENUM_OFFSET = 366  # MATLAB counts days from year 0
_ERROR_CELL = re.compile(
    rb'<c r="(\w+)"[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>(#[\w/!?]+)</v>'
)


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


def _columns_grid(columns: Iterable[tuple[Any, Iterable[Any]]]) -> Grid:
    cells = [[str(name), *column_texts(values)] for name, values in columns]
    return Grid([list(row) for row in zip(*cells, strict=True)])


def _frame_grid(frame: pd.DataFrame) -> Grid:
    if not pd.api.types.is_integer_dtype(frame.index) or frame.index.name:
        frame = frame.reset_index()
    return _columns_grid(frame.items())


def _warn_of_failed_formulas(content: bytes, path: str) -> None:
    """In an xlsx file. The reader gives such a cell as empty; #N/A means that anyway."""
    if not content.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (archive.read(n) for n in archive.namelist() if n.startswith("xl/worksheets/"))
        cells = [cell for xml in sheets if b't="e"' in xml for cell in _ERROR_CELL.findall(xml)]
    if failed := [f"{error.decode()} in {at.decode()}" for at, error in cells if error != b"#N/A"]:
        warn(f"{path} has formulas that failed, and they are read as missing: {listing(failed)}.")


def _workbook(content: bytes, source: Source) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = [
        sheet.name
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
    ]
    if source.sheet:
        numbered = {str(number): name for number, name in enumerate(book.sheet_names, 1)}
        wanted = source.sheet if source.sheet in book.sheet_names else numbered.get(source.sheet)
        names = [wanted or pick(source.sheet, book.sheet_names, "sheet")]
    for name in names:
        sheet = book.get_sheet_by_name(name)
        check_cells(math.prod(last + 1 for last in sheet.end or ()))
        rows = sheet.to_python(skip_empty_area=False)
        yield Grid([[cell_text(value) for value in row] for row in rows], sheet=name)


def _stata(content: bytes, source: Source) -> Iterator[Grid]:
    yield _frame_grid(pd.read_stata(io.BytesIO(content)))


def _parquet(content: bytes, source: Source) -> Iterator[Grid]:
    try:
        from pyarrow.parquet import ParquetFile
    except ImportError:
        raise InputError("Parquet needs pyarrow. Run: pip install 'svcli[parquet]'") from None
    file = ParquetFile(io.BytesIO(content))
    groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
    check_cells(file.metadata.num_rows * file.metadata.num_columns)
    check_cells(sum(group.total_byte_size for group in groups) // 8)
    yield _frame_grid(file.read().to_pandas())


def _matlab_arrays(variables: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if isinstance(value, dict):
            yield from _matlab_arrays(value)
        elif not name.startswith("__") and np.ndim(value) in (1, 2):
            yield name, np.asarray(value)


def _matlab(content: bytes, source: Source) -> Iterator[Grid]:
    """Vectors, and the columns of matrices, that are as long as the dates."""
    from scipy.io import loadmat, whosmat

    if content.startswith(b"MATLAB 7.3"):
        raise InputError("MATLAB's 7.3 format is not read. Save it with save(FILE, '-v7').")
    check_cells(sum(math.prod(shape) for _, shape, _ in whosmat(io.BytesIO(content))))
    arrays = dict(_matlab_arrays(loadmat(io.BytesIO(content), simplify_cells=True)))
    vectors = {name: array for name, array in arrays.items() if array.ndim == 1}
    dated = [name for name in vectors if name in source.date_column or is_date_label(name)]
    rows = max((len(arrays[name]) for name in dated or arrays), default=0)
    columns: dict[str, Any] = {}
    for name, array in arrays.items():
        if array.ndim == 2 and rows in array.shape:
            matrix = array if len(array) == rows else array.T
            count = matrix.shape[1]
            labels = [v for v in vectors.values() if len(v) == count and isinstance(v[0], str)]
            names = labels[0] if len(labels) == 1 else [f"{name}{i + 1}" for i in range(count)]
            for at, (label, values) in enumerate(zip(map(cell_text, names), matrix.T, strict=True)):
                columns[f"{name}{at + 1}" if label in columns else label] = values
    columns |= {name: vector for name, vector in vectors.items() if len(vector) == rows}
    for name in dated:
        days = vectors[name]
        if days.dtype.kind in "fiu" and ((days > 600_000) & (days < 900_000)).all():
            columns[name] = [date.fromordinal(int(day) - _DATENUM_OFFSET) for day in days]
    yield _columns_grid(columns.items())


_FORMATS: dict[bytes, tuple[str, Callable[[bytes, Source], Iterator[Grid]]]] = {
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": ("a workbook", _workbook),
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01": ("a Stata file", _stata),
    rb"MATLAB \d": ("a MATLAB file", _matlab),
    rb"PAR1[\x00-\x1f]": ("a Parquet file", _parquet),
}


def read_grids(content: bytes, source: Source) -> list[Grid]:
    """A grid for each sheet that may hold the data."""
    if not content.strip():
        raise InputError("it is empty. Download or save it again.")
    if is_web_page(content):
        raise InputError("it is a web page or XML. Download or save the data as CSV or xlsx.")
    for signature, (kind, reader) in _FORMATS.items():
        if re.match(signature, content):
            try:
                with warnings.catch_warnings(action="ignore"):
                    grids = list(reader(content, source))
                _warn_of_failed_formulas(content, source.path)
                return grids
            except InputError:
                raise
            except Exception as error:  # each library has its own ways to fail on a bad file
                raise InputError(
                    f"it cannot be read as {kind} ({error}). Save it again, with no password."
                ) from None
    return [text_grid(content, source)]
