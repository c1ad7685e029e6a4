"""The `score` command."""

from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from svcli.cli import options as o
from svcli.cli.commands.backtest import parse_horizons
from svcli.cli.delivery import Delivery, source_files
from svcli.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from svcli.analysis.forecasting.comparison import Comparison

_MEASURES = {
    "log_score": "log score",
    "crps": "CRPS",
    "rmsfe": "squared error",
    "mae": "absolute error",
}


def _parse_coverage(text: str) -> tuple[float, ...]:
    try:
        return o.parse_quantiles(text)
    except InputError:
        raise InputError(f"--coverage {text}: give percentages, as in 68,90.") from None


def _figure(comparison: "Comparison", what: str, shade: "pd.Series | None") -> "Figure":
    from svcli.analysis.forecasting.scores import cumulative_table, origin_table
    from svcli.output import forecast_figures

    if what == "pit":
        return forecast_figures.pits(origin_table(comparison))
    title = f"Cumulative {_MEASURES[what]}"
    if len(comparison.models) > 1:
        title += f": gain over {comparison.models[0]}"
    return forecast_figures.cumulative_scores(cumulative_table(comparison, what), title, shade)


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
    from svcli.analysis.forecasting.comparison import Comparison, Selection
    from svcli.analysis.forecasting.scores import origin_table, score_table
    from svcli.runs.backtests.file import Backtest

    delivery, levels = Delivery(output, format, plot, shade), _parse_coverage(coverage)
    steps = parse_horizons(horizons) if horizons else ()
    backtests = [Backtest.read(path) for path in o.resolve_paths(files)]
    delivery.protect(path for b in backtests for path in [b.path, *source_files(b.sample)])
    names = o.split_names(variable, backtests[0].sample.names)
    selection = Selection(names, steps, period, first_origin, last_origin, kernel)
    comparison = Comparison(backtests, selection)
    table = origin_table(comparison) if by_origin else score_table(comparison, levels, test_lags)
    delivery.send(table, _figure(comparison, what, delivery.shading) if plot else None)
