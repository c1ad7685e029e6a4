"""Series that are named by the cells of label columns, as in long and dates-across files."""

import re
from collections.abc import Hashable, Sequence

from svcli.data.readers.grid import Column
from svcli.data.table import folded, pick
from svcli.spec.data import Source

_ANNOTATION = re.compile(r"flag|status|footnote|comment|\bnotes?\b|obs_")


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
