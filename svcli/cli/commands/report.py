"""The `report` command."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from svcli import api, limits
from svcli.cli import options as o


def report(
    files: Annotated[
        list[str],
        Argument(metavar="FILE...", help="A run file, backtests, or both; - for standard input."),
    ],
    output: Annotated[Path, Option("--output", "-o", help="The page.")] = Path("report.html"),
    horizon: Annotated[
        int,
        Option(min=1, max=limits.MAX_HORIZON, help="Of the responses; forecasts go half as far."),
    ] = 24,
    shade: o.Shade = None,
) -> None:
    """Write one self-contained HTML page of results; print its path."""
    print(api.report(o.resolve_paths(files), output, horizon=horizon, shade=shade))
