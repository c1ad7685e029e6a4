"""The `fit` command."""

from pathlib import Path
from typing import Annotated

from typer import Option

from svcli import api
from svcli.cli import console
from svcli.cli import options as o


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
    results = api.fit(
        spec, output, overrides=overrides, data_dir=data_dir, jobs=jobs, scheduler=scheduler,
        resume=resume, force=force,
    )  # fmt: skip
    console.say(results.verdict())
    print(results.path)
