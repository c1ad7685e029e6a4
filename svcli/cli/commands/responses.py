"""The `irf` and `fevd` commands."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from svcli.cli import options as o
from svcli.cli.delivery import Delivery

if TYPE_CHECKING:
    from svcli.analysis.structural.responses import ResponseSelection
    from svcli.runs.run import Run

Horizon = Annotated[int, Option(help="The last horizon; 0 is the impact.")]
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


def _asking(
    horizon: int, shocks: ShockNames, responses: Responses, dates: Dates, only_horizon: bool,
    cumulate: bool, summed: Summed, quantiles: str,
) -> Callable[["Run"], "ResponseSelection"]:  # fmt: skip
    """The flags as a question to a run, whose own names may hold commas."""
    from svcli.analysis.structural.responses import ResponseSelection

    bands = o.parse_quantiles(quantiles)

    def ask(run: "Run") -> ResponseSelection:
        names = partial(o.split_names, known=run.sample.names)
        return ResponseSelection(
            horizon, names(shocks), names(responses), names(dates), only_horizon, cumulate,
            names(summed), bands,
        )  # fmt: skip

    return ask


def irf(
    run_paths: Annotated[
        list[str], Argument(metavar="RUN...", help="Run files to overlay, or - for standard input.")
    ],
    horizon: Horizon = 24,
    shock: ShockNames = None,
    response: Responses = None,
    date: Dates = None,
    size: Annotated[
        str, Option(help="sd: that date's standard deviation; unit: one unit of its own series.")
    ] = "sd",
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
    """Impulse responses, in the variables' own units."""
    import pandas as pd

    from svcli.analysis.structural.responses import impulse_responses
    from svcli.analysis.structural.restrictions import choose_shocks
    from svcli.output import figures

    delivery = Delivery(output, format, plot, shade)
    ask = _asking(horizon, shock, response, date, only_horizon, cumulate, summed, quantiles)
    paths, tables = o.resolve_paths(run_paths), []
    units: dict[str, str] = {}
    notes: list[str] = []
    descriptions = []
    for path in paths:
        with delivery.open_run(path, draws) as run:
            shocks = choose_shocks(run, identify, o.split_names(order), restrictions)
            table = shocks.noted(impulse_responses(run, shocks, ask(run), size))
            descriptions.append(shocks.description)
            notes += table.attrs.get("notes", [])
            tables.append(table.assign(run=str(path)) if len(paths) > 1 else table)
            units |= figures.units(run, cumulate)
    table = pd.concat(tables, ignore_index=True)
    table.attrs["notes"] = notes
    title = f"Responses to a shock of one {'standard deviation' if size == 'sd' else 'unit'}"
    about = figures.about(descriptions, o.split_names(date))
    figure = figures.responses(table, title, about, units, delivery.shading) if plot else None
    delivery.send(table, figure)


def fevd(
    run_path: o.RunPath,
    horizon: Horizon = 24,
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
    from svcli.analysis.structural.responses import variance_shares
    from svcli.analysis.structural.restrictions import choose_shocks
    from svcli.output import figures

    delivery = Delivery(output, format, plot, shade)
    ask = _asking(horizon, shock, response, date, only_horizon, cumulate, summed, quantiles)
    with delivery.open_run(run_path, draws) as run:
        shocks = choose_shocks(run, identify, o.split_names(order), restrictions)
        table = shocks.noted(variance_shares(run, shocks, ask(run)))
        about = figures.about([shocks.description], o.split_names(date))
    delivery.send(table, figures.variance_shares(table, about, delivery.shading) if plot else None)
