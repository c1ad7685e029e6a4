"""The `forecast` command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from svcli.api.arguments import FAN_TEXT
from svcli.cli import console
from svcli.cli import options as o


def forecast(
    run_path: o.RunPath,
    horizon: Annotated[int, Option(help="How many periods past the sample's end.")] = 12,
    variable: o.Variables = None,
    levels: Annotated[
        bool, Option("--levels", help="Undo each variable's transform and scale.")
    ] = False,
    paths: Annotated[
        bool, Option("--paths", help="Give the joint draws, one path for each posterior draw.")
    ] = False,
    condition: Annotated[
        Path | None,
        Option(help="A scenario: future values of some variables, in their transformed units."),
    ] = None,
    quantiles: Annotated[
        str | None,
        Option(
            help=f"The bands, in percent; default: {o.DEFAULT_QUANTILES}, and {FAN_TEXT} in a fan."
        ),
    ] = None,
    draws: o.DrawLimit = None,
    seed: Annotated[int | None, Option(min=0, help="Default: the run's seed.")] = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """The predictive distribution past the sample's end."""
    table = o.results(run_path, draws).forecast(
        horizon, variable=o.listed(variable), levels=levels, paths=paths, condition=condition,
        seed=seed, quantiles=quantiles, output=output, format=format, plot=plot, shade=shade,
    )  # fmt: skip
    console.show(table, output, format, plot)
