"""The `irf` and `fevd` commands."""

from typing import Annotated

from typer import Argument, Option

from svcli import api
from svcli.cli import console
from svcli.cli import options as o

Horizon = Annotated[int, Option(help="The last horizon; 0 is the impact.")]
Horizons = Annotated[str | None, Option(help="Only these horizons, as in 0,12,24 or 1..4.")]
OnlyHorizon = Annotated[bool, Option("--only-horizon", help="Leave out the earlier horizons.")]
ShockNames = Annotated[list[str] | None, Option("--shock", help="Only this shock; repeatable.")]
Responses = Annotated[list[str] | None, Option("--response", help="Only this one; repeatable.")]
Dates = Annotated[
    list[str] | None,
    Option(
        "--date",
        help="A date; [NAME=]FIRST..LAST for the average over a period; or all. Repeatable; "
        "default: the last date.",
    ),
]
Cumulate = Annotated[
    bool, Option("--cumulate", help="Undo each variable's differencing, to get (log) levels.")
]
Summed = Annotated[
    list[str] | None, Option("--sum", help="Cumulate this response once, whatever its transform.")
]


def irf(
    run_paths: Annotated[
        list[str], Argument(metavar="RUN...", help="Run files to overlay, or - for standard input.")
    ],
    horizon: Horizon = 24,
    horizons: Horizons = None,
    shock: ShockNames = None,
    response: Responses = None,
    date: Dates = None,
    size: Annotated[
        str, Option(help="sd: that date's standard deviation; unit: one unit of its own series.")
    ] = "sd",
    cumulate: Cumulate = False,
    summed: Summed = None,
    only_horizon: OnlyHorizon = False,
    density: Annotated[
        bool, Option("--density", help="Each response's density at --horizons, in place of bands.")
    ] = False,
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
    """Impulse responses, in the variables' own units."""
    first, *others = o.resolve_paths(run_paths)
    table = api.Results(first, draws).irf(
        horizon, overlay=others, shock=o.listed(shock), response=o.listed(response),
        date=o.listed(date), size=size, cumulate=cumulate, sum=o.listed(summed),
        only_horizon=only_horizon, identify=identify, order=o.listed(order),
        restrictions=restrictions, quantiles=quantiles, output=output, format=format, plot=plot,
        shade=shade, horizons=horizons, density=density,
    )  # fmt: skip
    console.show(table, output, format, plot)


def fevd(
    run_path: o.RunPath,
    horizon: Horizon = 24,
    horizons: Horizons = None,
    shock: ShockNames = None,
    response: Responses = None,
    date: Dates = None,
    cumulate: Cumulate = False,
    summed: Summed = None,
    only_horizon: OnlyHorizon = False,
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
    """Each shock's share of the forecast error variance."""
    table = o.results(run_path, draws).fevd(
        horizon, shock=o.listed(shock), response=o.listed(response), date=o.listed(date),
        cumulate=cumulate, sum=o.listed(summed), only_horizon=only_horizon, identify=identify,
        order=o.listed(order), restrictions=restrictions, quantiles=quantiles, output=output,
        format=format, plot=plot, shade=shade, horizons=horizons,
    )  # fmt: skip
    console.show(table, output, format, plot)
