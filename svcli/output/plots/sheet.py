"""The page: title, panels, legend and note, placed in inches.

matplotlib's layout engines measure every label several times, which is most of the cost of a
figure with many panels. Fixed margins and names fitted to them cost nothing.
"""

import math
from collections.abc import Mapping, Sequence
from typing import TypedDict

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from svcli.errors import InputError
from svcli.output.plots.scales import Scale, draw_spans, number_ticks
from svcli.output.plots.style import MUTED, pen, plain, text_width

PAGE_WIDTH = 7.0
EDGE = 0.12
_MOST_PANELS = 400
_LEFT, _RIGHT, _ABOVE, _BELOW = 0.64, 0.1, 0.26, 0.24


class Options(TypedDict, total=False):
    """What every figure accepts."""

    title: str | None
    subtitle: str | None
    units: Mapping[str, str] | None  # by panel name; "" for a figure's only panel
    shade: pd.Series | None  # 0 or 1 by period; drawn where the axis is of dates


def unit_of(name: str, options: Options) -> str:
    return (options.get("units") or {}).get(name, "")


def line_keys(names: Sequence[str]) -> dict[str, Artist]:
    """Legend entries for overlaid lines; none for a single line with no name."""
    if list(names) == [""]:
        return {}
    return {name: Line2D([], [], linewidth=1.6, **pen(index)) for index, name in enumerate(names)}


def require_rows(count: int) -> None:
    if not count:
        raise InputError("There is nothing to plot: the table has no rows.")


class Sheet:
    """A figure with room of a given size between its title and its legend and note."""

    def __init__(
        self,
        width: float,
        height: float,
        options: Options,
        note: str = "",
        keys: Mapping[str, Artist] | None = None,
    ) -> None:
        size = min(14, 8 * math.sqrt(max(1, width / PAGE_WIDTH)))
        leading = size / 55
        title = plain(options.get("title") or "", width * 1.1, size * 1.35, lines=3)
        subtitle = plain(options.get("subtitle") or "", width * 1.1, size, lines=3)
        note = plain(note, width * 1.1, size * 0.9, lines=4)
        keys = keys or {}
        names = [plain(name, 3.2) for name in keys]
        entry = text_width(max(map(len, names), default=0), size) + size * 0.05
        rows = math.ceil(len(names) / max(1, int(width / entry)))
        under_title = EDGE / 2 + (len(title.splitlines()) + 0.4) * leading * 1.35 * bool(title)
        self._top = under_title + len(subtitle.splitlines()) * leading
        under_legend = EDGE + len(note.splitlines()) * leading * 0.9
        self.width = width
        self.height = self._top + height + (rows + 0.6 * bool(rows)) * leading * 1.1 + under_legend
        self.figure = Figure(figsize=(self.width, self.height))
        left = EDGE / width
        if title:
            top = 1 - EDGE / self.height
            self.figure.suptitle(title, x=left, y=top, ha="left", size=size * 1.35, weight="bold")
        if subtitle:
            top = 1 - under_title / self.height
            self.figure.text(left, top, subtitle, va="top", size=size, c=MUTED)
        if note:
            self.figure.text(left, 0.07 / self.height, note, va="bottom", size=size * 0.9, c=MUTED)
        if keys:
            legend = self.figure.legend(
                list(keys.values()),
                ["entry"] * len(names),
                loc="lower center",
                bbox_to_anchor=(0.5, under_legend / self.height),
                ncols=math.ceil(len(names) / rows),
                fontsize=size,
                borderaxespad=0,
                columnspacing=1.4,
                handlelength=1.6,
                handletextpad=0.5,
            )
            # Named afterwards, since a legend drops a label that starts with an underscore.
            for text, name in zip(legend.get_texts(), names, strict=True):
                text.set_text(name)

    def _place(self, left: float, down: float) -> tuple[float, float]:
        return left / self.width, 1 - (self._top + down) / self.height

    def axes(self, left: float, down: float, width: float, height: float) -> Axes:
        """A panel whose top left corner is `down` inches below the title."""
        corner = self._place(left, down + height)
        return self.figure.add_axes((*corner, width / self.width, height / self.height))

    def heading(self, text: str, down: float) -> None:
        name = plain(text, self.width, 9.5)
        self.figure.text(*self._place(EDGE, down), name, size=9.5, weight="bold", va="top")


