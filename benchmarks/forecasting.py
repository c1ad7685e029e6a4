"""A forecast from the default example, and what a backtest spends besides sampling."""

import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

from replications.workshop import Workshop
from svcli.runs.chain import Chain, advance, rehearse
from svcli.runs.executors import one_blas_thread
from svcli.runs.origin import Task, run_origin, window_model
from svcli.runs.schedule import Schedule

ORIGIN = 420  # the middle of the exercise of Chan, Koop and Yu


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with workshop.run("forecasting", "us-macro", "sampler.thin=1", "sampler.warmup=100") as run:
        command = [sys.executable, "-m", "svcli", "forecast", str(run.path)]
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    yield {
        "measure": "forecast, 12 months from 2,000 draws of the default example, seconds",
        "target": "under 3",
        "measured": time.perf_counter() - started,
    }

    model = workshop.model("us-macro", "sampler={chains: 1, warmup: 50, draws: 250, thin: 1}")
    schedule, plan = Schedule(ORIGIN, ORIGIN), model.spec.sampler
    known, actuals = schedule.known_at(model.sample, ORIGIN), schedule.actuals(model.sample, ORIGIN)
    window = window_model(model.spec, known)
    with one_blas_thread():
        rehearse(window)
        started = time.process_time()
        advance(window, Chain.start(window, 0), plan, plan.sweeps)
    sampled = time.process_time()
    run_origin(Task(model.spec, schedule, ORIGIN, known, actuals, {}, None))
    yield {
        "measure": "a backtest origin at horizon 1, over its 300 sweeps alone",
        "target": "near 1",
        "measured": (time.process_time() - sampled) / (sampled - started),
    }
