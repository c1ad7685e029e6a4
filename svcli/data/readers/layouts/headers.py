"""What the rows above a table call its columns."""

import re
from collections.abc import Sequence

from svcli.data.date_parsing import looks_like_date
from svcli.data.readers.grid import Row, cell_at
from svcli.data.readers.numbers import is_number
from svcli.data.table import folded

YEAR = re.compile(r"year|yr|yyyy|ano|año|anno|ann[ée]e|jahr|jaar")
MONTH = re.compile(r"month|mon|mo|mm|m[eê]s|mese|mois|monat|maand|m")
QUARTER = re.compile(r"quarter|qtr|q|trimestre|quartal|kwartaal")
PERIOD = re.compile(r"period[eo]?|per")
DAY = re.compile(r"day|dd|d[ií]a|jour|tag")
_DATE = re.compile(
    r"(\w+[ _])?dates?|sasdate|data|datum|fecha|t|time([ _]?period|stamp)?|obs|yyyymm(dd)?|yq|ym"
)
_DATE_LABEL = re.compile("|".join(kind.pattern for kind in (_DATE, YEAR, MONTH, QUARTER, PERIOD)))
_TRANSFORM = re.compile(r"(transform(ation)?|tcode)s?:?")
_CODE = re.compile(r"cdid|code|mnemonic|ticker|series( id| code| key)?|name|variable")
_REMARK = re.compile(
    r"(pre)?units?\b|source|freq|.*release|.*notes?\b|factors|seasonal|last upd|weights?$"
)
_EVENT = re.compile(
    r"releas|publi|updat|revis|issue|vintage|real.?time|as.?of|start|first|last|(\b|_)end(\b|_)"
    r"|matur|expir|announc|retriev|download|modif|extract|^from$|^to$"
)
_JUDGED = 20  # cells of a row, to tell words from numbers
_LONGEST_WORD = 60  # of a name that runs down several rows


def is_date_label(label: str) -> bool:
    return bool(_DATE_LABEL.fullmatch(folded(label)))


def names_an_event(label: str) -> bool:
    """Whether the dates under a label are of a release or the like, and not of the figures."""
    label = folded(label)
    return bool(_EVENT.search(label)) and not re.search("period|month|quarter|year|week", label)


def is_transform_row(row: Row, dates: int) -> bool:
    return bool(_TRANSFORM.fullmatch(folded(cell_at(row, dates))))


def _rank(row: Row, dates: int, used: Sequence[int]) -> tuple[bool, ...]:
    """How much a row looks like the row of names."""
    label = folded(cell_at(row, dates))
    units = all(cell_at(row, at).startswith(("(", "[")) for at in used)
    cells = [cell for at in used[:_JUDGED] if (cell := cell_at(row, at))]
    worded = 2 * sum(is_number(cell) or looks_like_date(cell) for cell in cells) <= len(cells)
    remark = units or bool(_REMARK.match(label)) or (not worded and names_an_event(label))
    return not remark, is_date_label(label), bool(_CODE.fullmatch(label)), worded, bool(label)


def _read_down(header: Sequence[Row], column: int) -> str:
    """The lowest unbroken run of cells in a column, as one name."""
    words: list[str] = []
    for row in reversed(header):
        cell = cell_at(row, column)
        if words and not 0 < len(cell) < _LONGEST_WORD:
            break
        words += [cell] if cell else []
    return " ".join(reversed(words))


def _spread(row: Row, width: int) -> Row:
    cells = [""]
    for at in range(width):
        cells.append(cell_at(row, at) or cells[-1])
    return cells[1:]


def column_names(
    header: Sequence[Row], dates: int, used: Sequence[int], run_down: bool
) -> list[tuple[str, ...]]:
    """Each used column's name, then its other names, such as a title above a code.

    The names are one row's where that tells the columns apart, or else are read down the rows.
    """
    ranked = sorted(header, key=lambda row: _rank(row, dates, used))[::-1]
    named = [row for row in ranked if _rank(row, dates, used)[0]] or ranked
    rows = [[" ".join(cell_at(row, at).split()) for at in used] for row in named]
    complete = [row for row in rows if all(row) and len(set(row)) == len(row)]
    labelled = bool(named) and _rank(named[0], dates, used)[1]
    if complete and not run_down and (complete[0] is rows[0] or not labelled):
        return list(zip(*complete, strict=True))
    lines = [row for row in header if row in named]
    names = [_read_down(lines, at) for at in used]
    if len(set(names)) < len(names):  # a merged cell heads the columns to its right too
        spread = [_spread(row, used[-1] + 1) for row in lines[-2:-1] if any(row[1:])]
        names = [_read_down([*spread, *lines[-1:]], at) for at in used]
    return [
        (" ".join(name.split()) or f"column{at + 1}",) for at, name in zip(used, names, strict=True)
    ]
