"""What a run needs of the machine, and a refusal before sampling if it is not there."""

import shutil
import time
from pathlib import Path

from svcli.errors import InputError
from svcli.models.core.model import Model
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan
from svcli.runs.workers.memory import free_memory

_INTERPRETER_BYTES = 300 * 2**20


def format_bytes(count: float) -> str:
    for unit, size in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6)):
        if count >= size:
            return f"{count / size:,.1f} {unit}"
    return f"{count / 1e3:.0f} kB"


def format_duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"


def memory_bytes(model: Model) -> int:
    """For one chain."""
    return _INTERPRETER_BYTES + model.working_bytes()


def need_memory(needed: int, work: str, remedy: str) -> None:
    free, limited = free_memory()
    if needed > free:
        where = " within the limit of this job or container" * limited
        more = " Or ask for more, as with Slurm's --mem." * limited
        raise InputError(
            f"{work} needs about {format_bytes(needed)} of memory, and {format_bytes(free)} is "
            f"free{where}. {remedy}{more}"
        )


def check_memory(model: Model, jobs: int) -> None:
    need_memory(jobs * memory_bytes(model), "This run", "Use fewer --jobs, variables or lags.")


def check_disk(path: Path, needed: int) -> None:
    free = shutil.disk_usage(path.resolve().parent).free
    if needed > free:
        raise InputError(
            f"{path} would take {format_bytes(needed)}, and {format_bytes(free)} is free there. "
            "Keep fewer `draws`, with a larger `thin`."
        )


def seconds_per_sweep(model: Model) -> float:
    """Timed on a throwaway chain, once its first and untypical sweeps are past."""
    chain, plan = Chain.start(model, 0), Plan.fixed(10**6)
    advance(model, chain, plan, 100, seconds=1.0)
    before, started = chain.sweeps, time.perf_counter()
    advance(model, chain, plan, before + 100, seconds=0.5)
    return (time.perf_counter() - started) / max(chain.sweeps - before, 1)
