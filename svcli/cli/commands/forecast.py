"""The `forecast` command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from svcli.cli import options as o
from svcli.cli.delivery import Delivery
from svcli.output.bands import FAN

_FAN = ",".join(f"{quantile:g}" for quantile in FAN)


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
        Option(help=f"The bands, in percent; default: {o.DEFAULT_QUANTILES}, and {_FAN} in a fan."),
    ] = None,
    draws: o.DrawLimit = None,
    seed: Annotated[int | None, Option(min=0, help="Default: the run's seed.")] = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """The predictive distribution past the sample's end."""
    from svcli.analysis.forecasting.forecast import Forecast

    delivery = Delivery(output, format, plot, shade)
    bands = o.parse_quantiles(o.DEFAULT_QUANTILES if quantiles is None else quantiles)
    drawn = o.parse_quantiles(quantiles or _FAN) if plot else ()
    delivery.protect([condition] if condition else [])
    with delivery.open_run(run_path, draws) as run:
        asked = Forecast(
            run, horizon, o.split_names(variable, run.sample.names), levels, seed, condition
        )
        table = asked.paths() if paths else asked.bands(sorted({*bands, *drawn}))
        figure = None
        if plot:
            from svcli.output.forecast_figures import fan

            figure = fan(asked, asked.bands(drawn) if paths else table, delivery.shading)
        unasked = [f"q{quantile:g}" for quantile in drawn if quantile not in bands]
        delivery.send(table.drop(columns=unasked, errors="ignore"), figure)
