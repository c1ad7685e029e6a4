"""A paper's figures beside ours, as a small picture for its page in docs/replications."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from svcli.output.plots.style import INK, PALETTE, styled

PAGES = Path(__file__).resolve().parent.parent / "docs" / "replications"
THEIRS, OURS = INK, PALETTE[0]


@styled
def save_picture(
    name: str, draw: Callable[[Sequence[Axes]], None], rows: int = 1, columns: int = 1,
    height: float = 2.0,
) -> None:  # fmt: skip
    """`draw` fills the panels, row by row, each `height` inches tall. Labels make one legend."""
    figure = Figure(figsize=(7.2, rows * height + 0.3), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False).flat)
    draw(panels)
    pairs = (zip(*panel.get_legend_handles_labels(), strict=True) for panel in panels)
    if legend := {label: handle for pair in pairs for handle, label in pair}:
        figure.legend(legend.values(), legend, loc="outside lower center", ncols=4)
    figure.savefig(PAGES / f"{name}.png", dpi=120)


def beside(
    panel: Axes, title: str, labels: Sequence[str], figures: Mapping[str, ArrayLike]
) -> None:
    """A row for each label, and a dot for each of `figures`, of which the first is the paper's.

    Each has a value for each label, or a (value, lower, upper) for each. NaN is left out.
    """
    shifts = 0.2 * (np.arange(len(figures)) - (len(figures) - 1) / 2)
    for (name, given), shift, colour in zip(
        figures.items(), shifts, (THEIRS, *PALETTE), strict=False
    ):
        values, places = np.reshape(given, (len(labels), -1)), np.arange(len(labels)) + shift
        panel.plot(values[:, 0], places, "o", color=colour, markersize=3.5, label=name)
        if values.shape[1] == 3:
            panel.hlines(places, values[:, 1], values[:, 2], color=colour)
    panel.set_yticks(range(len(labels)), labels)
    panel.set(title=title, ylim=(len(labels) - 0.5, -0.5))
    panel.margins(x=0.1)
