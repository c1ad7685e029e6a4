"""Commands for before a fit: `demo`, `init`, `check` and `data`."""

import json
import textwrap
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from svcli import api
from svcli.api.templates import DEFAULT_EXAMPLE, examples
from svcli.cli import console
from svcli.cli import options as o


def demo(
    folder: Annotated[Path, Argument(help="Where its four files go.")] = Path("svcli-demo"),
    overrides: o.Overrides = None,
    jobs: o.Jobs = None,
    force: Annotated[bool, Option("--force", help="Replace the files if they exist.")] = False,
) -> None:
    """Fit 20 US series and write a report; print its path."""
    print(api.demo(folder, overrides=overrides, jobs=jobs, force=force))


def init(
    example: Annotated[str, Argument(help="An example's name, or its model's.")] = DEFAULT_EXAMPLE,
    list_examples: Annotated[bool, Option("--list", help="List the examples.")] = False,
    output: Annotated[Path | None, Option("--output", "-o", help="Write to this file.")] = None,
    force: o.Force = False,
) -> None:
    """Write a commented spec that runs as it is."""
    text = api.init(example, output, list=list_examples, force=force)
    if list_examples or output is None:
        print(text, end="")
    if example == DEFAULT_EXAMPLE and not list_examples:
        console.say(f"Examples for `svcli init NAME`: {', '.join(examples())}.")


def check(
    spec: o.SpecPath, overrides: o.Overrides = None, data_dir: o.DataDir = None, jobs: o.Jobs = None
) -> None:
    """Validate a spec; show its sample, time and disk space."""
    for label, text in api.check(spec, overrides=overrides, data_dir=data_dir, jobs=jobs).items():
        first, rest = f"{label:11}", " " * 11
        text = console.harmless(text)
        print(textwrap.fill(text, 100, initial_indent=first, subsequent_indent=rest))


def data(
    source: Annotated[
        str,
        Argument(metavar="SPEC|FILE", help="A .yaml spec; or a data file, URL or builtin:NAME."),
    ],
    overrides: o.Overrides = None,
    data_dir: o.DataDir = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """Show a spec's transformed sample, or a file as it was read.

    For a file, --set gives the options of a source, as in --set sheet=2.
    """
    table = api.data(
        source, overrides=overrides, data_dir=data_dir, output=output, format=format, plot=plot,
        shade=shade,
    )  # fmt: skip
    console.show(table, output, format, plot)


def schema() -> None:
    """Print the spec's JSON Schema, for an editor's completion and checks."""
    print(json.dumps(api.schema(), indent=2))
