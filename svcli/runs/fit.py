"""Run a model's chains in workers, and stream their draws into one file."""

import threading
import uuid
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass, field
from pathlib import Path

from svcli.data.sample import Sample
from svcli.errors import InputError, RunError
from svcli.models.base import Model
from svcli.models.registry import build_model
from svcli.runs import resources, store
from svcli.runs.chain import Chain, Stretch, advance, rehearse
from svcli.runs.execution import Execution, Progress
from svcli.runs.executors import one_blas_thread
from svcli.runs.hdf5 import Writer, open_for_reading
from svcli.runs.inputs import check_same_inputs
from svcli.spec.schema import Spec

STRETCH_SECONDS = 1.0  # the most work that a kill loses
_FAILURE_ADVICE = "Look for extreme or nearly collinear series, or try a tighter prior."
_built = threading.local()


@dataclass(frozen=True)
class Job:
    """All that a worker needs, with no shared disk."""

    spec: Spec
    sample: Sample
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


def _run_stretch(job: Job, chain: Chain, stop: int) -> Stretch:
    if getattr(_built, "key", None) != job.key:
        _built.model, _built.key = build_model(job.spec, job.sample), job.key
    with one_blas_thread():
        return advance(_built.model, chain, job.spec.sampler, stop, STRETCH_SECONDS)


def checked_rehearsal(model: Model, jobs: int) -> Stretch:
    resources.check_memory(model, jobs)
    with one_blas_thread():
        example = rehearse(model)
    if example.failure:
        raise RunError(f"The sampler failed {example.failure}. {_FAILURE_ADVICE}")
    return example


def _open_store(writer: Writer, model: Model, example: Stretch, resume: bool) -> store.RunStore:
    path, draws = writer.path, model.spec.sampler.draws
    reserved = 0
    if resume and path.exists():
        with open_for_reading(path, "run") as old:
            check_same_inputs(old, model.spec, model.sample, free=("sampler.draws",))
            reserved = len(old["posterior/draw"])
        if reserved > draws:
            raise InputError(f"{path} is a run of {reserved} draws; --resume cannot shorten it.")
    if reserved == draws:
        writer.reopen()
    else:
        resources.check_disk(path, store.file_bytes(model, example))
        with writer.create("run") as file:
            store.lay_out(file, model, example)
            if reserved:
                with open_for_reading(path, "run") as old:
                    store.copy_progress(old, file)
    return store.RunStore(writer)


def _sample(model: Model, run: store.RunStore, executor: Executor, progress: Progress) -> list[str]:
    """Warm up all chains, give them the first one's shared keys, then draw. Returns failures."""
    plan, job = model.spec.sampler, Job(model.spec, model.sample)
    with one_blas_thread():
        chains = {n: run.restore(n) or Chain.start(model, n) for n in range(plan.chains)}
    failures = []
    for stop in (plan.warmup, plan.sweeps):
        running: dict[Future[Stretch], int] = {
            executor.submit(_run_stretch, job, chain, stop): number
            for number, chain in chains.items()
            if chain.sweeps < stop
        }
        while running:
            progress(sum(chain.sweeps for chain in chains.values()), len(chains) * plan.sweeps)
            for future in wait(running, timeout=1.0, return_when=FIRST_COMPLETED).done:
                number, stretch = running.pop(future), future.result()
                chains[number] = stretch.chain
                if stretch.failure:
                    failures.append(f"Chain {number} failed {stretch.failure}.")
                    del chains[number]
                elif stretch.chain.sweeps < stop:
                    running[executor.submit(_run_stretch, job, stretch.chain, stop)] = number
                run.append(number, stretch)
        states = [chain.state for chain in chains.values()]
        for state in states[1:]:
            state |= {key: states[0][key].copy() for key in model.shared_keys if key in state}
    run.writer.commit()
    progress(plan.chains * plan.sweeps, plan.chains * plan.sweeps)
    return failures


def fit(model: Model, path: Path, how: Execution = Execution()) -> None:
    """Sample into `path`. A chain that fails is reported after the others have finished."""
    how.check_output(path)
    jobs = how.count_jobs(model.spec.sampler.chains)
    example = checked_rehearsal(model, jobs)
    with how.writing(path, jobs) as (executor, writer):
        run = _open_store(writer, model, example, how.resume)
        failures = _sample(model, run, executor, how.progress)
    if failures:
        raise RunError(" ".join([*failures, f"All earlier draws are in {path}.", _FAILURE_ADVICE]))
