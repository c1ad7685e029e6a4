"""The `decompose` command."""

from typing import Annotated

from typer import Option

from svcli.cli import console
from svcli.cli import options as o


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
    within_common: Annotated[
        bool, Option("--within-common", help="As shares of the common part alone.")
    ] = False,
    overall: Annotated[
        bool, Option("--overall", help="One share of each variable's variance, for all dates.")
    ] = False,
    scale: Annotated[
        str, Option(help="variance; or sd, for each part's standard deviation over the total's.")
    ] = "variance",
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
    table = o.results(run_path, draws).decompose(
        what, shares=shares, by_shock=by_shock, within_common=within_common, overall=overall,
        scale=scale, method=method, variable=o.listed(variable),
        identify=identify, order=o.listed(order), restrictions=restrictions, quantiles=quantiles,
        output=output, format=format, plot=plot, shade=shade,
    )  # fmt: skip
    console.show(table, output, format, plot)
