"""Commands that describe a run: `summary` and `vol`."""

from typing import Annotated

from typer import Option

from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import Delivery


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
    from svcli.analysis.diagnostics.convergence import verdict
    from svcli.analysis.summary import summary as summarize
    from svcli.output import figures

    delivery, bands = Delivery(output, format, plot), o.parse_quantiles(quantiles)
    with delivery.open_run(run_path, draws) as run, console.announcing_compilation():
        if convergence:
            judged = verdict(run)
            delivery.send(judged.table, figures.traces(run) if plot else None)
            console.say(judged.text)
        else:
            named = o.split_names(param)
            table = summarize(run, named, bands)
            delivery.send(table, figures.estimates(run, table, named) if plot else None)


def vol(
    run_path: o.RunPath,
    what: Annotated[
        str,
        Option(help="sd, variance, correlation, covariance, shocks, or a path of the model's own."),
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
    from svcli.analysis.volatility import volatility
    from svcli.output import figures

    delivery, bands = Delivery(output, format, plot, shade), o.parse_quantiles(quantiles)
    with delivery.open_run(run_path, draws) as run:
        table = volatility(run, what, o.split_names(series, run.sample.names), bands)
        delivery.send(table, figures.paths(run, table, what, delivery.shading) if plot else None)
