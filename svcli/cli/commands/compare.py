"""The `compare` command."""

from typing import Annotated

from typer import Argument, Option

from svcli import api
from svcli.cli import console
from svcli.cli import options as o


def compare(
    runs: Annotated[
        list[str], Argument(metavar="RUN...", help="Runs of the same data; - for standard input.")
    ],
    draws: Annotated[
        int, Option(help="Posterior draws and importance draws, where there is no closed form.")
    ] = 2000,
    seed: Annotated[int | None, Option(min=0, help="For those; default: each run's own.")] = None,
    output: o.Output = None,
    format: o.Format = None,
) -> None:
    """Give log marginal likelihoods, on the dates that all the runs share."""
    table = api.compare(o.resolve_paths(runs), draws=draws, seed=seed, output=output, format=format)
    console.show(table, output, format)
