"""Where a command's result goes: standard output, a file, a plot."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from svcli.cli import console
from svcli.cli.options import data_folders, open_run
from svcli.errors import InputError
from svcli.output.files import PLOT_SUFFIXES, TABLE_SUFFIXES, check_target

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from svcli.data.sample import Sample
    from svcli.runs.run import Run

_FORMATS = ("csv", "tsv", "json", "table", "latex")  # `tables` has them too, but imports pandas


def source_files(sample: "Sample") -> list[Path]:
    return [Path(name) for name, _ in sample.sources]


def protect_inputs(path: Path, inputs: Iterable[Path]) -> None:
    if path.resolve() in [source.resolve() for source in inputs]:
        raise InputError(f"{path} is an input of this run. Choose another name with -o.")


def read_shading(reference: str | None) -> "pd.Series | None":
    from svcli.data.loading import load_series

    return load_series(reference, [Path(), *data_folders()]) if reference else None


@dataclass
class Delivery:
    """Checks its targets when it is made, before any work is done."""

    output: Path | None = None
    format: str | None = None
    plot: Path | None = None
    shade: str | None = None

    def __post_init__(self) -> None:
        if self.output == Path("-"):
            self.output = None
        if self.format and self.format not in _FORMATS:
            raise InputError(f"--format {self.format}: choose from {', '.join(_FORMATS)}.")
        if self.shade and not self.plot:
            raise InputError("--shade marks a plot. Add --plot FILE.")
        self.protect([])
        self.shading = read_shading(self.shade)

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse to write over a file that the result comes from."""
        inputs = list(inputs)
        if self.output:
            check_target(self.output, () if self.format else TABLE_SUFFIXES, inputs)
        if self.plot:
            check_target(self.plot, PLOT_SUFFIXES, inputs)

    @contextmanager
    def open_run(self, source: str | Path, draws: int | None) -> Iterator["Run"]:
        with open_run(source, draws) as run:
            self.protect(source_files(run.sample))
            yield run

    def send(self, table: "pd.DataFrame", figure: "Figure | None" = None) -> None:
        """A plot takes the place of the table, unless -o or --format asks for that too."""
        if self.plot and figure:
            from svcli.output.plots import save

            save(figure, self.plot)
            console.say(f"Wrote {self.plot}")
        if self.output or self.format or not self.plot:
            from svcli.output.tables import write_table

            try:
                write_table(table, self.output, self.format)
            except BrokenPipeError:
                console.drop_output()
        for note in table.attrs.get("notes", ()):
            console.say(note)
