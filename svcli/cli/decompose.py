"""The `decompose` command."""

from typing import Annotated

from typer import Option

from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import Delivery, source_files
from svcli.errors import InputError

_KINDS = ("volatility", "levels", "history")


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
    from svcli.analysis.decomposition import decomposition, history_components
    from svcli.analysis.restrictions import choose_shocks
    from svcli.output import figures

    if what not in _KINDS:
        raise InputError(f"--what {what}: choose from {', '.join(_KINDS)}.")
    if (identify or order or restrictions) and what != "history":
        raise InputError("--identify, --order and --restrictions go with --what history.")
    if method and what != "levels":
        raise InputError("--method goes with --what levels.")
    if by_shock and what == "levels":
        raise InputError("To split the levels by shock, use --what history.")
    delivery, bands = Delivery(output, format, plot, shade), o.parse_quantiles(quantiles)
    with o.open_run(run_path, draws) as run:
        delivery.protect(source_files(run.sample))
        shocks = None
        if what == "history":
            shocks = choose_shocks(run, identify, o.split_names(order), restrictions)
            components = history_components(shocks)
        elif what == "levels":
            components = run.model.level_components(method or "moving-average")
        else:
            components = run.model.volatility_components(by_shock)
        names = o.split_names(variable, run.sample.names)
        table = decomposition(run, components, names, shares, bands)
        console.say(shocks.report() if shocks else "")
        figure = figures.components(run, table, what, shares, delivery.shading) if plot else None
    delivery.send(table, figure)
