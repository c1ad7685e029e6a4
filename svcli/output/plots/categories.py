"""Values by name, a row for each: intervals and bars."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from svcli.errors import InputError
from svcli.output.bands import Bands
from svcli.output.plots.frames import labels, numbers, parts, places
from svcli.output.plots.scales import number_ticks
from svcli.output.plots.sheet import (
    EDGE,
    PAGE_WIDTH,
    Options,
    Sheet,
    name_panel,
    require_rows,
    unit_of,
)
from svcli.output.plots.style import MUTED, PALETTE, plain, styled, text_width

_COLUMN_ROWS = 50  # a longer list goes on in another panel
_MOST_ROWS = 2000
_ABOVE, _BELOW = 0.3, 0.4


def _lists(
    lists: Sequence[tuple[str, Sequence[str]]],
    pitch: float,
    options: Options,
    note: str,
    keys: Mapping[str, Artist] | None = None,
) -> tuple[Figure, list[Axes]]:
    """For each title and its names, a panel with the names down its side, `pitch` inches apart."""
    count = sum(len(names) for _, names in lists)
    require_rows(count)
    if count > _MOST_ROWS:
        raise InputError(
            f"The figure would have {count:,} rows, and {_MOST_ROWS:,} is the most that can be "
            "read. Choose fewer."
        )
    longest = max(len(name) for _, names in lists for name in names)
    margin = min(2.2, text_width(max(5, longest), 7))
    heights = [_ABOVE + pitch * (len(names) + 0.4) + _BELOW for _, names in lists]
    columns = min(len(lists), max(2, round(math.sqrt(sum(heights) / 4))))
    cell = max((PAGE_WIDTH - EDGE) / columns, margin + 2.1)
    filled, corners = [0.0] * columns, []
    for height in heights:
        column = filled.index(min(filled))
        corners.append((EDGE + column * cell + margin + 0.05, filled[column] + _ABOVE))
        filled[column] += height
    sheet = Sheet(columns * cell + EDGE, max(filled), options, note, keys)
    panels, width = [], cell - margin - 0.3
    for (title, names), corner, height in zip(lists, corners, heights, strict=True):
        axes = sheet.axes(*corner, width, height - _ABOVE - _BELOW)
        name_panel(axes, title, width)
        # Plain texts are several times cheaper than tick labels.
        side = axes.get_yaxis_transform()
        for row, name in enumerate(names):
            text = plain(name, margin, 7)
            axes.text(-0.05 / width, row, text, transform=side, ha="right", va="center", size=7)
        axes.hlines(range(len(names)), 0, 1, "#EBEBEB", linewidth=0.5, transform=side, zorder=0)
        axes.set(yticks=[], ylim=(len(names) - 0.3, -0.7), xmargin=0.05)
        axes.set_xlabel(plain(unit_of(title, options), width, 7))
        axes.spines["left"].set_visible(False)
        number_ticks(axes.xaxis, max(3, int(width / 0.6)))
        panels.append(axes)
    return sheet.figure, panels


@styled
def interval_plot(
    frame: pd.DataFrame, label: str, panel: str | None = None, **options: Unpack[Options]
) -> Figure:
    """A point and its bands for each row."""
    require_rows(len(frame))
    bands = Bands.among(frame.columns)
    pieces = [
        (name, part.iloc[rows])
        for name, part in parts(frame, panel).items()
        for rows in np.array_split(np.arange(len(part)), math.ceil(len(part) / _COLUMN_ROWS))
    ]
    lists = [(name, ["" if pd.isna(v) else str(v) for v in part[label]]) for name, part in pieces]
    pitch = 0.24 if len(frame) <= 15 else 0.15
    figure, grid = _lists(lists, pitch, options, bands.note("Point", "Bar"))
    first: dict[str, Axes] = {}
    for axes, (name, part) in zip(grid, pieces, strict=True):
        if first.setdefault(name, axes) is not axes:
            axes.sharex(first[name])
        rows = np.arange(len(part))
        for depth, pair in enumerate(bands.pairs, 1):
            low, high = (numbers(part, column) for column in pair)
            axes.hlines(rows, low, high, PALETTE[0], linewidth=2.4 * depth / len(bands.pairs))
        centre = numbers(part, bands.centre)
        axes.plot(centre, rows, "o", color=PALETTE[0], markersize=4, markerfacecolor="white")
    for axes in grid:
        if np.prod(axes.get_xlim()) < 0:
            axes.axvline(0, color=MUTED, linewidth=0.5, zorder=1)
    return figure


@styled
def bar_plot(
    frame: pd.DataFrame,
    label: str,
    value: str,
    group: str | None = None,
    **options: Unpack[Options],
) -> Figure:
    """For each label, a bar per group."""
    names, groups = labels(frame, label), labels(frame, group)
    keys = {
        name: Patch(fc=PALETTE[index % len(PALETTE)], hatch="////" * (index // len(PALETTE)), lw=0)
        for index, name in enumerate(groups)
    }
    pitch = max(0.3 if len(names) <= 10 else 0.16, 0.06 * (len(groups) + 1))
    figure, (axes,) = _lists([("", names)], pitch, options, "", keys if group else None)
    thickness = 0.8 / len(groups)
    frame = frame.assign(_row=places(frame, label))
    for index, (name, part) in enumerate(parts(frame, group).items()):
        rows = numbers(part, "_row") - 0.4 + (index + 0.5) * thickness
        look: dict[str, Any] = {"fc": keys[name].get_facecolor(), "hatch": keys[name].get_hatch()}
        axes.barh(rows, numbers(part, value), thickness, **look)
    axes.axvline(0, color=MUTED, linewidth=0.6)
    axes.set_xlabel(axes.get_xlabel() or plain(value.replace("_", " ")))
    return figure
