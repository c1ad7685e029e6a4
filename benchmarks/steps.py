"""Each family's sweep by step, its effective draws per second, and its largest kernel's rate."""

import time
import timeit
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks import operations
from replications.workshop import Workshop
from svcli.models.core.model import Model
from svcli.models.core.sampler import step_name
from svcli.numerics.compiler.jit import Kernel
from svcli.parts.base import Step
from svcli.runs.chain import Chain, advance
from svcli.runs.mixing import ess_and_rhat
from svcli.runs.plan import Plan
from svcli.runs.workers.executors import keep_freed_memory, one_blas_thread

_TWENTY = ["replication/cky-oi", "data.standardize=true", "priors="]
_INDEXES = ["us-indexes", "data.end=2016-12", "errors=normal"]
_INFLATION = "replication/global-inflation"
_CASES = [
    *([*_TWENTY, f"model={name}"] for name in ("oi-var-sv", "cs-var-sv", "cvar-sv", "bvar")),
    *([*_TWENTY, f"model={name}"] for name in ("ar-sv", "ar")),
    ["replication/dhk-oi-tvc"],
    ["replication/endogenous-monthly-jln"],
    ["replication/cky-tvp"],
    ["replication/primiceri"],
    ["replication/primiceri", "model.type=tvp-var", "priors="],
    [*_INDEXES, "model=mai"],
    [*_INDEXES, "model=mai-sv"],
    [*_INDEXES, "model={type: mai-svcv, rank: 10}"],
    [_INFLATION, "model.type=mai-ar", "priors="],
    [_INFLATION],
]
_WARMUP, _DRAWS, _PROFILED = 300, 600, 50
_STEPS = ("coefficients", "impact", "volatility")


def _timed(function: Callable[..., Any], note: Callable[[float, Any], None]) -> Callable[..., Any]:
    def timed(*arguments: Any) -> Any:
        started = time.perf_counter()
        result = function(*arguments)
        note(time.perf_counter() - started, arguments)
        return result

    return timed


def _profile(model: Model, chain: Chain) -> dict[str, str]:
    """Shares of the sweep by step; and the rate of the kernel that takes longest."""
    steps, seconds, calls = Counter(), Counter(), {}

    def note_kernel(elapsed: float, arguments: Any) -> None:
        name = arguments[0].function.__name__
        seconds[name] += elapsed
        calls.setdefault(name, []).append(arguments[1:])

    def timed_step(step: Step) -> Step:
        return _timed(step, lambda elapsed, _: steps.update({step_name(step): elapsed}))

    with ExitStack() as stack:
        stack.enter_context(patch.object(Kernel, "__call__", _timed(Kernel.__call__, note_kernel)))
        sweep = [timed_step(step) for step in model.sweep]
        stack.enter_context(patch.object(model, "sweep", sweep))
        state = model.parts.unpack(chain.state)
        total, work = 0.0, Counter()
        for _ in range(_PROFILED):
            total += timeit.timeit(lambda: model.iterate(state, chain.rng), number=1)
            for name in calls.keys() & vars(operations).keys():
                work[name] += sum(getattr(operations, name)(*call) for call in calls[name])
            calls.clear()
    name, largest = seconds.most_common(1)[0]
    steps["impact"] += steps["links"]
    shares = [steps[step] for step in _STEPS]
    shares.append(total - sum(shares))
    return {
        "mean, impact, volatility, rest, %": ", ".join(f"{100 * t / total:.0f}" for t in shares),
        "largest kernel": f"`{name}`, {largest / total:.0%}",
        "its GFLOP/s": f"{work[name] / largest / 1e9:.1f}" if work[name] else "not counted",
    }


def _family(model: Model) -> dict[str, Any]:
    chain, plan = Chain.start(model, 0), Plan.fixed(_WARMUP, _DRAWS)
    advance(model, chain, plan, _WARMUP)
    seconds, variances = 0.0, []
    while chain.sweeps < plan.sweeps:
        started = time.perf_counter()
        draws = advance(model, chain, plan, chain.sweeps + 50).draws
        seconds += time.perf_counter() - started
        variances.append(model.covariance.variances(draws)[:, ::20].reshape(50, -1))
    effective = np.median(ess_and_rhat(np.concatenate(variances).T[:, None])[0])
    return {
        "model": f"`{model.spec.model.type}`",
        "size": f"{model.panel.size}, {model.panel.periods}, {model.spec.lags}",
        "ms a sweep": f"{1000 * seconds / _DRAWS:.1f}",
        "effective draws a second": f"{effective / seconds:.0f}",
    } | _profile(model, chain)


def _machine() -> Iterator[dict[str, Any]]:
    square, long = np.ones((500, 500)), np.ones(50_000_000)
    product = np.median(timeit.repeat(lambda: square @ square, number=1, repeat=50))
    stream = np.median(timeit.repeat(lambda: long @ long, number=1, repeat=9))
    yield {
        "one core's rate": "A product of 500 by 500 matrices, GFLOP/s",
        "measured": 0.25 / product,
    }
    yield {"one core's rate": "Reading 400 MB, GB/s", "measured": 0.4 / stream}


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    keep_freed_memory()  # as a worker does
    with one_blas_thread():
        for spec in _CASES:
            yield _family(workshop.model(*spec))
        yield from _machine()
