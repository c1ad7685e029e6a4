"""The cells of a table as text: exact for programs, rounded for people."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from svcli.output.bands import percent

Escape = Callable[[str], str]

# Control characters, and the marks that reverse the direction of the text after them.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_MOST_DECIMALS = 6
_MOST_DIGITS = 9


def printable(text: str) -> str:
    """`text` with its control characters spelled out."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def columns_of(frame: pd.DataFrame) -> list[pd.Series]:
    """The columns by position, since names may repeat."""
    return [frame.iloc[:, position] for position in range(frame.shape[1])]


def is_number(column: pd.Series) -> bool:
    return column.dtype.kind in "fiu"


def key_count(frame: pd.DataFrame) -> int:
    """How many leading columns say what a row is about."""
    kinds = [column.dtype.kind for column in columns_of(frame)]
    return kinds.index("f") if "f" in kinds else min(1, len(kinds))


def _cells(
    column: pd.Series, number: Callable[[float], str], escape: Escape, missing: str
) -> list[str]:
    if column.dtype.kind == "f":
        cells = list(map(number, column.to_numpy(float, na_value=np.nan).tolist()))
        for row in np.flatnonzero(column.isna()):
            cells[row] = missing
        return cells

    def cell(value: object) -> str:
        if isinstance(value, bool | np.bool_):
            return str(value).lower()
        if isinstance(value, float | np.floating):
            return number(float(value))
        return str(value) if isinstance(value, int | np.integer) else escape(str(value))

    codes, values = pd.factorize(column)
    known = np.array([*map(cell, values), missing], dtype=object)
    return list(known[codes])


def exact(column: pd.Series, escape: Escape, missing: str = "") -> list[str]:
    """Cells with all the digits that the column's precision holds."""
    single = str(column.dtype).lower() == "float32"
    return _cells(column, "%.8g".__mod__ if single else repr, escape, missing)


def rounded(frame: pd.DataFrame, escape: Escape) -> list[list[str]]:
    """Each column's cells, with as many decimals in every row, and in every band."""
    columns = columns_of(frame)
    bands = {
        position: column
        for position, column in enumerate(columns)
        if column.name == "mean" or percent(column.name) is not None
    }
    shared = _rounding(list(bands.values()))
    return [
        _cells(column, shared if position in bands else _rounding([column]), escape, "")
        for position, column in enumerate(columns)
    ]


def _rounding(columns: list[pd.Series]) -> Callable[[float], str]:
    """Four digits for a typical number of `columns`, and two for a small one.

    A number that is too large or too small for those decimals gets an exponent.
    """
    floats = [c.to_numpy(float, na_value=np.nan) for c in columns if c.dtype.kind == "f"]
    sizes = np.abs(np.concatenate([[], *floats]))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if not sizes.size:
        return "{:.4g}".format
    small, typical = map(int, np.floor(np.log10(np.quantile(sizes, [0.1, 0.5], method="lower"))))
    if typical < -4 or typical >= _MOST_DIGITS:
        return "{:.3e}".format
    wanted = 0 if (sizes == np.round(sizes)).all() else max(3 - typical, 1 - small)
    decimals = max(0, min(wanted, _MOST_DECIMALS, _MOST_DIGITS - 1 - typical))
    least, most = 0.5 * 10.0**-decimals, 10.0 ** (_MOST_DIGITS + 3 - decimals)
    fixed = f"%.{decimals}f"

    def number(value: float) -> str:
        return fixed % (value + 0.0) if least < abs(value) < most or not value else f"{value:.1e}"

    return number
