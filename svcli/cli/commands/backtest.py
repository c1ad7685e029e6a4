"""The `backtest` and `merge` commands."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from svcli import api
from svcli.cli import options as o


def backtest(
    spec: o.SpecPath,
    output: Annotated[Path, Option("--output", "-o", help="The backtest file.")],
    first_origin: Annotated[
        str | None,
        Option(metavar="DATE", help="The last date that the first fit sees; default: the middle."),
    ] = None,
    last_origin: Annotated[
        str | None, Option(metavar="DATE", help="Default: the last with something to score.")
    ] = None,
    horizons: Annotated[str, Option(help="Steps ahead, as in 1,6,12 or 1..4.")] = "1",
    every: Annotated[int, Option(min=1, help="Periods from one origin to the next.")] = 1,
    window: Annotated[
        int | None, Option(min=1, help="Roll a window of this many rows; default: expand.")
    ] = None,
    segment: Annotated[int, Option(min=1, help="Origins from one cold start to the next.")] = 24,
    rewarm: Annotated[int, Option(min=0, help="Sweeps discarded after a warm start.")] = 100,
    cold: Annotated[
        bool, Option("--cold", help="Start every origin afresh, as --segment 1 does.")
    ] = False,
    futures: Annotated[int, Option(min=1, help="Simulated futures for each draw.")] = 5,
    shard: Annotated[
        str, Option(metavar="I/N", help="Do only part I of N; `svcli merge` joins the parts.")
    ] = "1/1",
    overrides: o.Overrides = None,
    data_dir: o.DataDir = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    resume: o.Resume = False,
    force: o.Force = False,
) -> None:
    """Refit and forecast at each origin, into a file; print its path."""
    path = api.backtest(
        spec, output, first_origin=first_origin, last_origin=last_origin, horizons=horizons,
        every=every, window=window, segment=segment, rewarm=rewarm, cold=cold, futures=futures,
        shard=shard, overrides=overrides, data_dir=data_dir, jobs=jobs, scheduler=scheduler,
        resume=resume, force=force,
    )  # fmt: skip
    print(path)


def merge(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="The shards, or - for standard input.")
    ],
    output: Annotated[Path, Option("--output", "-o", help="The joined backtest file.")],
    partial: Annotated[bool, Option("--partial", help="Allow origins to be missing.")] = False,
    force: o.Force = False,
) -> None:
    """Join the shards of a backtest; print the file's path."""
    print(api.merge(o.resolve_paths(files), output, partial=partial, force=force))
