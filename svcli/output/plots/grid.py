"""Bands for every pair of a row and a column, as impulse responses are shown."""

from functools import partial
from typing import TypeVar, Unpack

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from svcli.arrays import Array
from svcli.output.bands import Bands
from svcli.output.plots.frames import labels, numbers, parts, places
from svcli.output.plots.lines import draw_bands, draw_lines, draw_zero, legible
from svcli.output.plots.scales import POSITION, Scale, draw_spans, number_ticks, positioned
from svcli.output.plots.sheet import (
    EDGE,
    PAGE_WIDTH,
    Options,
    Sheet,
    line_keys,
    name_panel,
    require_rows,
    shading_note,
    small_multiples,
    unit_of,
)
from svcli.output.plots.style import MUTED, plain, styled, text_width

_MOST_FULL = 5  # rows or columns of panels that each have their own axes
_MOST_BLOCKS = 3
_STRIDE = 1.14  # from one light panel to the next, in panel widths
_Position = TypeVar("_Position", float, Array)


@styled
def band_grid(
    frame: pd.DataFrame,
    x: str,
    row: str,
    column: str,
    line: str | None = None,
    **options: Unpack[Options],
) -> Figure:
    """A matrix of panels; or, with few columns and many rows, a block of panels per column."""
    require_rows(len(frame))
    grid = _Grid(frame, x, row, column, line, options)
    rows, columns = len(grid.rows), len(grid.columns)
    if columns == 1 or (columns <= _MOST_BLOCKS and rows > _MOST_FULL + 1):
        return grid.blocks()
    return grid.full() if columns <= _MOST_FULL and rows <= _MOST_FULL + 1 else grid.light()


