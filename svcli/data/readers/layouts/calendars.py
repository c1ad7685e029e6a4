"""Tables with a row per year and a column per month or quarter."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from svcli.data.date_parsing import fiscal_year
from svcli.data.date_words import (
    Part,
    is_half,
    month_number,
    months_in_turn,
    part_of_year,
    unmarked,
)
from svcli.data.readers.grid import Block, Column
from svcli.data.readers.layouts.headers import MONTH, QUARTER
from svcli.data.readers.layouts.summaries import is_summary
from svcli.data.readers.numbers import is_number, read_numbers, shown_decimal
from svcli.data.table import folded
from svcli.errors import InputError
from svcli.spec.data import Source

Series = dict[str, dict[Part, Column]]

_PARTS_A_YEAR = {"quarterly": 4, "monthly": 12}
_COULD_BE_NAMES = re.compile(r"[tkm] ?[1-9]\d?|[ivx]+", re.IGNORECASE)  # as M1 and M2 are
_MONTH_END = re.compile(r"^(end( of)?|3[01](st|th)?)\W+|\W+3[01]$", re.IGNORECASE)
_FEWEST_STEPS = 20  # from which to judge whether rows run on
_NEARER = 0.65  # than a year before; a random walk's last quarter is at 0.5


def _split(name: str) -> tuple[str, Part] | None:
    """A name such as Q1, GDP Q1, gdp_q1 or Q1 GDP, as a series and a part of the year."""
    if part := part_of_year(name):
        return "", part
    if month := month_number(_MONTH_END.sub("", name)):
        return "", Part("monthly", month)
    for cut in list(re.finditer(r"[ _.]+", name))[:20]:
        head, tail = name[: cut.start()], name[cut.end() :]
        if part := part_of_year(tail):
            return head, part
        if part := part_of_year(head):
            return tail, part
    return None


def _is_whole_year(parts: Sequence[Part]) -> bool:
    quarter_ends = sorted(part.number for part in parts) in ([3, 6, 9, 12], [1, 4, 7, 10])
    return quarter_ends or len(parts) == _PARTS_A_YEAR[parts[0].frequency]


def _are_months(parts: dict[Part, Column], columns: Sequence[Column]) -> bool:
    """Some of the months. Among the codes of countries, MAR and AGO are not."""
    named = sum(bool(month_number(column.name)) for column in parts.values())
    return named > max(len(columns) / 2, 2)


def _named_parts(columns: Sequence[Column], forced: bool) -> Series:
    """Each series' columns, if one has a column for every month, or else for every quarter."""
    for frequency in ("monthly", "quarterly"):
        series: Series = {}
        repeated = []
        for column in columns:
            splits = filter(None, map(_split, [column.name, *column.aliases]))
            stem, part = next(splits, ("", None))
            if part and part.frequency == frequency:
                if part in series.setdefault(stem, {}):
                    repeated.append(column.name)
                series[stem][part] = column
        fifths = {c.name[:-2].rstrip(" _.") for c in columns if c.name.lower().endswith("q5")}
        series = {stem: p for stem, p in series.items() if forced or not stem or stem not in fifths}
        whole = (_is_whole_year(list(p)) or _are_months(p, columns) for p in series.values())
        if series and (forced or any(whole)):
            if repeated:
                raise InputError(
                    f"two columns are called '{repeated[0]}'. Put each series' name above its "
                    "months or quarters, or in a file of its own."
                )
            return series
    return {}


def _signed_months(columns: Sequence[Column]) -> Series:
    """Columns called I to XII, or J to D."""
    months = months_in_turn([column.name for column in columns])
    whole = len(set(months.values())) == len(months) == _PARTS_A_YEAR["monthly"]
    return {"": {part: columns[at] for at, part in months.items()}} if whole else {}


def _numbered_parts(columns: Sequence[Column]) -> Series:
    """Columns called 1 to 4, or 1 to 12."""
    numbered = {int(c.name): c for c in columns if re.fullmatch(r"\d\d?", c.name)}
    for frequency, count in _PARTS_A_YEAR.items():
        if sorted(numbered) == list(range(1, count + 1)):
            return {"": {Part(frequency, number): column for number, column in numbered.items()}}
    return {}


def _by_position(columns: Sequence[Column]) -> dict[Part, Column]:
    """Four or twelve columns, whatever they are called."""
    columns = [c for c in columns if not is_summary(c.name) and any(map(is_number, c.cells))]
    for frequency, count in _PARTS_A_YEAR.items():
        if len(columns) == count:
            return {Part(frequency, number): c for number, c in enumerate(columns, 1)}
    return {}


