"""The `impute` and `outliers` commands."""

from svcli.cli import options as o
from svcli.cli.delivery import Delivery


def impute(
    run_path: o.RunPath,
    quantiles: o.Quantiles = o.DEFAULT_QUANTILES,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
) -> None:
    """The missing cells with their bands; at a ragged edge, a nowcast."""
    from svcli.analysis.irregular import imputed
    from svcli.output import figures

    delivery, bands = Delivery(output, format, plot), o.parse_quantiles(quantiles)
    with delivery.open_run(run_path, draws) as run:
        table = imputed(run, bands)
    delivery.send(table, figures.imputed(table) if plot else None)


def outliers(
    run_path: o.RunPath,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """The probability that each shock is an outlier, by date."""
    from svcli.analysis.irregular import outliers as outlier_table
    from svcli.output import figures

    delivery = Delivery(output, format, plot, shade)
    with delivery.open_run(run_path, draws) as run:
        table = outlier_table(run)
    delivery.send(table, figures.outliers(table, delivery.shading) if plot else None)
