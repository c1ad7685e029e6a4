"""A figure as a file, or as an image inside a web page."""

import base64
import io
import math
import warnings
from pathlib import Path

from matplotlib.figure import Figure

from svcli.errors import warn
from svcli.output.files import PLOT_SUFFIXES, check_target, replacing
from svcli.output.plots.style import styled

# With no time stamp, the same results give the same file.
_METADATA = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


@styled
def _render(figure: Figure, format: str, dpi: float, most_pixels: float) -> bytes:
    dpi = min(dpi, math.sqrt(most_pixels / math.prod(figure.get_size_inches())))
    content = io.BytesIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure.savefig(content, format=format, dpi=int(dpi), metadata=_METADATA.get(format))
    others = [warning for warning in caught if not str(warning.message).startswith("Glyph")]
    for warning in others:
        warnings.warn(warning.message, stacklevel=2)
    if len(others) < len(caught):
        warn("The figure's font lacks some letters in the names. Rename those series in the spec.")
    return content.getvalue()


def save(figure: Figure, path: Path) -> None:
    """Write `figure` in the format that the suffix names."""
    check_target(path, PLOT_SUFFIXES)
    with replacing(path) as temporary:
        temporary.write_bytes(_render(figure, path.suffix.lower()[1:], 300, 8e6))


def to_data_uri(figure: Figure) -> str:
    """A PNG to use as the `src` of an image."""
    return "data:image/png;base64," + base64.b64encode(_render(figure, "png", 160, 5e6)).decode()
