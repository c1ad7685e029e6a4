"""The `score` command."""

from typing import Annotated, Literal

from typer import Argument, Option

from svcli import api
from svcli.cli import console
from svcli.cli import options as o


def score(
    files: Annotated[
        list[str],
        Argument(metavar="FILE...", help="Backtests, the benchmark first; - for standard input."),
    ],
    variable: o.Variables = None,
    horizons: Annotated[str | None, Option(help="Only these, as in 1,12.")] = None,
    period: Annotated[
        str | None, Option(metavar="FIRST..LAST", help="Only forecasts of these dates.")
    ] = None,
    first_origin: Annotated[str | None, Option(metavar="DATE", help="None made earlier.")] = None,
    last_origin: Annotated[str | None, Option(metavar="DATE", help="None made later.")] = None,
    by_origin: Annotated[
        bool, Option("--by-origin", help="Give each forecast, not the averages.")
    ] = False,
    coverage: Annotated[str, Option(help="The central intervals, in percent.")] = "68,90",
    kernel: Annotated[
        bool, Option("--kernel", help="Log scores from a kernel estimate; poor in the tails.")
    ] = False,
    test_lags: Annotated[
        int | None, Option(min=0, help="Autocovariances in the tests; default: horizon - 1.")
    ] = None,
    what: Annotated[
        Literal["log_score", "crps", "rmsfe", "mae", "pit"],
        Option(help="What --plot draws: a score, cumulated, or histograms of the PITs."),
    ] = "log_score",
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """Score backtests, and test them against the first."""
    table = api.score(
        o.resolve_paths(files), variable=o.listed(variable), horizons=horizons or None,
        period=period, first_origin=first_origin, last_origin=last_origin, by_origin=by_origin,
        coverage=coverage, kernel=kernel, test_lags=test_lags, what=what, output=output,
        format=format, plot=plot, shade=shade,
    )  # fmt: skip
    console.show(table, output, format, plot)
