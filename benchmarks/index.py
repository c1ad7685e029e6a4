"""The inflation model and the 20-variable, 13-lag `mai-svcv`, on one core."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.timing import row, timed_fit
from replications.workshop import Workshop
from svcli.analysis.summary import summary

_CASES = {  # the spec and its overrides, the sweeps that are timed, and the target for 10,000
    "mai-ar-sv": (["replication/global-inflation"], 10_000, 60),
    "mai-svcv": (
        ["us-indexes", "data.end=2016-12", "errors=normal", "model.type=mai-svcv", "model.rank=10"],
        2000,
        600,
    ),
}


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for name, (spec, sweeps, target) in _CASES.items():
        sampler = f"sampler={{chains: 1, warmup: {sweeps // 5}, draws: {sweeps // 5}, thin: 4}}"
        cost, run = timed_fit(workshop, *spec, sampler)
        with run:
            factors = 4 * run.count() / summary(run, ["weights"])["ess"]
        yield row(
            f"{name}: s for 10,000 sweeps, from {sweeps:,}", target, cost.seconds * 1e4 / sweeps
        )
        yield row(f"{name}: peak MB", 1000, cost.megabytes)
        yield row(f"{name}: weights' median inefficiency", 20, np.median(factors))
