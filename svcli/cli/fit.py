"""The `fit` command."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from typer import Option

from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import source_files
from svcli.errors import InputError


def protect_inputs(path: Path, inputs: Iterable[Path]) -> None:
    if path.resolve() in [source.resolve() for source in inputs]:
        raise InputError(f"{path} is an input of this run. Choose another name with -o.")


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
    from svcli.runs.fit import check_output
    from svcli.runs.fit import fit as fit_model

    path = output or Path("run.h5" if spec == "-" else f"{Path(spec).stem}.h5")
    model = o.open_model(spec, overrides, data_dir)
    protect_inputs(path, [Path(spec), *source_files(model.sample)])
    check_output(path, resume, force)
    try:
        with console.progress("Sampling", "sweeps") as progress:
            fit_model(
                model,
                path,
                jobs=jobs,
                scheduler=scheduler,
                resume=resume,
                force=force,
                progress=progress,
            )
            from svcli.analysis.convergence import verdict
            from svcli.runs.run import Run

            with Run(path) as run:
                text = verdict(run).text
    except console.Interrupted as stop:
        if path.exists():
            stop.add_note(f"The draws so far are in {path}; add --resume to continue.")
        raise
    console.say(text)
    print(path)
