"""The 42-variable SV-in-mean VAR, on one core."""

from collections.abc import Iterator
from typing import Any

from benchmarks.timing import row, timed_fit
from replications.workshop import Workshop


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    sampler = "sampler={chains: 1, warmup: 500, draws: 200, thin: 5}"
    cost, run = timed_fit(workshop, "replication/dhk-oi-tvc", sampler)
    run.close()
    yield row("svm-var: ms a sweep, over 1,500", "25, or a fifth of the peer's", cost.seconds / 1.5)
    yield row("svm-var: peak MB", 1000, cost.megabytes)
