"""Run a model's chains in workers, and stream their draws into one file."""

import threading
import uuid
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, field, replace
from pathlib import Path

from svcli.data.sample import Sample
from svcli.errors import InputError, RunError
from svcli.models.core.model import Model
from svcli.models.registry import build_model
from svcli.runs import store
from svcli.runs.chain import Chain, Stretch, advance, rehearse
from svcli.runs.convergence import measure_mixing
from svcli.runs.hdf5 import open_for_reading
from svcli.runs.inputs import model_to_resume, read_spec
from svcli.runs.plan import Plan
from svcli.runs.run import Run
from svcli.runs.workers import resources
from svcli.runs.workers.execution import Execution, Progress
from svcli.runs.workers.executors import one_blas_thread
from svcli.runs.writer import Writer
from svcli.spec.schema import AUTO, Spec

STRETCH_SECONDS = 1.0  # the most work that a kill loses
_FAILURE_ADVICE = "Look for extreme or nearly collinear series, or try a tighter prior."
_UNSETTLED_RHAT = 1.2
_built = threading.local()


@dataclass(frozen=True)
class Job:
    """All that a worker needs, with no shared disk."""

    spec: Spec
    sample: Sample
    seconds: float  # of a stretch
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


def _run_stretch(job: Job, plan: Plan, chain: Chain, stop: int) -> Stretch:
    if getattr(_built, "key", None) != job.key:
        _built.model, _built.key = build_model(job.spec, job.sample), job.key
    with one_blas_thread():
        return advance(_built.model, chain, plan, stop, job.seconds)


def checked_rehearsal(model: Model, jobs: int) -> Stretch:
    resources.check_memory(model, jobs)
    with one_blas_thread():
        example = rehearse(model)
    if example.failure:
        raise RunError(f"The sampler failed {example.failure}. {_FAILURE_ADVICE}")
    return example


def _write_file(writer: Writer, model: Model, plan: Plan, example: Stretch, carry: bool) -> None:
    """A new file; with `carry`, it takes over from the one at the writer's path."""
    resources.check_disk(writer.path, store.file_bytes(model, example))
    with writer.create("run") as file:
        store.lay_out(file, model, plan, example)
        if carry:
            with open_for_reading(writer.path, "run") as old:
                store.copy_progress(old, Plan.read(old, model.spec.sampler), file, plan)


def _open_file(writer: Writer, model: Model, example: Stretch, resume: bool) -> tuple[Model, Plan]:
    """Returns the model and the plan to go on with."""
    path, draws = writer.path, model.spec.sampler.draws
    if not (resume and path.exists()):
        plan = Plan.first(model.spec.sampler)
        _write_file(writer, model, plan, example, carry=False)
        return model, plan
    with open_for_reading(path, "run") as old:
        model = model_to_resume(old, model, free=("sampler.draws", "sampler.max_sweeps"))
        plan = Plan.read(old, read_spec(old).sampler)
    if plan.draws > draws:
        raise InputError(f"{path} is a run of {plan.draws} draws; --resume cannot shorten it.")
    if plan.draws == draws:
        writer.reopen()
    else:
        plan = replace(plan, draws=draws)
        _write_file(writer, model, plan, example, carry=True)
    return model, plan


def _sample(
    job: Job, plan: Plan, model: Model, run: store.RunStore, executor: Executor, progress: Progress
) -> list[str]:
    """Tune all chains, give them the first one's shared keys, then draw. Returns failures."""
    sampler, failures = model.spec.sampler, []
    with one_blas_thread():
        chains = {n: run.restore(n) or Chain.start(model, n) for n in range(sampler.chains)}
    ends = [each.sweeps * sampler.chains for each in (plan, plan.longest(sampler))]
    for stop in (plan.tuning, plan.sweeps):
        running: dict[Future[Stretch], int] = {
            executor.submit(_run_stretch, job, plan, chain, stop): number
            for number, chain in chains.items()
            if chain.sweeps < stop
        }
        while running:
            progress(sum(chain.sweeps for chain in chains.values()), *ends)
            for future in wait(running, timeout=1.0, return_when=FIRST_COMPLETED).done:
                number, stretch = running.pop(future), future.result()
                chains[number] = stretch.chain
                if stretch.failure:
                    failures.append(f"Chain {number} failed {stretch.failure}.")
                    del chains[number]
                elif stretch.chain.sweeps < stop:
                    running[executor.submit(_run_stretch, job, plan, stretch.chain, stop)] = number
                run.append(number, stretch)
        states = [chain.state for chain in chains.values()]
        for state in states[1:]:
            state |= {key: states[0][key].copy() for key in model.shared_keys if key in state}
    run.writer.commit()
    return failures


def _needs_longer(path: Path, judged: Collection[str] | None) -> bool:
    """Under a fixed `thin`, a later start adds no effective draws: it only outlasts a trend."""
    with Run(path) as run, one_blas_thread():
        found = measure_mixing(run, run.model.chained if run.model.direct else judged)
        if run.spec.sampler.thin == AUTO:
            return not all(each.passes for each in found)
        return any(each.rhat > _UNSETTLED_RHAT for each in found)


def fit(
    model: Model, path: Path, how: Execution = Execution(), judged: Collection[str] | None = None
) -> None:
    """Sample into `path`, under `auto` until all quantities converge, or those that are `judged`.

    A chain that fails is reported after the others have finished.
    """
    how.check_output(path)
    jobs = how.count_jobs(model.spec.sampler.chains)
    example = checked_rehearsal(model, jobs)
    with how.writing(path, jobs, model.direct) as (executor, writer):
        model, plan = _open_file(writer, model, example, how.resume)
        job, run = Job(model.spec, model.sample, STRETCH_SECONDS), store.RunStore(writer)
        while not (failures := _sample(job, plan, model, run, executor, how.progress)):
            longer = plan.longer(model.spec.sampler)
            if not longer or not _needs_longer(path, judged):
                break
            plan = longer
            _write_file(writer, model, plan, example, carry=True)
    how.progress(*[plan.sweeps * model.spec.sampler.chains] * 3)
    if failures:
        raise RunError(" ".join([*failures, f"All earlier draws are in {path}.", _FAILURE_ADVICE]))
