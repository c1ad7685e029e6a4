"""A table whose rows are any distance apart, among dates that are known beforehand."""

from calendar import monthrange
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path

import pandas as pd

from svcli.data.date_parsing import MONTHS_IN, Stamp, readings
from svcli.data.dates import FREQUENCIES, format_dates, frequency_name
from svcli.data.readers.fetching import fetch
from svcli.data.readers.formats.archives import unpack
from svcli.data.readers.formats.detection import read_grids
from svcli.data.readers.frames import FRAME, Tabular, frame_grid
from svcli.data.readers.grid import Block, Column, Grid
from svcli.data.readers.layouts.blocks import find_blocks
from svcli.data.readers.layouts.headers import is_date_label
from svcli.data.readers.numbers import is_text
from svcli.data.readers.tabulating import tabulate
from svcli.data.table import matches, placed
from svcli.errors import InputError, warn
from svcli.spec.data import Source

_FARTHEST_YEARS = 100


def _at_edge(day: date) -> bool:
    return day.day in (1, monthrange(day.year, day.month)[1])


def _periods(texts: Sequence[str], expected: pd.PeriodIndex) -> list[pd.Period]:
    """The spacing says nothing here, so the `expected` dates choose among the readings."""
    frequency = frequency_name(expected)
    coarser = set(FREQUENCIES[FREQUENCIES.index(frequency) + 1 :])
    merits: dict[tuple[pd.Period, ...], tuple[bool, ...]] = {}
    long: Stamp | None = None
    for name, read in readings(None).items():
        stamps = [stamp for text in texts if (stamp := read(text))]
        whole = name == "decimal-year" and "".join(texts).isdigit()
        if len(stamps) < len(texts) or whole or (name == "fiscal-year" and merits):
            continue
        if too_long := [stamp for stamp in stamps if stamp.frequency in coarser]:
            long = long or too_long[0]
            continue
        periods = tuple(pd.Period(stamp.day, expected.freqstr) for stamp in stamps)
        merit = (
            all(abs(period.year - expected[0].year) < _FARTHEST_YEARS for period in periods),
            frequency in MONTHS_IN and all(_at_edge(stamp.day) for stamp in stamps),
            len(set(periods)) == len(set(texts)),
            min(periods) >= expected[0],
        )
        merits[periods] = max(merit, merits.get(periods, merit))
    best = [periods for periods, merit in merits.items() if merit == max(merits.values())]
    if len(best) == 1 and not (long and min(best[0]) < expected[0]):
        return list(best[0])
    if long:
        problem = f"it has {long.frequency} dates, and the run is {frequency}"
    elif best:
        problem = f"dates such as '{texts[-1]}' can be read in more than one way"
    else:
        problem = "its dates are not all written alike"
    raise InputError(f"{problem}. Write each like {format_dates(expected)[0]}.")


def _filled(block: Block, periods: list[pd.Period], labels: list[Column]) -> Block:
    """With a row that has no numbers for each date between the others, and for the one after."""
    every = pd.period_range(min(periods), max(periods) + 1)
    spare = list(every[~every.isin(periods)])
    columns = [
        replace(column, cells=[*column.cells, *[column.cells[0] * (column in labels)] * len(spare)])
        for column in block.columns
    ]
    dates = format_dates(pd.PeriodIndex(periods + spare))
    return replace(block, dates=dates, places=[*block.places, *[""] * len(spare)], columns=columns)


def _blocks(grid: Grid, source: Source) -> list[Block]:
    """Under a title, a single row is too little to show which column has the dates."""
    if blocks := find_blocks(grid, source):
        return blocks
    label = next((cell for row in grid.rows for cell in row if is_date_label(cell)), None)
    return find_blocks(grid, source.model_copy(update={"date_column": (label,)})) if label else []


def sparse_name(given: "Path | Tabular") -> str:
    return str(given) if isinstance(given, Path) else FRAME


def read_sparse(
    given: "Path | Tabular", expected: pd.PeriodIndex, names: Sequence[str]
) -> pd.DataFrame:
    """The rows that have values, at the frequency of `expected`.

    A column of text is skipped as a comment, unless it has one of the `names`.
    """
    path = sparse_name(given)
    source = Source(path=path, dash="missing")
    with placed(path):
        if isinstance(given, Path):
            grids = read_grids(unpack(fetch(path, [Path()]), None), source)
        else:
            grids = [frame_grid(given)]
        found = [(grid, block) for grid in grids for block in _blocks(grid, source)]
        if not found:
            raise InputError(
                "no rows of dates and numbers were found. It needs a column `date`, with dates "
                f"like {format_dates(expected)[0]}, and a column for each variable."
            )
        grid, block = max(found, key=lambda pair: len(pair[1].dates))
        if len(found) > 1:
            warn(f"{path} holds {len(found)} tables or sheets, and only the longest was read.")
        if block.fault:
            raise InputError(block.fault)
        if block.summaries:
            raise InputError(
                f"{block.summaries[0]} is not for one date. Give each date a row of its own."
            )
        for column in block.columns:
            for cell, place in zip(column.cells, block.places, strict=True):
                if (is_text(cell) or cell.startswith("#")) and matches(column.name, names):
                    raise InputError(
                        f"'{column.name}' has '{cell[:40]}' in {place}, which is not a number. "
                        "Correct it, or empty the cell to leave that value free."
                    )
        periods = _periods(block.dates, expected)
        labels = [c for c in block.columns if all(matches(cell, names) for cell in c.cells)]
        source = source.model_copy(update={"layout": "long" if labels else None})
        table, _ = tabulate(_filled(block, periods, labels), source, grid.usual_decimal)
        for fault in table.faults.values():
            raise InputError(fault)
    replace(table, origin=path).warn_of_doubts(table.names)
    return table.frame.dropna(how="all")
