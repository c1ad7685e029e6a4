"""Arguments and flags that several commands share, and what they resolve to."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from svcli import api
from svcli.api.arguments import CommaSeparated
from svcli.cli.streams import piped_lines
from svcli.errors import InputError


def _unless_dash(path: Path | None) -> Path | None:
    """A table for - goes to standard output, as one without a file does."""
    return None if path == Path("-") else path


SpecPath = Annotated[str, Argument(metavar="SPEC", help="A YAML spec, or - for standard input.")]
RunPath = Annotated[
    str, Argument(metavar="RUN", help="A run file, or - to read its path from standard input.")
]
Overrides = Annotated[
    list[str] | None,
    Option(
        "--set", metavar="KEY=VALUE", help="Override a key, as in sampler.draws=500; repeatable."
    ),
]
DataDir = Annotated[
    Path | None,
    Option(envvar="SVCLI_DATA_DIR", help="Where to look for files that are not beside the spec."),
]
Jobs = Annotated[int | None, Option("--jobs", "-j", min=1, help="Processes; default: all cores.")]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="Run on a Dask cluster, as in tcp://10.0.0.1:8786."),
]
Resume = Annotated[bool, Option("--resume", help="Continue the file from where it stopped.")]
Force = Annotated[bool, Option("--force", help="Replace the file if it exists.")]
Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        callback=_unless_dash,
        help="Write to a .csv, .tsv, .json, .xlsx, .tex or .txt.",
    ),
]
Format = Annotated[
    str | None,
    Option("--format", help="csv, tsv, json, table or latex; default: table, or csv in a pipe."),
]
Plot = Annotated[Path | None, Option(help="Draw the result in a .png, .pdf or .svg file.")]
Shade = Annotated[
    str | None,
    Option(
        metavar="FILE[:COLUMN]", help="Shade the plot where this series is 1, as in recessions."
    ),
]
Quantiles = Annotated[str, Option(help="The bands, in percent.")]
DrawLimit = Annotated[
    int | None, Option("--draws", min=1, help="Use about this many evenly spaced draws.")
]
Variables = Annotated[list[str] | None, Option("--variable", help="Only this one; repeatable.")]
Identify = Annotated[
    str | None,
    Option(
        help="heteroskedasticity, cholesky or another of the model's schemes; default: its own."
    ),
]
Order = Annotated[str | None, Option(metavar="A,B,...", help="The order of recursive shocks.")]
Restrictions = Annotated[
    Path | None, Option(help="Identify the shocks by the signs and zeros in this YAML file.")
]

DEFAULT_QUANTILES = "16,50,84"


def listed(texts: Sequence[str] | str | None) -> CommaSeparated:
    """Repeated and comma-separated names alike."""
    return CommaSeparated([texts] if isinstance(texts, str) else texts or ())


def resolve_paths(sources: Sequence[str]) -> list[Path]:
    """Paths, with those on standard input, one a line, in place of `-`."""
    paths = []
    for source in sources:
        lines = piped_lines() if source == "-" else [source]
        if not any(lines):
            raise InputError("No path arrived on standard input. Did the command before fail?")
        paths += [Path(line) for line in lines if line]
    return paths


def results(source: str, draws: int | None) -> "api.Results":
    first, *others = resolve_paths([source])
    if others:
        raise InputError("This command takes one run file, and standard input has several lines.")
    return api.Results(first, draws)
