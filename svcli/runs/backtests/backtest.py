"""Run a backtest's segments side by side, and stream their origins into one file."""

import tempfile
from collections import deque
from concurrent.futures import Executor, Future
from dataclasses import asdict, replace
from pathlib import Path
from queue import Empty, SimpleQueue

from svcli.data.dates import format_date
from svcli.data.sample import Sample
from svcli.errors import InputError, RunError, listing, warn
from svcli.models.core.model import Model
from svcli.parts.state import Arrays
from svcli.runs import checkpoint
from svcli.runs.backtests.file import PENDING, Backtest, BacktestStore, lay_out, open_backtest
from svcli.runs.backtests.origin import Outcome, Task, run_origin, window_model
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.chain import rehearse
from svcli.runs.convergence import measure_mixing
from svcli.runs.fit import fit
from svcli.runs.inputs import model_to_resume
from svcli.runs.plan import Plan
from svcli.runs.run import Run
from svcli.runs.same_data import agree
from svcli.runs.workers import resources
from svcli.runs.workers.execution import Execution, Progress
from svcli.runs.workers.executors import one_blas_thread
from svcli.runs.writer import Writer

_CELL_BYTES = 8 * 12
_MOST_SENT = 2000  # segments under way at once on a cluster
_SEGMENTS_A_JOB = 16  # they take turns, so that no worker is left with a whole one at the end


def _check_schedule(model: Model, schedule: Schedule) -> None:
    sample, origin = model.sample, schedule.first_origin
    first = format_date(sample.dates[origin])
    if schedule.first_row(origin) < 0:
        raise InputError(
            f"--window {schedule.window}: the sample has only {origin + 1} rows up to the first "
            f"origin, {first}. Use a shorter window or a later --first-origin."
        )
    try:
        window_model(model.spec, schedule.known_at(sample, origin))
    except InputError as error:
        remedy = "a longer --window" if schedule.window else "a later --first-origin"
        raise InputError(f"At the first origin, {first}: {error} Or use {remedy}.") from None
    sampler = model.spec.sampler
    futures = sampler.chains * sampler.draws * schedule.futures
    needed = 8 * 6 * futures * len(schedule.horizons) * model.panel.size
    resources.need_memory(
        needed, f"Scoring {futures:,} futures", "Use fewer --futures, --horizons or draws."
    )
    if not schedule.segments():
        warn(
            f"There are only {len(schedule.all_segments())} segments, so this shard has nothing "
            "to do. Use fewer shards, or a shorter --segment."
        )


def schedule_difference(old: Schedule, new: Schedule, sample: Sample) -> str | None:
    """The first flag in which two schedules differ, with both its values."""

    def shown(key: str, value: object) -> str:
        if isinstance(value, tuple):
            return ("/" if key == "shard" else ",").join(map(str, value))
        if key.endswith("origin") and isinstance(value, int):
            return format_date(sample.dates[value])
        return str(value or 0)

    for (key, before), now in zip(asdict(old).items(), asdict(new).values(), strict=True):
        if before != now:
            return f"--{key.replace('_', '-')} {shown(key, before)} against {shown(key, now)}"
    return None


def _model_to_resume(path: Path, model: Model, schedule: Schedule) -> Model:
    with open_backtest(path) as file:
        model = model_to_resume(file, model)
    old = Backtest.read(path)
    difference = schedule_difference(old.schedule, schedule, old.sample)
    if not agree(old.sample.exogenous, model.sample.exogenous):
        difference = "other future values of the exogenous series"
    if difference:
        raise InputError(
            f"{path} cannot be resumed: it was made with {difference}. Use another file name, or "
            "--force to start again."
        )
    return model


