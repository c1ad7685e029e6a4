"""The `diagnose` command."""

from svcli.cli import console
from svcli.cli import options as o


def diagnose(
    run_path: o.RunPath,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
) -> None:
    """Check the residuals, the roots, the outliers and the shocks' identification."""
    table = o.results(run_path, draws).diagnose(output=output, format=format)
    console.show(table, output, format)
