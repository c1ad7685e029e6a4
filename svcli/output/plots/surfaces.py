"""A value over two axes, in colour."""

from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from svcli.arrays import Array
from svcli.output.plots.frames import numbers, parts
from svcli.output.plots.scales import POSITION, Scale, number_ticks, positioned, positions
from svcli.output.plots.sheet import Options, small_multiples, unit_of
from svcli.output.plots.style import plain, styled


def _edges(points: Array) -> Array:
    if len(points) == 1:
        return np.linspace(points[0] - 0.5, points[0] + 0.5, 2)
    middles = (points[1:] + points[:-1]) / 2
    return np.concatenate([2 * points[:1] - middles[:1], middles, 2 * points[-1:] - middles[-1:]])


@styled
def heatmap(
    frame: pd.DataFrame,
    x: str,
    y: str,
    value: str,
    panel: str | None = None,
    **options: Unpack[Options],
) -> Figure:
    """Red above zero and blue below, with a colour scale for each panel."""
    frame, across = positioned(frame, x)
    up = Scale.of(frame[y])
    panels = parts(frame, panel)
    note = f"Colour: {'median' if value == 'q50' else value}, red above zero and blue below."
    figure, grid = small_multiples(list(panels), options, across, note, shade_over=True, aside=0.6)
    x_edges, y_edges = _edges(across.points), _edges(up.points)
    for axes, (name, part) in zip(grid, panels.items(), strict=True):
        cells = np.full((len(up.points), len(across.points)), np.nan)
        rows = np.searchsorted(up.points, positions(part[y]))
        cells[rows, np.searchsorted(across.points, numbers(part, POSITION))] = numbers(part, value)
        reach = np.abs(np.nan_to_num(cells)).max() or 1.0
        axes.pcolormesh(
            x_edges, y_edges, cells, cmap="RdBu_r", vmin=-reach, vmax=reach, rasterized=True
        )
        width, height = axes.get_position().size * figure.get_size_inches()
        up.apply(axes.yaxis, height)
        axes.set(xlim=x_edges[[0, -1]], ylim=y_edges[[0, -1]])
        axes.yaxis.set_label_coords(-(0.45 if up.dates else 0.28) / width, 0.5)
        # A strip of the colours: a tenth of the cost of a colorbar.
        key = axes.inset_axes((1 + 0.06 / width, 0, 0.07 / width, 1), xticks=[])
        levels = np.linspace(-reach, reach, 65)
        key.pcolormesh([0, 1], levels, levels[1:, None], cmap="RdBu_r", rasterized=True)
        key.spines[:].set_visible(False)
        key.yaxis.tick_right()
        key.yaxis.set_label_position("right")
        key.set_ylabel(plain(unit_of(name, options), height + 0.5, 7))
        number_ticks(key.yaxis)
    return figure
