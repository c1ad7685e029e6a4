"""Primiceri's model and the eight-variable model of rank 40, on one core."""

import os
import sys
import time
from collections.abc import Iterator
from typing import Any

from replications.workshop import ROOT, Workshop
from svcli.analysis.diagnostics import ess_and_rhat
from svcli.runs.chain import Chain, advance, rehearse
from svcli.runs.executors import one_blas_thread

_SWEEPS, _THIN = 20_000, 4


def _primiceri(workshop: Workshop) -> Iterator[dict[str, Any]]:
    settings = (f"sampler.draws={_SWEEPS // _THIN}", f"sampler.thin={_THIN}")
    model = workshop.model("replication/primiceri", *settings)
    plan, chain = model.spec.sampler, Chain.start(model, 0)
    with one_blas_thread():
        rehearse(model)
        advance(model, chain, plan, plan.warmup)
        began = time.process_time()
        draws = advance(model, chain, plan, plan.sweeps).draws
        seconds = time.process_time() - began
    sd = model.paths()["sd"].read(draws)
    ess = ess_and_rhat(sd.reshape(len(sd), -1).T[:, None])[0]
    yield {
        "measure": "Primiceri: CPU time a sweep",
        "target": "at most 1 ms",
        "measured": f"{1e3 * seconds / _SWEEPS:.2f} ms",
    }
    yield {
        "measure": f"Primiceri: least effective draws of a residual sd, {_SWEEPS:,} sweeps",
        "target": "at least 200",
        "measured": f"{ess.min():,.0f}",
    }


def _labour_market(workshop: Workshop) -> Iterator[dict[str, Any]]:
    """The whole command, in a process of its own."""
    spec = ROOT / "specs" / "replication" / "labour-nfci.yaml"
    sweeps = workshop.model("replication/labour-nfci").spec.sampler.sweeps
    command = [
        sys.executable, "-m", "svcli", "fit", spec, "--data-dir", workshop.data_dir,
        "--jobs", "1", "--force", "-o", workshop.folder / "labour-nfci.h5",
    ]  # fmt: skip
    quiet = [(os.POSIX_SPAWN_OPEN, 1, os.devnull, os.O_WRONLY, 0)]
    process = os.posix_spawn(
        sys.executable, list(map(str, command)), os.environ, file_actions=quiet
    )
    _, status, usage = os.wait4(process, 0)
    if status:
        raise RuntimeError(f"svcli fit {spec} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    yield {
        "measure": f"8 variables, rank 40: CPU time of {sweeps:,} sweeps",
        "target": "under 300 s",
        "measured": f"{usage.ru_utime + usage.ru_stime:.0f} s",
    }
    yield {
        "measure": "8 variables, rank 40: peak memory",
        "target": "under 1,000 MB",
        "measured": f"{usage.ru_maxrss * unit / 1e6:.0f} MB",
    }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    yield from _labour_market(workshop)  # first, as a child inherits its parent's peak memory
    yield from _primiceri(workshop)
