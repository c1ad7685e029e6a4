"""The `fitted` and `roots` commands."""

from typing import Annotated

from typer import Option

from svcli.cli import console
from svcli.cli import options as o


def fitted(
    run_path: o.RunPath,
    variable: o.Variables = None,
    residuals: Annotated[
        bool, Option("--residuals", help="Show the data less the fitted values.")
    ] = False,
    quantiles: o.Quantiles = o.DEFAULT_QUANTILES,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """Fitted values by date, beside the data."""
    table = o.results(run_path, draws).fitted(
        variable=o.listed(variable), residuals=residuals, quantiles=quantiles, output=output,
        format=format, plot=plot, shade=shade,
    )  # fmt: skip
    console.show(table, output, format, plot)


def roots(
    run_path: o.RunPath,
    what: Annotated[
        str,
        Option(
            help="var: of the whole model, by date if it drifts; "
            "series: of each series, and of an index model's parts and indexes."
        ),
    ] = "var",
    series: Annotated[list[str] | None, Option(help="Only this series; repeatable.")] = None,
    lags: Annotated[
        int | None, Option(min=1, help="Of each series' autoregression; default: the model's.")
    ] = None,
    quantiles: o.Quantiles = o.DEFAULT_QUANTILES,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """The largest autoregressive root, with its band."""
    table = o.results(run_path, draws).roots(
        what, series=o.listed(series), lags=lags, quantiles=quantiles, output=output,
        format=format, plot=plot, shade=shade,
    )  # fmt: skip
    console.show(table, output, format, plot)
