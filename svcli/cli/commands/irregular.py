"""The `impute` and `outliers` commands."""

from svcli.cli import console
from svcli.cli import options as o


def impute(
    run_path: o.RunPath,
    quantiles: o.Quantiles = o.DEFAULT_QUANTILES,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
) -> None:
    """The missing cells with their bands; at a ragged edge, a nowcast."""
    table = o.results(run_path, draws).impute(
        quantiles=quantiles,
        output=output,
        format=format,
        plot=plot,
    )
    console.show(table, output, format, plot)


def outliers(
    run_path: o.RunPath,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """The probability that each shock is an outlier, by date."""
    table = o.results(run_path, draws).outliers(
        output=output,
        format=format,
        plot=plot,
        shade=shade,
    )
    console.show(table, output, format, plot)
