"""Where a result goes besides its caller: a file of its table, and its figure."""

import weakref
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from svcli.api.arguments import File, as_path
from svcli.api.audience import audience, public
from svcli.api.inputs import Data, read_shading
from svcli.errors import InputError, worded
from svcli.output import plots
from svcli.output.files import PLOT_SUFFIXES, TABLE_SUFFIXES, check_target, same_file
from svcli.output.tables import FORMATS, write_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Draw = Callable[[pd.DataFrame, "pd.Series[float] | None"], "Figure"]  # of a table and its shading

# By the table's identity: in its `attrs`, a function would break pickling and Parquet.
_drawings: dict[int, tuple[Draw, list[Path]]] = {}  # with the files that it comes from


def protect_inputs(path: Path, inputs: Iterable[Path]) -> None:
    """For a run or backtest file, which `force` would otherwise put anywhere."""
    if any(same_file(path, source) for source in inputs):
        raise InputError(f"{path} is an input of this run. Choose another name with -o.")


class Delivery:
    """Checks its targets when it is made, before any work is done."""

    def __init__(
        self,
        output: File | None = None,
        format: str | None = None,
        plot: File | None = None,
        shade: Data = None,
    ) -> None:
        self.output = None if output is None else as_path(output, "output")
        self._prints = self.output == Path("-") or (bool(format) and not self.output)
        if self._prints:
            self.output = None
        self.plot = None if plot is None else as_path(plot, "plot")
        self.format = format
        if format and format not in FORMATS:
            raise InputError(f"--format {format}: choose from {', '.join(FORMATS)}.")
        if not self.plot and (shade if isinstance(shade, str) else shade is not None):
            raise InputError("--shade marks a plot. Add --plot FILE.")
        if self.output and self.plot and same_file(self.output, self.plot):
            raise InputError(f"-o and --plot are both {self.plot}. Choose another name for one.")
        self._inputs: list[Path] = []
        self.protect([])
        self._shading, files = read_shading(shade)
        self.protect(files)

    def protect(self, inputs: Iterable[object]) -> None:
        """Refuse to write over a file that the result comes from. Other inputs are passed over."""
        files = [source for source in inputs if isinstance(source, Path)]
        self._inputs += [file.absolute() for file in files]
        if self.output:
            check_target(self.output, () if self.format else TABLE_SUFFIXES, files)
        if self.plot:
            check_target(self.plot, PLOT_SUFFIXES, files)

    def send(self, table: pd.DataFrame, draw: Draw | None = None) -> pd.DataFrame:
        """`draw` must not hold on to the table, which would then never be freed."""
        if "notes" in table.attrs:
            table.attrs["notes"] = [worded(note) for note in table.attrs["notes"]]
        if draw:
            _drawings[id(table)] = draw, self._inputs
            weakref.finalize(table, _drawings.pop, id(table), None)
        if draw and self.plot:
            plots.save(draw(table, self._shading), self.plot)
            audience().status(f"Wrote {self.plot}")
        if self.output:
            write_table(table, self.output, self.format)
        elif self._prints:
            audience().print_table(table, self.format)
        return table


@public
def plot(table: pd.DataFrame, output: File | None = None, *, shade: Data = None) -> "Figure":
    """The figure of a table that svcli returned. With `output`, it is also saved there."""
    if id(table) not in _drawings:
        raise InputError(
            "This has no plot. Pass a table just as svcli returned it, not a copy or a part: "
            "choose its rows with the result's own arguments. Draws and diagnoses have none."
        )
    (draw, inputs), (shading, files) = _drawings[id(table)], read_shading(shade)
    figure = draw(table, shading)
    if output is not None:
        check_target(as_path(output, "output"), PLOT_SUFFIXES, [*inputs, *files])
        plots.save(figure, as_path(output, "output"))
    return figure