def choose_plan(model: Model, schedule: Schedule, path: Path, how: Execution) -> Plan:
    """The length of every origin's chains. Under `auto`, a fit at the first origin finds it.

    That fit is judged by what forecasts rest on, the coefficients and the variances.
    """
    how.check_output(path)
    _check_schedule(model, schedule)
    if how.resume and path.exists():
        return Backtest.read(path).plan
    sampler = model.spec.sampler
    if not Plan.first(sampler).longer(sampler):
        return Plan.first(sampler)
    first = window_model(model.spec, schedule.known_at(model.sample, schedule.first_origin))
    judged = ("coefficients", *model.convergence_paths)
    with tempfile.TemporaryDirectory(prefix="svcli-") as folder:
        trial = Path(folder) / "run.h5"
        fit(first, trial, replace(how, resume=False, force=False), judged)
        with Run(trial) as run:
            if slow := [each.quantity for each in measure_mixing(run, judged) if not each.passes]:
                warn(
                    f"At the first origin, {listing(slow)} did not converge in "
                    f"{run.plan.describe()}. Every origin gets that length; set `sampler.thin` to "
                    "choose another."
                )
            return run.plan


def _create_store(writer: Writer, model: Model, plan: Plan, schedule: Schedule, slot: int) -> None:
    cells = len(schedule.origins) * len(schedule.horizons) * model.panel.size
    slots = len(schedule.segments()) * model.spec.sampler.chains
    resources.check_disk(writer.path, cells * _CELL_BYTES + slots * slot)
    with writer.create("backtest") as file:
        lay_out(file, model.spec, model.sample, plan, schedule, slot if slots else 0)


def _run_segments(
    model: Model,
    plan: Plan,
    schedule: Schedule,
    store: BacktestStore,
    executor: Executor,
    width: int,
    progress: Progress,
) -> None:
    """Keep `width` segments going, each an origin at a time."""
    sample, segments = model.sample, schedule.segments()
    positions = [at for segment in segments for at in segment]
    waiting = deque(enumerate(segments))
    running: dict[Future[Outcome], tuple[int, int]] = {}
    finished: SimpleQueue[Future[Outcome]] = SimpleQueue()

    def send(number: int, at: int, states: list[Arrays] | None) -> None:
        if at in segments[number]:
            origin = schedule.origins[at]
            known, actuals = schedule.known_at(sample, origin), schedule.actuals(sample, origin)
            task = Task(model.spec, plan, schedule, origin, known, actuals, states)
            future = executor.submit(run_origin, task)
            running[future] = number, at
            future.add_done_callback(finished.put)

    while True:
        while waiting and len(running) < width:
            number, segment = waiting.popleft()
            send(number, *store.restart(number, segment))
        progress(int((store.status[positions] != PENDING).sum()), len(positions), len(positions))
        if not running:
            break
        try:
            future = finished.get(timeout=1.0)
        except Empty:
            continue
        (number, at), outcome = running.pop(future), future.result()
        store.append(at, outcome)
        send(number, at + 1, outcome.states)
        if outcome.states and at + 1 in segments[number]:
            store.save_states(number, at, outcome.states)
    store.writer.commit()


def backtest(
    model: Model,
    schedule: Schedule,
    path: Path,
    how: Execution = Execution(),
    plan: Plan | None = None,
) -> None:
    """`model` has the whole sample. Origins that fail are reported after the rest are done."""
    plan = plan or choose_plan(model, schedule, path, how)
    jobs = how.count_jobs(max(len(schedule.segments()), 1))
    resources.check_memory(model, jobs)
    with one_blas_thread():
        example = rehearse(model)  # compiles, and has a state as large as any window's
    slot = len(checkpoint.pack(example.chain)) + 16 * model.panel.size + checkpoint.SLACK
    with how.writing(path, jobs) as (executor, writer):
        if how.resume and path.exists():
            model = _model_to_resume(path, model, schedule)
            writer.reopen()
        else:
            _create_store(writer, model, plan, schedule, slot if schedule.segment > 1 else 0)
        width = _MOST_SENT if how.scheduler else _SEGMENTS_A_JOB * jobs
        _run_segments(model, plan, schedule, BacktestStore(writer), executor, width, how.progress)
    if failures := Backtest.read(path).describe_failures():
        raise RunError(f"{failures} The other origins are in the file, and can be scored.")
