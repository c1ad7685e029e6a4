"""The `classify` command."""

from svcli.cli import console
from svcli.cli import options as o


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
    table = o.results(run_path, draws).classify(
        variable=o.listed(variable),
        output=output,
        format=format,
        plot=plot,
        shade=shade,
    )
    console.show(table, output, format, plot)
