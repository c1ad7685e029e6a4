"""Primiceri's model and the eight-variable model of rank 40, on one core."""

from collections.abc import Iterator
from typing import Any

from benchmarks.timing import row, timed_fit
from replications.workshop import Workshop
from svcli.analysis.summary import statistics


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    sampler = "sampler={chains: 1, warmup: 1000, draws: 4750, thin: 4}"
    cost, run = timed_fit(workshop, "replication/primiceri", sampler)
    with run:
        cells = run.model.panel.periods * run.model.panel.size
        least = statistics(run, run.model.paths()["sd"].read, cells)["ess"].min()
    yield row("Primiceri: ms a sweep, over 20,000", 1, cost.seconds / 20)
    yield row("Primiceri: least effective draws of a residual sd", 200, least)
    sampler = "sampler={chains: 1, warmup: 500, draws: 500, thin: 4}"
    cost, run = timed_fit(workshop, "replication/labour-nfci", sampler)
    run.close()
    yield row("8 variables, rank 40: s for 10,000 sweeps, from 2,500", 300, 4 * cost.seconds)
    yield row("8 variables, rank 40: peak MB", 1000, cost.megabytes)
