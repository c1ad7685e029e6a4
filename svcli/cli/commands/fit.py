"""The `fit` command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import protect_inputs, source_files


def fit(
    spec: o.SpecPath,
    output: Annotated[
        Path | None,
        Option(
            "--output", "-o", help="The run file; default: the spec's name with .h5, or run.h5."
        ),
    ] = None,
    overrides: o.Overrides = None,
    data_dir: o.DataDir = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    resume: o.Resume = False,
    force: o.Force = False,
) -> None:
    """Sample the posterior into a run file; print its path."""
    from svcli.runs.fit import fit as fit_model
    from svcli.runs.workers.execution import Execution

    path = output or Path("run.h5" if spec == "-" else f"{Path(spec).stem}.h5")
    model = o.open_model(spec, overrides, data_dir)
    protect_inputs(path, [Path(spec), *source_files(model.sample)])
    with (
        console.resumable(path, "draws"),
        console.progress("Sampling", "sweeps of all chains") as progress,
    ):
        fit_model(model, path, Execution(jobs, scheduler, resume, force, progress))
        text = _verdict(path)
    console.say(text)
    print(path)


def _verdict(path: Path) -> str:
    from svcli.analysis.diagnostics.convergence import verdict
    from svcli.runs.run import Run

    with Run(path) as run:
        return verdict(run).text
