"""Parts of a whole as stacked areas."""

from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from svcli.arrays import Array
from svcli.output.plots.frames import labels, numbers, parts, places
from svcli.output.plots.lines import draw_zero, left_out_note
from svcli.output.plots.scales import POSITION, positioned
from svcli.output.plots.sheet import Options, small_multiples
from svcli.output.plots.style import INK, PALE, PALETTE, plain, styled, text_width

_LARGEST = 4  # components that a panel names when there are too many for one legend


@styled
def stacked_panels(
    frame: pd.DataFrame,
    x: str,
    panel: str | None,
    component: str,
    value: str = "mean",
    total: bool = False,
    **options: Unpack[Options],
) -> Figure:
    """Components stacked above and below zero; `total` adds their sum as a line."""
    names = labels(frame, component)
    note = f"Areas: {'median' if value == 'q50' else value} by {component}."
    note += left_out_note(frame, value)
    frame, scale = positioned(frame.assign(_component=places(frame, component)), x)
    panels = parts(frame, panel)
    pooled = len(names) > len(PALETTE)
    keys: dict[str, Artist] = {}
    aside = 0.0
    if pooled:
        note += f" Each panel names its {_LARGEST} largest; colours differ between panels."
        aside = 0.2 + min(1.1, text_width(max(5, *map(len, names)), 6.5))
    else:
        keys = {name: Patch(color=colour) for name, colour in zip(names, PALETTE, strict=False)}
    if total:
        keys["sum" if "total" in keys else "total"] = Line2D([], [], color=INK)
    figure, grid = small_multiples(
        list(panels), options, scale, note, keys, shade_over=True, aside=aside
    )
    for axes, part in zip(grid, panels.values(), strict=True):
        points, where = np.unique(numbers(part, POSITION), return_inverse=True)
        layers = np.zeros((len(names), len(points)))
        rows = numbers(part, "_component").astype(int)
        np.add.at(layers, (rows, where), np.nan_to_num(numbers(part, value)))
        if len(points) == 1:
            points, layers = points + np.array([-0.4, 0.4]), layers.repeat(2, axis=1)
        if total:
            axes.plot(points, layers.sum(axis=0), color=INK, linewidth=0.7)
        colours = list(PALETTE[: len(names)])
        if pooled:
            order = np.argsort(-np.abs(layers).sum(axis=1), kind="stable")
            largest, rest = order[:_LARGEST], order[_LARGEST:]
            layers = np.vstack([layers[largest], layers[rest].sum(axis=0)])
            colours = [*PALETTE[:_LARGEST], PALE]
            _name_layers(axes, [*(names[index] for index in largest), "other"], colours, aside)
        _stack(axes, points, layers, colours)
    return figure


def _stack(axes: Axes, x: Array, layers: Array, colours: list[str]) -> None:
    for side in (layers.clip(min=0), layers.clip(max=0)):
        for layer, edge, colour in zip(side, side.cumsum(axis=0), colours, strict=True):
            if layer.any():
                axes.fill_between(x, edge - layer, edge, facecolor=colour, linewidth=0)
    if (layers < 0).any():
        draw_zero(axes)
    elif layers.any():
        axes.set_ylim(0, layers.sum(axis=0).max() * 1.001)


def _name_layers(axes: Axes, names: list[str], colours: list[str], inches: float) -> None:
    """A key beside the panel, in the order of the stack."""
    for index, (name, colour) in enumerate(zip(names, colours, strict=True)):
        for text, shift, ink in (("■", 3, colour), (plain(name, inches - 0.2, 6.5), 11, INK)):
            axes.annotate(
                text,
                (1, 0.5),
                (shift, 10 * (index - len(names) // 2)),
                xycoords="axes fraction",
                textcoords="offset points",
                va="center",
                size=6.5,
                color=ink,
            )
