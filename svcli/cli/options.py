"""Arguments and flags that several commands share, and what they resolve to."""

import io
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from svcli import limits
from svcli.cli import console
from svcli.errors import InputError

if TYPE_CHECKING:
    from svcli.models.core.model import Model
    from svcli.runs.run import Run
    from svcli.spec.document import Document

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
    Path | None, Option("--output", "-o", help="Write to a .csv, .tsv, .json, .xlsx, .tex or .txt.")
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


def parse_quantiles(text: str) -> tuple[float, ...]:
    """Percentages; or fractions, if all are below one."""
    try:
        numbers = sorted({float(part.strip().removeprefix("q")) for part in text.split(",")})
    except ValueError:
        numbers = []
    if not numbers or not all(0 <= number <= 100 for number in numbers):
        raise InputError(f"--quantiles {text}: give percentages from 0 to 100, as in 5,50,95.")
    return tuple(round(100 * q, 10) for q in numbers) if numbers[-1] < 1 else tuple(numbers)


def split_names(texts: Sequence[str] | str | None, known: Sequence[str] = ()) -> list[str]:
    """Repeated and comma-separated names alike; a `known` name keeps its own commas."""
    texts = [texts] if isinstance(texts, str) else texts or []
    parts = [[text] if text in known else text.split(",") for text in texts]
    return [name.strip() for names in parts for name in names if name.strip()]


def read_spec(source: str, overrides: Sequence[str] | None) -> "Document":
    from svcli.spec.document import read_document

    document = read_document(source)
    document.override(overrides or ())
    return document


def spec_is_piped() -> bool:
    """Whether standard input holds a spec rather than data. It can still be read afterwards."""
    raw = sys.stdin.buffer.read(limits.MAX_FILE_BYTES + 1)
    sys.stdin = io.TextIOWrapper(io.BytesIO(raw))
    return re.search(rb"(?m)^(model|data):", raw[: limits.MAX_SPEC_BYTES]) is not None


def data_folders(data_dir: Path | None = None) -> list[Path]:
    chosen = data_dir or os.environ.get("SVCLI_DATA_DIR")
    return [Path(chosen)] if chosen else []


def open_model(source: str, overrides: Sequence[str] | None, data_dir: Path | None) -> "Model":
    from svcli.models.registry import load_model

    model = load_model(read_spec(source, overrides), data_folders(data_dir))
    for notice in model.notices:
        console.say(f"Note: {notice}")
    return model


def resolve_paths(sources: Sequence[str]) -> list[Path]:
    """Paths, with those on standard input, one a line, in place of `-`."""
    paths = []
    for source in sources:
        lines = sys.stdin.read().splitlines() if source == "-" else [source]
        if not any(lines):
            raise InputError("No path arrived on standard input. Did the command before fail?")
        paths += [Path(line) for line in lines if line]
    return paths


def open_run(source: str | Path, draws: int | None = None) -> "Run":
    from svcli.runs.run import Run

    first, *others = resolve_paths([str(source)])
    if others:
        raise InputError("This command takes one run file, and standard input has several lines.")
    return Run(first, draws)
