"""The `decompose` command."""

from typing import Annotated

from typer import Option

from svcli.cli import options as o
from svcli.cli.delivery import Delivery


def decompose(
    run_path: o.RunPath,
    what: Annotated[
        str,
        Option(
            help="volatility: residual variances; history: the data, by shock; "
            "levels: the data, as common and idiosyncratic parts."
        ),
    ] = "volatility",
    shares: Annotated[bool, Option("--shares", help="As shares of the total.")] = False,
    by_shock: Annotated[bool, Option("--by-shock", help="Split the common part by shock.")] = False,
    method: Annotated[
        str | None,
        Option(help="For levels: moving-average (the default), projection or projection:LAGS."),
    ] = None,
    variable: o.Variables = None,
    identify: o.Identify = None,
    order: o.Order = None,
    restrictions: o.Restrictions = None,
    quantiles: o.Quantiles = o.DEFAULT_QUANTILES,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """Split each variable, or its variance, into components."""
    from svcli.analysis.structural.cautions import warn_of_components
    from svcli.analysis.structural.decomposition import choose_components, decomposition
    from svcli.analysis.structural.restrictions import choose_shocks
    from svcli.analysis.structural.shocks import describe_components
    from svcli.output import figures

    delivery, bands = Delivery(output, format, plot, shade), o.parse_quantiles(quantiles)
    with delivery.open_run(run_path, draws) as run:
        shocks = choose_shocks(run, identify, o.split_names(order), restrictions)
        components = choose_components(what, shocks, by_shock, method)
        names = o.split_names(variable, run.sample.names)
        table = shocks.noted(decomposition(run, components, names, shares, bands))
        warn_of_components(run, shocks, what, components)
        kind = "history" if what == "levels" and not shares else what  # drawn without the baseline
        by = describe_components(run, shocks, what, components)
        figure = (
            figures.components(run, table, kind, shares, by, delivery.shading) if plot else None
        )
    delivery.send(table, figure)