class _Grid:
    """One frame, and three ways to lay it out."""

    def __init__(
        self, frame: pd.DataFrame, x: str, row: str, column: str, line: str | None, options: Options
    ) -> None:
        self.row, self.column, self.line, self.options = row, column, line, options
        self.rows, self.columns = labels(frame, row), labels(frame, column)
        self.lines = labels(frame, line)
        self.bands = legible(Bands.among(frame.columns), self.lines)
        self.frame, self.scale = positioned(frame, x)

    def _fill(self, panels: list[Axes]) -> None:
        """Draw on panels listed column by column."""
        for number, block in enumerate(parts(self.frame, self.column).values()):
            for name, part in parts(block, self.row).items():
                axes = panels[number * len(self.rows) + self.rows.index(name)]
                draw_lines(axes, part, self.bands, self.line, self.lines)
                draw_zero(axes)

    def _sheet(self, width: float, height: float, remark: str = "") -> Sheet:
        note = f"Rows: {self.row}. Columns: {self.column}. {remark}{self.bands.note()}"
        note += shading_note(self.scale, self.options)
        return Sheet(width, height, self.options, note, line_keys(self.lines))

    def blocks(self) -> Figure:
        figure, panels = small_multiples(
            self.rows,
            self.options,
            self.scale,
            self.bands.note(),
            line_keys(self.lines),
            blocks=[f"{self.column.capitalize()}: {name}" for name in self.columns],
        )
        self._fill(panels)
        return figure

    def full(self) -> Figure:
        left, above, gap, height = 0.4, 0.3, 0.5, 1.1
        width = max(1.1, (PAGE_WIDTH - left - EDGE) / len(self.columns) - gap)
        stride = height + 0.3
        sheet = self._sheet(
            left + len(self.columns) * (width + gap) + EDGE, above + len(self.rows) * stride + 0.1
        )
        panels = []
        for j, column in enumerate(self.columns):
            for i, row in enumerate(self.rows):
                axes = sheet.axes(left + gap + j * (width + gap), above + i * stride, width, height)
                number_ticks(axes.yaxis, 4)
                self.scale.apply(axes.xaxis, width, named=i == len(self.rows) - 1)
                draw_spans(axes, self.scale.episodes(self.options.get("shade")))
                if i == 0:
                    name_panel(axes, column, width + 0.3, centred=True)
                if j == 0:
                    self._name_row(axes, row, stride, 0.5 / width)
                panels.append(axes)
        self._fill(panels)
        return sheet.figure

    def _name_row(self, axes: Axes, row: str, inches: float, offset: float) -> None:
        unit = plain(unit_of(row, self.options), inches, 7)
        size = 8.5 if text_width(len(row), 8.5) <= inches else 7
        axes.set_ylabel(unit)
        axes.yaxis.set_label_coords(-offset * 0.92, 0.5)
        axes.annotate(
            plain(row, inches, size, lines=2),
            (-offset, 0.5),
            (-8 if unit else 0, 0),
            xycoords="axes fraction",
            textcoords="offset points",
            rotation=90,
            ha="right",
            va="center",
            size=size,
        )

    def light(self) -> Figure:
        """One set of axes for a whole row, its panels side by side on a common scale."""
        count = len(self.columns)
        longest = max(len(text) for row in self.rows for text in (row, unit_of(row, self.options)))
        name_width = min(1.5, text_width(max(5, longest)))
        left = EDGE + name_width + 0.55
        step = max(0.55 if count > 24 else 0.7, (PAGE_WIDTH - left - EDGE) / count)
        height = min(0.9, 0.68 * step) if len(self.rows) > 3 else 1.0
        stride, width = height + 0.12, step / _STRIDE
        heading = text_width(max(map(len, self.columns)), 7.5)
        slanted = heading > step
        above = 0.15 + 0.65 * min(heading, 1.8) if slanted else 0.25
        sheet = self._sheet(
            left + count * step + EDGE + 0.7 * slanted,
            above + len(self.rows) * stride + 0.3,
            "Panels in a row share a scale. ",
        )
        frame = self.frame.assign(_column=places(self.frame, self.column))
        starts = np.arange(count) * _STRIDE
        for i, (row, part) in enumerate(parts(frame, self.row).items()):
            axes = sheet.axes(left, above + i * stride, count * step, height)
            self._draw_row(axes, part)
            unit = plain(unit_of(row, self.options), name_width, 7)
            write = partial(axes.text, -0.5 / (count * step), transform=axes.transAxes, ha="right")
            write(0.5, plain(row, name_width, lines=2), va="bottom" if unit else "center")
            write(0.45, unit, va="top", color=MUTED, size=7)
        top = sheet.figure.axes[0]
        for start, column in zip(starts, self.columns, strict=True):
            top.text(
                start + (0.3 if slanted else 0.5),
                1 + 0.05 / height,
                plain(column, 1.8, 7.5),
                transform=top.get_xaxis_transform(),
                size=7.5,
                rotation=40 * slanted,
                rotation_mode="anchor",
                ha="left" if slanted else "center",
                va="bottom",
            )
        ticks = self.scale.ticks(width)
        shown = {
            start + share: label
            for start in starts
            for tick, label in ticks.items()
            if (share := _share(self.scale, tick)) < 0.93
        }
        axes.set_xticks(list(shown), list(shown.values()))
        axes.set_xlabel(plain(self.scale.name))
        return sheet.figure

    def _draw_row(self, axes: Axes, frame: pd.DataFrame) -> None:
        starts = np.arange(len(self.columns)) * _STRIDE
        for name, part in parts(frame, self.line).items():
            x = numbers(part, "_column") * _STRIDE + _share(self.scale, numbers(part, POSITION))
            order = np.argsort(x)
            # A NaN between panels lets a single path draw the whole row.
            breaks = np.flatnonzero(np.diff(numbers(part, "_column")[order])) + 1
            values = {
                column: np.insert(numbers(part, column)[order], breaks, np.nan)
                for column in self.bands.columns
            }
            x = np.insert(x[order], breaks, np.nan)
            draw_bands(axes, x, values, self.bands, self.lines.index(name), len(self.lines) > 1)
        for path in axes.lines:
            path.set(linewidth=0.9, marker="o" if len(self.scale.points) == 1 else "")
        axes.hlines(0 * starts, starts, starts + 1, MUTED, linewidth=0.4, zorder=1.8)
        episodes = self.scale.episodes(self.options.get("shade"))
        shares = [(_share(self.scale, a), _share(self.scale, b)) for a, b in episodes]
        spans = [(start + a, start + b) for start in starts for a, b in shares]
        draw_spans(axes, spans)
        axes.vlines(starts, 0, 1, "#BBBBBB", linewidth=0.4, transform=axes.get_xaxis_transform())
        axes.set_xlim(0, len(starts) * _STRIDE)
        axes.set_xticks([])
        axes.spines["bottom"].set_visible(False)
        number_ticks(axes.yaxis, 3)
        axes.yaxis.set_label_coords(0, 0.5)


def _share(scale: Scale, position: _Position) -> _Position:
    """How far along the axis a position is, from 0 to 1."""
    low, high = scale.limits
    return (position - low) / (high - low)
