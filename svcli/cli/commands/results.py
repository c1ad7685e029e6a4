"""Commands that describe a run: `summary` and `vol`."""

from typing import Annotated

from typer import Option

from svcli.cli import console
from svcli.cli import options as o


def summary(
    run_path: o.RunPath,
    param: Annotated[
        list[str] | None, Option(help="Only this parameter; repeatable. Its plot is of densities.")
    ] = None,
    convergence: Annotated[
        bool, Option("--convergence", help="Show the verdict's table; its plot is of traces.")
    ] = False,
    quantiles: o.Quantiles = o.DEFAULT_QUANTILES,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
) -> None:
    """Estimates and diagnostics of the parameters."""
    table = o.results(run_path, draws).summary(
        o.listed(param), convergence=convergence, quantiles=quantiles, output=output, format=format,
        plot=plot,
    )  # fmt: skip
    console.show(table, output, format, plot)


def vol(
    run_path: o.RunPath,
    what: Annotated[
        str,
        Option(help="sd, variance, correlation, covariance, shocks, trend, or the model's own."),
    ] = "sd",
    series: Annotated[list[str] | None, Option(help="Only this series; repeatable.")] = None,
    quantiles: o.Quantiles = o.DEFAULT_QUANTILES,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """Volatilities, correlations and other paths by date."""
    table = o.results(run_path, draws).vol(
        what, series=o.listed(series), quantiles=quantiles, output=output, format=format, plot=plot,
        shade=shade,
    )  # fmt: skip
    console.show(table, output, format, plot)
