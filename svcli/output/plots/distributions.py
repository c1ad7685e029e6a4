"""Draws: their densities, their paths, and histograms of ranks."""

from itertools import product
from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from svcli.analysis.densities import density
from svcli.arrays import Array
from svcli.output.plots.frames import labels, numbers, parts
from svcli.output.plots.scales import POSITION, Scale, positioned
from svcli.output.plots.sheet import Options, line_keys, small_multiples, unit_of
from svcli.output.plots.style import INK, MUTED, pen, plain, styled

_BINS = 10
_MOST_ACROSS = 6


def _known(frame: pd.DataFrame, column: str) -> Array:
    values = numbers(frame, column)
    return values[~np.isnan(values)]


def _draw_density(axes: Axes, x: Array, heights: Array, index: int) -> None:
    """A lone point is a constant."""
    style = pen(index)
    if len(x) == 1:
        axes.axvline(x[0], **style)
    else:
        axes.fill_between(x, heights, facecolor=style["color"], alpha=0.18, linewidth=0)
        axes.plot(x, heights, **style)


def _without_heights(axes: Axes, unit: str) -> None:
    axes.set(yticks=[], ylim=(0, None), ylabel="", xlabel=plain(unit, 2, 7))
    axes.spines["left"].set_visible(False)


@styled
def density_panels(
    frame: pd.DataFrame, panel: str | None, line: str | None = None, **options: Unpack[Options]
) -> Figure:
    """The density of the column `value`, with the chains pooled."""
    panels, lines = parts(frame, panel), labels(frame, line)
    note = "Kernel densities of the draws."
    figure, grid = small_multiples(list(panels), options, None, note, line_keys(lines))
    for axes, (name, rows) in zip(grid, panels.items(), strict=True):
        for label, part in parts(rows, line).items():
            draws = _known(part, "value")
            if draws.size and np.ptp(draws) <= 1e-10 * np.abs(draws).max():
                _draw_density(axes, draws[:1], draws[:1], lines.index(label))
            elif draws.size:
                _draw_density(axes, *density(draws), lines.index(label))
        _without_heights(axes, unit_of(name, options))
    return figure


@styled
def response_density_grid(
    frame: pd.DataFrame, line: str | None = None, **options: Unpack[Options]
) -> Figure:
    """The column `density` against `value`: a block for each shock, with horizons across."""
    shocks, responses, horizons = (labels(frame, key) for key in ("shock", "response", "horizon"))
    lines, note = labels(frame, line), "Kernel densities of the draws. Dotted line: zero."
    figure, grid = small_multiples(
        [f"{response}, horizon {horizon}" for response, horizon in product(responses, horizons)],
        options, None, note, line_keys(lines), blocks=[f"Shock: {name}" for name in shocks],
        columns=len(horizons) if 1 < len(horizons) <= _MOST_ACROSS else None, heights=False,
    )  # fmt: skip
    panels = dict(zip(product(shocks, responses, horizons), grid, strict=True))
    for key, rows in frame.groupby(["shock", "response", "horizon"], observed=True):
        axes = panels[str(key[0]), str(key[1]), str(key[2])]
        for label, part in parts(rows, line).items():
            _draw_density(
                axes, numbers(part, "value"), numbers(part, "density"), lines.index(label)
            )
        if rows["density"].isna().all() and (constants := _known(rows, "value")).size:
            room = np.abs(constants).max() or 1.0
            axes.set(xticks=constants, xlim=(constants.min() - room, constants.max() + room))
        limits = axes.get_xlim()
        axes.axvline(0, color=MUTED, linewidth=0.7, linestyle=":")
        axes.set_xlim(limits)
    for (_, response, _), axes in panels.items():
        _without_heights(axes, unit_of(response, options))
    return figure


@styled
def trace_panels(frame: pd.DataFrame, panel: str | None, **options: Unpack[Options]) -> Figure:
    """The column `value` by `draw`, a line for each `chain`."""
    frame, scale = positioned(frame, "draw")
    panels, chains = parts(frame, panel), labels(frame, "chain")
    keys = line_keys([f"chain {chain}" for chain in chains])
    figure, grid = small_multiples(list(panels), options, scale, keys=keys)
    for axes, rows in zip(grid, panels.values(), strict=True):
        for chain, part in parts(rows.sort_values(POSITION), "chain").items():
            path = numbers(part, POSITION), numbers(part, "value")
            axes.plot(*path, linewidth=0.4, alpha=0.75, **pen(chains.index(chain)))
    return figure


@styled
def histogram_panels(
    frame: pd.DataFrame,
    panel: str | None,
    value: str,
    line: str | None = None,
    **options: Unpack[Options],
) -> Figure:
    """Histograms on [0, 1], against the level that uniform values would have."""
    panels, lines = parts(frame, panel), labels(frame, line)
    edges = np.linspace(0, 1, _BINS + 1)
    scale = Scale(value.upper() if value == "pit" else value, edges, {})
    note = f"Density in {_BINS} bins. Dashed line: the uniform level."
    figure, grid = small_multiples(list(panels), options, scale, note, line_keys(lines))
    width = 0.9 / _BINS / max(1, len(lines))
    for axes, rows in zip(grid, panels.values(), strict=True):
        for label, part in parts(rows, line).items():
            counts, index = np.histogram(_known(part, value), edges)[0], lines.index(label)
            left = edges[:-1] + 0.05 / _BINS + index * width
            # Steps that drop to zero between bins: one artist for all the bars.
            heights = np.c_[counts * _BINS / max(1, counts.sum()), np.zeros(_BINS)].ravel()
            sides = np.c_[left, left + width].ravel()
            axes.fill_between(sides, heights, step="post", fc=pen(index)["color"], alpha=0.8, lw=0)
        axes.axhline(1, color=INK, linewidth=0.8, linestyle="--")
        axes.set_ylim(0, max(1.5, axes.get_ylim()[1]))
    return figure
