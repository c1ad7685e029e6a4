"""Series that are named by the cells of label columns, as in long and dates-across files."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise

from svcli.data.date_parsing import looks_like_date
from svcli.data.readers.grid import Column
from svcli.data.readers.layouts.headers import names_an_event
from svcli.data.readers.numbers import is_number
from svcli.data.table import folded, pick
from svcli.spec.data import Source

_ANNOTATION = re.compile(r"flag|status|footnote|comment|\bnotes?\b|obs_")
_LINE = re.compile(r"(line|row|item|s|sl|sr)?\.? ?(no|nr|number|#)?\.?|zeile|lfd\.? ?nr\.?")
_CODE = re.compile(r"[A-Z][A-Z0-9_.]+")


def choose(columns: Sequence[Column], name: str, option: str) -> Column:
    by_name = {column.name: column for column in columns}
    return by_name[pick(name, by_name, f"`{option}`")]


def _distinct(*columns: Sequence[Hashable]) -> int:
    return len(set(zip(*columns, strict=True)))


def _identifying(labels: Sequence[Column], dates: Sequence[Hashable]) -> list[Column]:
    """As few labels as it takes to tell apart the rows of one date."""
    most = _distinct(dates, *(label.cells for label in labels))
    for label in labels:
        if _distinct(dates, label.cells) == most:
            return [label]
    kept = list(labels)
    for label in reversed(labels):
        others = [other for other in kept if other is not label]
        if _distinct(dates, *(other.cells for other in others)) == most:
            kept = others
    return kept


def _counts_lines(label: Column) -> bool:
    cells = [re.fullmatch(r"([0-9]{1,4})(\.0?)?", cell) for cell in label.cells if cell]
    numbers = [int(cell[1]) for cell in cells if cell]
    if 2 * len(numbers) <= len(cells):
        return False
    rising = numbers[0] <= 1 and all(0 < b - a <= 3 for a, b in pairwise(numbers))
    return rising or bool(_LINE.fullmatch(folded(label.name)))


def _is_dated(label: Column) -> bool:
    """Such as the day on which each series starts or was last updated."""
    cells = [cell for cell in label.cells if cell]
    written = names_an_event(label.name) or not any(map(is_number, cells))
    return bool(cells) and written and all(map(looks_like_date, cells))


def row_names(labels: Sequence[Column], source: Source) -> list[tuple[str, ...]]:
    """The names of the rows of a dates-across table. Line numbers and dates are the last resort."""
    rows = [None] * len(labels[0].cells)
    naming = series_names(labels, rows, source)
    poor = [label for label in labels if _counts_lines(label) or _is_dated(label)]
    worded = [label for label in labels if label not in poor and any(label.cells)]
    if source.name_column or not poor or not worded:
        return naming
    if labels[0] in poor:  # in a numbered table, a code is a surer name than a description
        worded.sort(key=lambda label: not all(_CODE.fullmatch(cell) for cell in label.cells))
    better = series_names(worded, rows, source)
    counts = Counter(names[0] for names in better)
    return [
        (*new, *old) if counts[new[0]] == 1 and new[0] else (f"{new[0]}.{line}".lstrip("."), *old)
        for new, old, line in zip(better, naming, poor[0].cells, strict=True)
    ]


def series_names(
    labels: Sequence[Column], dates: Sequence[Hashable], source: Source
) -> list[tuple[str, ...]]:
    """For each row, the name of its series, and then other labels that name it alone."""
    if source.name_column:
        chosen = [choose(labels, name, "name_column") for name in source.name_column]
    else:
        labels = [label for label in labels if not _ANNOTATION.search(folded(label.name))]
        chosen = _identifying([label for label in labels if any(label.cells)], dates)
    names = [
        ".".join(filter(None, cells)) for cells in zip(*(c.cells for c in chosen), strict=True)
    ]
    names = names or [""] * len(dates)
    count = len(set(names))
    aliases = [
        label.cells
        for label in labels
        if len(set(label.cells)) == count == _distinct(names, label.cells)
    ]
    return list(zip(names, *aliases, strict=True))
