"""The ways people write numbers and missing values."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from svcli.arrays import Array
from svcli.errors import InputError

_DASH = re.compile("[$€£¥]? *[-\u2010-\u2015\u2212\uff0d] *[€%]?")
_MISSING = re.compile(
    r"[.\u2026]*|\. \.( \.)?|[:\u00b7]|-{2,}|[(\[]?#?n[./]?[adv]\.?[)\]]?|#n/a .*|n[./][ce]\.?"
    r"|<na>|nan|nat|null|none|not available|\[[cxz]\]|" + _DASH.pattern
)
_SIGNS = str.maketrans(dict.fromkeys("\u2212\u2013", "-") | dict.fromkeys("$€£¥%", ""))
_SIGNS |= {code: chr(code - 0xFEE0) for code in range(0xFF0B, 0xFF1A)}  # full-width digits
_GROUPING = " \u00a0\u202f\u2009'\u2019"
_FLAG = re.compile(r"\s(\(?[bcdefprsu]{1,3}\)?|(?<=: )[a-z@]{1,3})$")  # Eurostat's 1.2 p and : m
_PLAIN = re.compile(r"-?[0-9.,]+")
_SPACED_SIGN = re.compile(r"^([+-])\s+")  # as German offices print it
_UNCLEAR = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")


class Stored(str):
    """A cell that a binary file holds as a number: its decimal mark is a point."""


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = f"[{thousands}{_GROUPING}]"
    whole = f"[0-9]+|[1-9][0-9]{{0,2}}({mark}[0-9]{{3}})+|[1-9][0-9]?(,[0-9]{{2}})+,[0-9]{{3}}"
    return re.compile(f"[+-]?(({whole})([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?")


_NUMBER = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _bare(cell: str) -> str:
    """Without flag, currency or percent sign; (5) and 5- are -5."""
    if _PLAIN.fullmatch(cell):
        return cell
    text = _FLAG.sub("", cell).translate(_SIGNS).strip().removeprefix("'")
    text = _SPACED_SIGN.sub(r"\1", text)
    negative = re.fullmatch(r"\((.+)\)|(.+)-", text)
    return f"-{negative[1] or negative[2]}" if negative else text


def is_missing(cell: str) -> bool:
    return not cell[-1:].isdigit() and bool(_MISSING.fullmatch(_FLAG.sub("", cell).lower()))


def is_dash(cell: str) -> bool:
    """Offices write one for a missing value, and also for zero."""
    return bool(_DASH.fullmatch(cell))


def is_number(cell: str) -> bool:
    if _NUMBER["."].fullmatch(cell):
        return True
    text = _bare(cell)
    return any(pattern.fullmatch(text) for pattern in _NUMBER.values())


def is_text(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def read_number(cell: str, decimal: str) -> float | None:
    """A finite number, or None if the cell is not one under this decimal mark."""
    text, decimal = _bare(cell), "." if isinstance(cell, Stored) else decimal
    if not _NUMBER[decimal].fullmatch(text) or text.count(decimal) > 1:
        return None
    number = float(re.sub(f"[^0-9eE+{decimal}-]", "", text).replace(",", "."))
    return number if np.isfinite(number) else None


def shown_decimal(cells: Iterable[str]) -> str | None:
    """The decimal mark that the first telling cells show, if any do."""
    votes = dict.fromkeys(_NUMBER, 0)
    for cell in cells:
        if ("." in cell or "," in cell) and not isinstance(cell, Stored):
            text = _bare(cell)
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(text)]
            if len(fits) == 1:
                votes[fits[0]] += 1
                if votes[fits[0]] == 3:
                    break
    return max(votes, key=votes.__getitem__) if any(votes.values()) else None


def decimal_marks(columns: Sequence[Sequence[str]], usual: str | None) -> list[str]:
    """Each column's decimal mark: its own, or the other columns', or the format's `usual` one."""
    shown = [shown_decimal(column) for column in columns]
    agreed = {mark for mark in shown if mark}
    if len(agreed) == 1:
        return [*agreed] * len(columns)
    for mark, column in zip(shown, columns, strict=True):
        for cell in () if mark else column:
            unclear = _UNCLEAR.fullmatch(_bare(cell)) and not isinstance(cell, Stored)
            if unclear and (usual is None or agreed or "," in cell):
                raise InputError(
                    f"the mark in '{cell}' could set off decimals or thousands. Give the source "
                    'its decimal mark: `decimal: "."` or `decimal: ","`.'
                )
    return [mark or "." for mark in shown]


def _plain_numbers(cells: Sequence[str]) -> Array | None:
    """The quick way, for a column of nothing but plain numbers and empty cells."""
    if "".join(cells).encode(errors="replace").translate(None, b"0123456789eE+.-"):
        return None
    try:
        values = np.array(cells if all(cells) else [cell or "nan" for cell in cells], dtype=float)
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def read_numbers(
    cells: Sequence[str], decimal: str, missing: Collection[str] = ()
) -> tuple[Array, list[int]]:
    """A column's values, and the positions of cells that are neither numbers nor missing."""
    values = _plain_numbers(cells) if decimal == "." else None
    unread = []
    if values is None:
        values = np.full(len(cells), np.nan)
        marks = {mark.casefold() for mark in missing}
        for at, cell in enumerate(cells):
            if is_missing(cell) or cell.casefold() in marks:
                continue
            if (number := read_number(cell, decimal)) is None:
                unread.append(at)
            else:
                values[at] = number
    for mark in missing:
        values[values == read_number(mark, shown_decimal([mark]) or decimal)] = np.nan
    return values, unread
