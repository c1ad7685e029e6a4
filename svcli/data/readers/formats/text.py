"""A delimited text file to a grid: its encoding and its separator."""

import csv
import io
import re
from itertools import islice

from svcli.data.date_parsing import looks_like_date
from svcli.data.readers.grid import Grid, Row, check_cells, check_shape
from svcli.data.readers.numbers import is_number
from svcli.errors import InputError, warn
from svcli.spec.data import Source
from svcli.spec.document import marked_encoding

_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "mac_roman"]
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f]")
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_LONGEST_CELL = 50  # lines
_SAMPLE_LINES = 30
_SAMPLE_BYTES = 2**22


def _unicode_encoding(content: bytes) -> str:
    if encoding := marked_encoding(content):
        return encoding
    head = content[:400]
    if head.count(0) > len(head) / 4:  # UTF-16 without its mark
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return "utf-8"


def _code_page(content: bytes, path: str) -> str:
    """A guess, which can change the names of series but not their figures."""
    from charset_normalizer import from_bytes

    words = islice(re.finditer(rb"(?<![A-Za-z])[A-Za-z]*[\x80-\xff][^,;\t\r\n]*", content), 200)
    sample = b" ".join(word[0] for word in words)
    western = sample.decode("cp1252", "replace")
    encoding = "cp1252"
    if "\ufffd" in western or re.search(r"[^\x00-\x7f]{3}", western):
        guess = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
        encoding = guess.encoding if guess else "latin-1"
    warn(
        f"{path} is not UTF-8, and was read as {encoding}. If "
        f"'{sample.decode(encoding, 'replace')[:30]}' looks wrong, give the source an `encoding`."
    )
    return encoding


def decode(content: bytes, source: Source) -> str:
    encoding = source.encoding or _unicode_encoding(content)
    try:
        text = content.decode(encoding)
    except LookupError:
        raise InputError(f"there is no `encoding` '{encoding}'. Try utf-8 or cp1252.") from None
    except UnicodeError:
        if source.encoding:
            raise InputError(f"it is not {encoding} text. Give another `encoding`.") from None
        binary = encoding != "utf-8" or b"\0" in content
        text = "\0" if binary else content.decode(_code_page(content, source.path), "replace")
    if "\0" in text.rstrip("\0") or text == "\0":
        raise InputError(
            "it is damaged, or not CSV, TSV, Excel, Stata, MATLAB, R or Parquet. Save it as one."
        )
    text = text.rstrip("\0\x1a")
    return text if text.isascii() else _INVISIBLE.sub("", text)


def _split(text: str, separator: str) -> tuple[list[Row], list[int]]:
    if separator == " ":
        text = re.sub(r"(?m)^ +", "", text.replace("\t", " "))
    stream = io.StringIO(text, newline=None)
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    rows, lines, line = [], [], 1
    padded = not text.isascii() or any(mark in text for mark in ' \t"')
    unpaired = text.count('"') % 2
    try:
        for row in reader:
            if reader.line_num > line + (0 if unpaired else _LONGEST_CELL):
                raise csv.Error("a quotation mark is not closed")
            rows.append(list(map(str.strip, row)) if padded else row)
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {line} cannot be split ({error}). Correct that line.") from None
    return rows, lines


def _fit(sample: list[str], separator: str) -> float:
    """The share of cells that are dates or numbers, in the lines that the separator splits."""
    rows = [row for line in sample for row in _split(line[:300], separator)[0]]
    split = [len(row) > 1 and not any("\t" in cell for cell in row[:12]) for row in rows]
    cells = [(c, whole) for row, whole in zip(rows, split, strict=True) for c in row[:12] if c]
    good = sum(whole and (is_number(cell) or looks_like_date(cell)) for cell, whole in cells)
    return good / max(len(cells), 1)


def _separator(text: str) -> str:
    lines = text[:_SAMPLE_BYTES].splitlines()
    sample = lines[:3] + lines[3 :: max(len(lines) // _SAMPLE_LINES, 1)]
    fits = {mark: _fit(sample, mark) for mark in "\t;|," if mark in text}
    best = max(fits, key=fits.__getitem__, default=",")
    fit = fits.get(best, 0)
    return " " if fit < 0.3 and _fit(sample, " ") > max(2 * fit, 0.5) else best


def _check_bytes(content: bytes, source: Source) -> None:
    """The limits, before a large file is decoded."""
    if len(content) > _SAMPLE_BYTES:
        lines = max(content.count(b"\n"), content.count(b"\r"))
        check_shape(lines, 1)
        head = content[:_SAMPLE_BYTES].decode(_unicode_encoding(content), "replace")
        if not source.separator:
            check_cells(lines + content.count(_separator(head.replace("\0", "")).encode()))


def text_grid(content: bytes, source: Source) -> Grid:
    _check_bytes(content, source)
    text = decode(content, source)
    separator = source.separator and _SEPARATORS.get(source.separator.lower(), source.separator)
    if separator and (len(separator) > 1 or separator in '"\r\n'):
        raise InputError(f"`separator` must be one character, tab or space, not '{separator}'.")
    if declared := re.match(r'"?sep=([,;|\t])"?(?=[\r\n])', text):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _separator(text)
    check_cells(text.count(separator) + text.count("\n"))
    rows, lines = _split(text, separator)
    check_shape(len(rows), 1)
    check_shape(1, max(map(len, rows), default=0))
    if '="' in text:  # a cell that was protected from Excel
        rows = [[re.sub(r'^="(.*)"$', r"\1", cell) for cell in row] for row in rows]
    return Grid(rows, lines=lines, usual_decimal="." if separator in ", " else None)
