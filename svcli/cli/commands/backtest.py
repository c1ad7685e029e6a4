"""The `backtest` and `merge` commands."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from svcli import limits
from svcli.cli import console
from svcli.cli import options as o
from svcli.cli.delivery import protect_inputs, source_files
from svcli.errors import InputError


def parse_horizons(text: str) -> tuple[int, ...]:
    """Numbers and ranges, as in 1..4,8."""
    horizons: list[int] = []
    for part in text.split(","):
        match = re.fullmatch(r"([0-9]{1,9})(?:(?:\.\.|-)([0-9]{1,9}))?", part.strip())
        first, last = (int(match[1]), int(match[2] or match[1])) if match else (0, 0)
        if not 1 <= first <= last <= limits.MAX_HORIZON:
            raise InputError(
                f"--horizons {text}: give whole numbers from 1 to {limits.MAX_HORIZON:,}, as in "
                "1,6,12 or 1..4."
            )
        horizons += range(first, last + 1)
    return tuple(horizons)


def parse_shard(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text.strip())
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"--shard {text}: give I/N, with I from 1 to N, as in 3/10.")
    return int(match[1]), int(match[2])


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
    steps, part = parse_horizons(horizons), parse_shard(shard)

    from svcli.runs.backtests.backtest import backtest as run_backtest
    from svcli.runs.backtests.backtest import choose_plan
    from svcli.runs.backtests.schedule import Schedule
    from svcli.runs.workers.execution import Execution

    model = o.open_model(spec, overrides, data_dir)
    protect_inputs(output, [Path(spec), *source_files(model.sample)])
    schedule = replace(
        Schedule.between(model.sample, first_origin, last_origin, steps),
        every=every, window=window, segment=1 if cold else segment, rewarm=rewarm, futures=futures,
        shard=part,
    )  # fmt: skip
    if model.spec.exogenous:
        console.say("Note: each forecast is given the actual future of the exogenous series.")
    how = Execution(jobs, scheduler, resume, force)
    with console.progress("Choosing the chains' length", "sweeps") as progress:
        plan = choose_plan(model, schedule, output, replace(how, progress=progress))
    if "auto" in (model.spec.sampler.warmup, model.spec.sampler.thin):
        console.say(f"A cold start takes {plan.describe()}.")
    with console.resumable(output, "origins"), console.progress("Backtest", "origins") as progress:
        run_backtest(model, schedule, output, replace(how, progress=progress), plan)
    print(output)


def merge(
    files: Annotated[
        list[str], Argument(metavar="FILE...", help="The shards, or - for standard input.")
    ],
    output: Annotated[Path, Option("--output", "-o", help="The joined backtest file.")],
    partial: Annotated[bool, Option("--partial", help="Allow origins to be missing.")] = False,
    force: o.Force = False,
) -> None:
    """Join the shards of a backtest; print the file's path."""
    from svcli.runs.backtests.merge import merge as merge_files

    sources = o.resolve_paths(files)
    protect_inputs(output, sources)
    merge_files(sources, output, force, partial)
    print(output)
