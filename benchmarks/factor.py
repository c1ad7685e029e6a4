"""`factor-sv-var` beside `oi-var-sv`, with 100 variables and 13 lags, in CPU time on one core."""

from collections.abc import Iterator
from typing import Any

from benchmarks.scaling import hundred_series
from benchmarks.timing import command, cpu_seconds, row, settings, write_spec
from replications.workshop import Workshop
from svcli.models.registry import load_model
from svcli.runs.chain import Chain, advance
from svcli.runs.plan import Plan
from svcli.runs.workers.executors import one_blas_thread
from svcli.spec.document import read_document

_FACTORS = "model={type: factor-sv-var, factors: 4}"
_WARMUP, _ROUNDS, _SWEEPS = 60, 4, 5


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    """The two take turns, since the machine's speed drifts."""
    spec, models = write_spec(workshop.folder, hundred_series(), 13), []
    for overrides in ([], [_FACTORS]):
        (document := read_document(spec)).override(overrides)
        models.append(load_model(document))
    chains, plan, seconds = [Chain.start(m, 0) for m in models], Plan.fixed(1000), [0.0, 0.0]
    with one_blas_thread():
        for turn in range(_ROUNDS + 1):
            for i, (model, chain) in enumerate(zip(models, chains, strict=True)):
                started = cpu_seconds()
                assert not advance(model, chain, plan, _WARMUP + turn * _SWEEPS).failure
                seconds[i] += (cpu_seconds() - started) * bool(turn)
    free, factor = (1000 * each / (_ROUNDS * _SWEEPS) for each in seconds)
    yield row("`factor-sv-var` with 4 factors: CPU ms a sweep", f"oi-var-sv's: {free:.0f}", factor)
    line = "fit", spec, "-o", workshop.folder / "run.h5", "--force", "--set", _FACTORS
    cost = command(*line, *settings(chains=1, warmup=1, draws=20))
    yield row("The same: peak memory of `fit`, MB", 1000, cost.megabytes)
