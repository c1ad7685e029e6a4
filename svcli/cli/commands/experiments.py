"""Commands that put a model to the test: `orderings` and `simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from svcli import api, limits
from svcli.cli import console
from svcli.cli import options as o


def orderings(
    spec: o.SpecPath,
    shuffles: Annotated[int, Option(min=0, help="Random orders to try, besides the reverse.")] = 0,
    overrides: o.Overrides = None,
    data_dir: o.DataDir = None,
    jobs: o.Jobs = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
) -> None:
    """Refit in other orders; show what moves, beside a new seed."""
    table = api.orderings(
        spec, shuffles=shuffles, overrides=overrides, data_dir=data_dir, jobs=jobs, output=output,
        format=format, plot=plot,
    )  # fmt: skip
    console.show(table, output, format, plot)


def simulate(
    spec: o.SpecPath,
    truth: Annotated[
        Path | None, Option(help="Write the true parameters and volatilities to this file.")
    ] = None,
    prior: Annotated[
        bool, Option("--prior", help="Take the parameters from the prior, not from the data.")
    ] = False,
    periods: Annotated[
        int | None,
        Option(
            min=1,
            max=limits.MAX_PERIODS,
            help="Rows to make, from the prior in unit scale. The spec then needs no data.",
        ),
    ] = None,
    overrides: o.Overrides = None,
    data_dir: o.DataDir = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
) -> None:
    """Artificial data from a model, with its true parameters."""
    simulated = api.simulate(
        spec, truth=truth, prior=prior, periods=periods, overrides=overrides,
        data_dir=data_dir, output=output, format=format, plot=plot,
    )  # fmt: skip
    console.show(simulated.data, output, format, plot)
