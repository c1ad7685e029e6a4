"""Commands that put a model to the test: `orderings` and `simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from svcli import limits
from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import Delivery, source_files


def orderings(
    spec: o.SpecPath,
    shuffles: Annotated[int, Option(min=0, help="Random orders to try, besides the reverse.")] = 0,
    overrides: o.Overrides = None,
    data_dir: o.DataDir = None,
    jobs: o.Jobs = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
) -> None:
    """Refit in other orders; show what moves, beside a new seed."""
    from svcli.analysis.diagnostics.orderings import compare_orderings, conclusion
    from svcli.output import figures
    from svcli.runs.workers.execution import Execution

    delivery = Delivery(output, format, plot)
    model = o.open_model(spec, overrides, data_dir)
    delivery.protect(source_files(model.sample))
    with console.progress("Refitting", "sweeps") as progress:
        table = compare_orderings(model, shuffles, Execution(jobs, progress=progress))
    delivery.send(table, figures.orderings(table) if plot else None)
    console.say(conclusion(table))


def simulate(
    spec: o.SpecPath,
    truth: Annotated[
        Path | None, Option(help="Write the true parameters and volatilities to this file.")
    ] = None,
    prior: Annotated[
        bool, Option("--prior", help="Take the parameters from the prior, not from the data.")
    ] = False,
    periods: Annotated[
        int | None,
        Option(
            min=1,
            max=limits.MAX_PERIODS,
            help="Rows to make, from the prior in unit scale. The spec then needs no data.",
        ),
    ] = None,
    overrides: o.Overrides = None,
    data_dir: o.DataDir = None,
    output: o.Output = None,
    format: o.Format = None,
    plot: o.Plot = None,
) -> None:
    """Artificial data from a model, with its true parameters."""
    from svcli.analysis.simulation import model_without_data
    from svcli.analysis.simulation import simulate as run_simulation
    from svcli.models.registry import load_model
    from svcli.output import figures

    delivery, truth_delivery = Delivery(output, format, plot), Delivery(truth)
    document = o.read_spec(spec, overrides)
    if periods or "data" not in document.tree:
        model, prior = model_without_data(document, periods), True
    else:
        model = load_model(document, o.data_folders(data_dir))
    for each in (delivery, truth_delivery):
        each.protect(source_files(model.sample))
    with console.announcing_compilation():
        result = run_simulation(model, prior)
    if truth:
        truth_delivery.send(result.truth)
    delivery.send(result.data, figures.data(result.data, None) if plot else None)
