"""Draws: their densities, their paths, and histograms of ranks."""

from typing import Unpack

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from svcli.arrays import Array
from svcli.output.plots.frames import labels, numbers, parts
from svcli.output.plots.scales import POSITION, Scale, positioned
from svcli.output.plots.sheet import Options, line_keys, small_multiples, unit_of
from svcli.output.plots.style import INK, pen, plain, styled

_GRID = 256
_BINS = 10


def _known(frame: pd.DataFrame, column: str) -> Array:
    values = numbers(frame, column)
    return values[~np.isnan(values)]


def density(draws: Array) -> tuple[Array, Array]:
    """A binned Gaussian kernel estimate with Silverman's bandwidth, far tails left out."""
    first, lower, upper, last = np.quantile(draws, [0.002, 0.25, 0.75, 0.998])
    spread = min(draws.std(), (upper - lower) / 1.34) or draws.std()
    bandwidth = 0.9 * spread * len(draws) ** -0.2
    low, high = first - 3 * bandwidth, last + 3 * bandwidth
    # Draws that stop at 0 or at 1, as variances and persistences do, get no mass beyond.
    floor, ceiling = low < 0 <= draws.min(), draws.max() <= 1 < high
    counts, edges = np.histogram(draws, _GRID, (0 if floor else low, 1 if ceiling else high))
    step = edges[1] - edges[0]
    kernel = np.exp(-0.5 * (np.arange(-_GRID, _GRID + 1) * step / bandwidth) ** 2)
    padded = np.r_[counts[::-1] * floor, counts, counts[::-1] * ceiling]
    heights = np.convolve(padded, kernel / kernel.sum(), "valid") / (len(draws) * step)
    return edges[:-1] + step / 2, heights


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
            draws, style = _known(part, "value"), pen(lines.index(label))
            if draws.size and np.ptp(draws) <= 1e-10 * np.abs(draws).max():
                axes.axvline(draws[0], **style)
            elif draws.size:
                x, heights = density(draws)
                axes.fill_between(x, heights, facecolor=style["color"], alpha=0.18, linewidth=0)
                axes.plot(x, heights, **style)
        axes.set(yticks=[], ylim=(0, None), ylabel="", xlabel=plain(unit_of(name, options), 2, 7))
        axes.spines["left"].set_visible(False)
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
