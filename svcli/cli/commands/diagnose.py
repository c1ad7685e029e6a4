"""The `diagnose` command."""

from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import Delivery


def diagnose(
    run_path: o.RunPath,
    draws: o.DrawLimit = None,
    output: o.Output = None,
    format: o.Format = None,
) -> None:
    """Check the residuals, the roots, the outliers and the shocks' identification."""
    from svcli.analysis.diagnostics.checks import check_run

    delivery = Delivery(output, format)
    with delivery.open_run(run_path, draws) as run, console.announcing_compilation():
        table = check_run(run).table()
    delivery.send(table)
