"""Colours, type and lettering that all figures share."""

import textwrap
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib.style

from svcli.output.cells import printable

# Okabe and Ito's colours, with a wine and an indigo from Paul Tol's in place of their black.
PALETTE = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#882255",
    "#F0E442",
    "#332288",
)
INK, MUTED, PALE = "#222222", "#666666", "#CCCCCC"

_SETTINGS: dict[str, Any] = {
    "font.size": 8,
    "text.color": INK,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.labelcolor": MUTED,
    "axes.labelsize": 7,
    "axes.labelpad": 2,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titley": 1,  # spares matplotlib from measuring the ticks to place a title
    "axes.xmargin": 0,
    "lines.linewidth": 1.1,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "svcli",
    **{
        f"{axis}tick.{key}": value
        for axis in "xy"
        for key, value in {
            "color": MUTED,
            "labelcolor": INK,
            "labelsize": 7,
            "major.size": 2.5,
            "major.width": 0.6,
            "major.pad": 2,
        }.items()
    },
}

P = ParamSpec("P")
R = TypeVar("R")


def styled(function: Callable[P, R]) -> Callable[P, R]:
    """Run `function` under the house style, whatever the user's matplotlibrc says."""

    @wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        with matplotlib.style.context(["default", _SETTINGS]):
            return function(*args, **kwargs)

    return wrapper


def pen(index: int) -> dict[str, Any]:
    """The colour of a line, and its dashes once the colours that show on white run out."""
    colours = PALETTE[:7]
    lap, colour = divmod(index, len(colours))
    return {"color": colours[colour], "linestyle": ("-", "--", ":", "-.")[lap % 4]}


def text_width(characters: int, size: float = 8) -> float:
    """Inches that a name takes, allowing for capitals."""
    return characters * size * 0.0088


def plain(text: object, inches: float = 100, size: float = 8, lines: int = 1) -> str:
    """`text` fitted to a width, and safe from matplotlib's reading of dollar signs."""
    room = max(5, round(inches / text_width(1, size)))
    name = printable(str(text))
    wrapped = textwrap.wrap(name, room)
    if len(wrapped) > lines:
        # Similar names tend to differ at the end, so the cut is made before it.
        wrapped[lines - 1 :] = [wrapped[lines - 1][: (room - 1) // 2] + "…" + name[-(room // 2) :]]
    return "\n".join(wrapped).replace("$", r"\$")
