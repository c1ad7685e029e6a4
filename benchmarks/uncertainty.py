"""The 42-variable SV-in-mean VAR: four chains on two cores."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.timing import row, timed_fit
from replications.workshop import Workshop
from svcli.analysis.summary import statistics

_SPEC = "replication/dhk-oi-tvc"
_SAMPLER = "sampler={chains: 4, warmup: 1500, draws: 750, thin: 10, seed: 1}"
_SECONDS = 600


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    cost, run = timed_fit(workshop, _SPEC, _SAMPLER, cores=2)
    with run:
        plan = run.plan
        in_time = plan.kept(int(plan.sweeps * min(_SECONDS / cost.seconds, 1.0)))
        run.counts = [in_time] * len(run.counts)  # the chains take turns, and so keep pace
        view = run.model.paths()["uncertainty"]
        ess = statistics(run, view.read, run.model.panel.periods * len(view.labels))["ess"]
    yield row("svm-var, four chains of 9,000 sweeps on two cores: minutes", "", cost.seconds / 60)
    for block, dates in zip(view.labels, ess.reshape(-1, len(view.labels)).T, strict=True):
        measure = f"Its first 10 minutes: effective draws of {block} at the median date"
        yield row(measure, 400, np.median(dates))
    yield row("svm-var: peak MB", 1000, cost.megabytes)
