"""The `classify` command."""

from svcli.cli import options as o
from svcli.cli.delivery import Delivery


def classify(
    run_path: o.RunPath,
    variable: o.Variables = None,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
    shade: o.Shade = None,
) -> None:
    """Block probabilities of the unclassified variables, by date."""
    from svcli.analysis.classification import classification
    from svcli.output import figures

    delivery = Delivery(output, format, plot, shade)
    with delivery.open_run(run_path, draws) as run:
        table = classification(run, o.split_names(variable, run.sample.names))
    delivery.send(table, figures.classification(table, delivery.shading) if plot else None)