def rows_run_on(columns: Sequence[Column], years: Sequence[str]) -> bool:
    """Whether each row takes up where the year before left off, as one series would."""
    columns = list(_by_position(columns).values())
    if len(columns) * (len(years) - 1) < _FEWEST_STEPS or len(set(years)) < len(years):
        return False
    read = [read_numbers(c.cells, shown_decimal(c.cells) or ".")[0] for c in columns]
    values = np.column_stack(read)[np.argsort(years)]
    with np.errstate(over="ignore", invalid="ignore"):
        steps = (np.diff(values, axis=0), np.diff(values, axis=1), values[1:, 0] - values[:-1, -1])
        sizes = [np.abs(step[np.isfinite(step)]) for step in steps]
        if not all(map(len, sizes)):
            return False
        down, along, around = (size.mean() for size in sizes)
    return bool(max(along, around) < _NEARER * down)


def _parts(block: Block, layout: str | None) -> tuple[Series, str]:
    """The columns to unfold, and what is in doubt about them."""
    if series := _signed_months(block.columns) or _named_parts(block.columns, layout == "calendar"):
        names = [column.name for parts in series.values() for column in parts.values()]
        if layout == "calendar" or (
            list(series) == [""] and not all(map(_COULD_BE_NAMES.fullmatch, names))
        ):
            return series, ""
        doubt = (
            f"the columns '{names[0]}' to '{names[-1]}' were read as parts of each year. Give the "
            "source `layout: calendar` to confirm it, or `layout: wide` if they are annual series."
        )
        return ({}, "") if layout else (series, doubt)
    words = re.findall(r"\w\w+", folded(f"{block.title} {block.heading}"))
    stems = [word.removesuffix("ly").removesuffix("s") for word in words]
    said = any(kind.fullmatch(stem) for kind in (MONTH, QUARTER) for stem in stems if stem[3:])
    series = _numbered_parts(block.columns)
    if series and (layout == "calendar" or (said and not layout)):
        return series, ""
    placed = _by_position(block.columns)
    if layout:
        return {"": placed} if placed and layout == "calendar" else {}, ""
    if sum(is_half(column.name) for column in block.columns) > max(len(block.columns) / 2, 1):
        return {}, (
            "its columns look like half-years, which no model takes, and were read as annual "
            "series. Give the source `layout: wide` to confirm it."
        )
    some = [column for column in block.columns if part_of_year(column.name)]
    unsure = bool(series) or (
        len(some) > max(len(block.columns) / 2, 2) and not _COULD_BE_NAMES.fullmatch(some[0].name)
    )
    unsure = unsure or rows_run_on(block.columns, block.dates)
    doubt = (
        "its columns were read as annual series. Give the source `layout: wide` to confirm it, or "
        "`layout: calendar` if they are the months or quarters of each year."
    )
    return {}, doubt if unsure else ""


def _in_next_year(columns: list[tuple[Part, Column]], fiscal: bool, source: Source) -> list[Part]:
    """Of columns that run from April to March, say, those after December."""
    parts = [part for part, _ in columns]
    turn = parts.index(min(parts))
    turns = turn > 0 and len(parts) > 2 and parts[turn:] + parts[:turn] == sorted(parts)
    if fiscal and not turns:
        raise InputError(
            "its years are fiscal, and its columns do not say which months they are. Call them "
            "by their months, in order, such as Apr-Jun."
        )
    if turns and not fiscal and source.layout != "calendar":
        raise InputError(
            f"its columns begin with '{columns[0][1].name}', as in a fiscal year. Write the years "
            "like 1990-91, or give the source `layout: calendar` if each row is one calendar year."
        )
    return parts[turn:] if fiscal else []


def unfolded(block: Block, source: Source) -> Block:
    """With a row per month or quarter. Columns of labels are repeated, and totals left out."""
    years = [unmarked(text).removesuffix(".0") for text in block.dates]
    fiscal = all(map(fiscal_year, years))
    annual = fiscal or all(len(year) == 4 and year.isdigit() for year in years)
    series, doubt = _parts(block, source.layout) if annual else ({}, "")
    doubts = (*block.doubts, doubt) if doubt else block.doubts
    if not series:
        if source.layout == "calendar":
            raise InputError("`layout: calendar` needs years beside columns of months or quarters.")
        return replace(block, doubts=doubts)
    parts = sorted({part for columns in series.values() for part in columns})
    later = _in_next_year(list(max(series.values(), key=len).items()), fiscal, source)
    rows = range(len(years))
    columns = [
        Column(
            stem or "value", [own[p].cells[at] if p in own else "" for at in rows for p in parts]
        )
        for stem, own in series.items()
    ]
    used = {id(column) for own in series.values() for column in own.values()}
    skipped = {name: why for name, why in block.skipped.items() if not part_of_year(name)}
    for column in (column for column in block.columns if id(column) not in used):
        if len(set(years)) < len(years) and not any(map(is_number, column.cells)):
            columns.append(replace(column, cells=[cell for cell in column.cells for _ in parts]))
        else:
            total = is_summary(column.name) or is_half(column.name)
            skipped[column.name] = "sums up the others" if total else "one value a year"
    return replace(
        block,
        dates=[part.of(str(int(year[:4]) + (part in later))) for year in years for part in parts],
        places=[place for place in block.places for _ in parts],
        columns=columns,
        skipped=skipped,
        doubts=doubts,
    )
