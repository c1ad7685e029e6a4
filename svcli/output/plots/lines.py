"""Lines with bands, a panel for each series."""

from collections.abc import Mapping, Sequence
from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from svcli.arrays import Array
from svcli.output.bands import Bands
from svcli.output.plots.frames import labels, numbers, parts
from svcli.output.plots.scales import POSITION, Scale, positioned, positions
from svcli.output.plots.sheet import Options, line_keys, small_multiples
from svcli.output.plots.style import INK, MUTED, PALETTE, pen, styled

_MOST_BANDED = 4  # more overlaid bands than this hide one another


def legible(bands: Bands, lines: Sequence[str]) -> Bands:
    """As many of the bands as can be told apart when `lines` are overlaid."""
    if len(lines) == 1:
        return bands
    return Bands(bands.centre, bands.pairs[-1:] if len(lines) <= _MOST_BANDED else ())


def draw_bands(
    axes: Axes,
    x: Array,
    values: Mapping[str, Array],
    bands: Bands,
    index: int = 0,
    overlaid: bool = False,
) -> None:
    """One line and its bands, in the pen numbered `index`."""
    style = pen(index)
    alpha = 0.16 if overlaid else min(0.25, 0.7 / max(1, len(bands.pairs)))
    lone = np.isfinite(x).sum() == 1
    for low, high in bands.pairs:
        if lone:
            axes.vlines(x, values[low], values[high], style["color"], alpha=alpha, linewidth=8)
        else:
            axes.fill_between(x, values[low], values[high], fc=style["color"], alpha=alpha, lw=0)
    width = 1.1 if len(x) <= 100 else 0.8
    axes.plot(x, values[bands.centre], lw=width, marker="o" * int(lone), markersize=3, **style)


def left_out_note(frame: pd.DataFrame, drawn: str) -> str:
    """What the column that is `drawn` leaves out, if anything."""
    if drawn != "mean" or not (share := frame.attrs.get("left_out")):
        return ""
    return f" Means leave out explosive draws: at most {100 * share:.2g}% of all the draws."


def draw_zero(axes: Axes) -> None:
    axes.axhline(0, color=MUTED, linewidth=0.5, zorder=1.8)


def draw_lines(
    axes: Axes, frame: pd.DataFrame, bands: Bands, line: str | None, lines: Sequence[str]
) -> None:
    """A panel's rows, in the pens that `lines` have throughout the figure."""
    for name, part in parts(frame, line).items():
        x = numbers(part, POSITION)
        order = np.argsort(x, kind="stable")
        values = {column: numbers(part, column)[order] for column in bands.columns}
        draw_bands(axes, x[order], values, bands, lines.index(name), len(lines) > 1)


@styled
def band_panels(
    frame: pd.DataFrame,
    x: str,
    panel: str | None,
    line: str | None = None,
    zero: bool = False,
    limits: tuple[float, float] | None = None,
    value: str | None = None,
    **options: Unpack[Options],
) -> Figure:
    """Bands against `x`, or the column `value` alone; `limits` fixes the vertical range."""
    lines = labels(frame, line)
    bands = legible(Bands.among(frame.columns, value), lines)
    frame, scale = positioned(frame, x)
    panels = parts(frame, panel)
    figure, grid = small_multiples(list(panels), options, scale, bands.note(), line_keys(lines))
    for axes, part in zip(grid, panels.values(), strict=True):
        draw_lines(axes, part, bands, line, lines)
        if zero:
            draw_zero(axes)
        if limits is not None:
            # A line that rests on a limit stays in sight.
            margin = 0.02 * (limits[1] - limits[0])
            axes.set_ylim(limits[0] - margin, limits[1] + margin)
    return figure


@styled
def fan_chart(
    history: pd.DataFrame,
    frame: pd.DataFrame,
    fixed: pd.DataFrame | None = None,
    **options: Unpack[Options],
) -> Figure:
    """Forecast bands that open from the data, whose last periods are shown.

    `fixed` has the `variable` and `date` of the cells to mark as a scenario's.
    """
    marked = set() if fixed is None else set(zip(fixed["variable"], fixed["date"], strict=True))
    bands = Bands.among(frame.columns)
    note = "Black: data. " + bands.note("Blue line") + left_out_note(frame, bands.centre)
    frame, ahead = positioned(frame, "date")
    before = positions(history["date"]) < ahead.limits[0] + (len(ahead.points) == 1)
    past = history[before].tail(max(20, 3 * len(ahead.points)))
    scale = Scale.of(pd.concat([past["date"].astype(str), frame["date"].astype(str)]))
    panels = parts(frame.sort_values(POSITION, kind="stable"), "variable")
    note += " Dots: fixed by the scenario." * any(name in panels for name, _ in marked)
    figure, grid = small_multiples(list(panels), options, scale, note)
    dates = positions(past["date"])
    for axes, (name, part) in zip(grid, panels.items(), strict=True):
        x = numbers(part, POSITION)
        values = {column: numbers(part, column) for column in bands.columns}
        if any(dots := [(name, date) in marked for date in part["date"]]):
            axes.plot(
                x[dots],
                values[bands.centre][dots],
                "o",
                c=PALETTE[1],
                ms=3,
                zorder=3,
                clip_on=False,
            )
        if name in past and len(past):
            data = numbers(past, name)
            axes.plot(dates, data, color=INK, linewidth=0.9)
            axes.axvline(dates[-1], color=MUTED, linewidth=0.5, linestyle=":")
            x = np.r_[dates[-1], x]
            values = {column: np.r_[data[-1], path] for column, path in values.items()}
        draw_bands(axes, x, values, bands)
    return figure
