"""Join the shards of a backtest into one file."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from svcli.errors import InputError, listing, warn
from svcli.runs.backtests.backtest import schedule_difference
from svcli.runs.backtests.file import PENDING, Backtest, lay_out
from svcli.runs.backtests.scoring import RESULTS
from svcli.runs.plan import Plan
from svcli.runs.same_data import agree, same_data
from svcli.runs.workers.execution import Execution
from svcli.runs.writer import Writer

# The data themselves are compared, so each machine may keep them where it likes.
_NOT_COMPARED = {"data": {"source"}}


def _check_alike(first: Backtest, other: Backtest) -> None:
    specs = [each.spec.model_dump(exclude=_NOT_COMPARED) for each in (first, other)]
    schedules = [replace(each.schedule, shard=(1, 1)) for each in (first, other)]
    samples = first.sample, other.sample
    if not (same_data(*samples) and agree(*(sample.exogenous for sample in samples))):
        difference: str | None = "other data"
    elif keys := [key for key in specs[0] if specs[0][key] != specs[1].get(key)]:
        difference = f"another `{keys[0]}` in the spec"
    else:
        difference = schedule_difference(schedules[1], schedules[0], first.sample)
    if difference:
        raise InputError(
            f"{other.path} and {first.path} are not shards of one backtest: it was made with "
            f"{difference}. To compare backtests, use `svcli score`."
        )


def _describe_gaps(first: Backtest, pending: Sequence[int]) -> str:
    count = first.schedule.shard[1]
    shards = sorted({at // first.schedule.segment % count + 1 for at in pending})
    return (
        f"{len(pending)} of {len(first.status)} origins are in none of the files: shard"
        f"{'s' * (len(shards) > 1)} {listing(f'{number}/{count}' for number in shards)} "
        f"{'are' if len(shards) > 1 else 'is'} missing or unfinished."
    )


def _shortest(plans: Collection[Plan]) -> Plan:
    """Under `auto` each shard finds its own length, and another processor may find another."""
    shortest, longest = (pick(plans, key=lambda plan: plan.sweeps) for pick in (min, max))
    if len(plans) > 1:
        warn(
            f"The shards chose lengths from {shortest.describe()} to {longest.describe()}, as "
            "different processors may. The merged file names the shortest. Set `sampler.warmup` "
            "and `sampler.thin` to give all shards one length."
        )
    return shortest


def merge(sources: Sequence[Path], path: Path, force: bool = False, partial: bool = False) -> None:
    """The result is what one run without shards gives, less its checkpoints."""
    if path.is_file() and not force:
        raise InputError(f"{path} exists. Use --force to replace it.")
    Execution(force=force).check_output(path)
    first = Backtest.read(sources[0])
    arrays = {key: first.results[key] for key in RESULTS}
    arrays |= {"failure": first.failure, "status": first.status}
    plans = {first.plan}
    for other in map(Backtest.read, sources[1:]):
        _check_alike(first, other)
        plans.add(other.plan)
        new = (first.status == PENDING) & (other.status != PENDING)
        theirs = other.results | {"failure": other.failure, "status": other.status}
        for key, values in arrays.items():
            values[new] = theirs[key][new]
    if pending := np.flatnonzero(first.status == PENDING).tolist():
        gaps = _describe_gaps(first, pending)
        if not partial:
            raise InputError(f"{gaps} Run or resume them, or add --partial.")
        warn(gaps)
    plan = _shortest(plans)
    with Writer(path) as writer:
        Execution(force=force).check_output(path)  # again, now that no other process can write it
        with writer.create("backtest") as file:
            whole = replace(first.schedule, shard=(1, 1))
            lay_out(file, first.spec, first.sample, plan, whole, 0)
            for key, values in arrays.items():
                file["forecasts"][key][...] = values
        writer.commit()
    if failures := Backtest.read(path).describe_failures():
        warn(failures)