def shading_note(scale: Scale | None, options: Options) -> str:
    shade = options.get("shade")
    if shade is None or scale is None or not scale.episodes(shade):
        return ""
    return f" Grey bars: {shade.name or 'recessions'}."


def name_panel(axes: Axes, name: str, inches: float, centred: bool = False) -> None:
    """A title that takes two smaller lines when one will not hold it."""
    size = 8.5 if text_width(len(name), 8.5) <= inches else 7
    text = plain(name, inches, size, lines=2)
    axes.set_title(text, loc="center" if centred else "left", pad=3, fontsize=size)


def _columns(count: int) -> int:
    if count <= 3:
        return 1
    return 2 if count in (4, 5, 6, 8) else max(3, round(math.sqrt(count * 0.7)))


def small_multiples(
    names: Sequence[str],
    options: Options,
    scale: Scale | None = None,
    note: str = "",
    keys: Mapping[str, Artist] | None = None,
    *,
    blocks: Sequence[str] = ("",),
    shade_over: bool = False,
    aside: float = 0,
    columns: int | None = None,
    heights: bool = True,
) -> tuple[Figure, list[Axes]]:
    """A titled panel for each name, repeated under each heading in `blocks`.

    `aside` is room kept at the right of every panel. Without `heights`, the room of the vertical
    axis goes to the panel, and there is room under it for a label.
    """
    count, total = len(names), len(names) * len(blocks)
    require_rows(count if scale is None else min(count, len(scale.points)))
    if total > _MOST_PANELS:
        raise InputError(
            f"The figure would have {total:,} panels, and {_MOST_PANELS} is the most "
            "that can be read. Choose fewer series."
        )
    dated = scale is not None and bool(scale.dates)
    columns = columns or (count if count <= 3 and not dated else min(count, _columns(total)))
    # Ticks are most of a panel's cost, and a horizon needs none but at the foot of a column.
    sparing = total > 30 and not dated
    rows = math.ceil(count / columns)
    cell_width = max((PAGE_WIDTH - EDGE) / columns, 2.0 + aside)
    cell_height = 3.3 if count == 1 else 1.9 if rows <= 3 else 1.5
    left, below = (_LEFT, _BELOW) if heights else (_RIGHT * 2, _BELOW + 0.14)
    width, height = cell_width - left - _RIGHT - aside, cell_height - _ABOVE - below
    heading = 0.24 * any(blocks)
    block_height = heading + rows * cell_height + 0.14 * (not dated)
    note = (note + shading_note(scale, options)).strip()
    sheet = Sheet(columns * cell_width + EDGE, len(blocks) * block_height, options, note, keys)
    spans = scale.episodes(options.get("shade")) if scale else []
    panels = []
    for number, block in enumerate(blocks):
        if block:
            sheet.heading(block, number * block_height + 0.08)
        for index, name in enumerate(names):
            row, column = divmod(index, columns)
            down = number * block_height + heading + row * cell_height + _ABOVE
            axes = sheet.axes(EDGE / 2 + column * cell_width + left, down, width, height)
            name_panel(axes, name, width + aside + 0.3)
            number_ticks(axes.yaxis, 6 if count == 1 else 4)
            axes.set_ylabel(plain(unit_of(name, options), height + 0.5, 7))
            # A given place spares matplotlib from measuring the ticks for an empty label.
            if not axes.get_ylabel():
                axes.yaxis.set_label_coords(0, 0.5)
            if scale is None:
                number_ticks(axes.xaxis, max(3, int(width / 0.8)))
            elif sparing and index < count - columns:
                axes.set(xlim=scale.limits, xticks=[])
            else:
                scale.apply(axes.xaxis, width, named=index >= count - columns)
            axes.xaxis.set_label_coords(0.5, -0.2 / height)
            draw_spans(axes, spans, shade_over)
            panels.append(axes)
    return sheet.figure, panels
