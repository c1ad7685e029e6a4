"""Each family's sweep by step, its effective draws per second, and the machine's rates."""

import cProfile
import pstats
import time
import timeit
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from replications.workshop import Workshop
from svcli.analysis.diagnostics import ess_and_rhat
from svcli.kernels import regression
from svcli.models.base import Model
from svcli.runs.chain import Chain, advance
from svcli.runs.executors import one_blas_thread
from svcli.spec.schema import SamplerSpec

_CASES = {
    "oi-var-sv": ["replication/cky-oi", "data.standardize=true", "priors="],
    "cs-var-sv": ["replication/cky-oi", "data.standardize=true", "priors=", "model=cs-var-sv"],
    "svm-var": ["replication/dhk-oi-tvc"],
    "endogenous": ["replication/endogenous-monthly-jln"],
    "mai-ar-sv": ["replication/global-inflation"],
    "tvp-var-sv": ["replication/primiceri"],
    "oi-tvp-var-sv": ["replication/cky-tvp"],
    "cvar-sv": ["us-benchmarks", "data.end=2019-12", "errors=normal", "model=cvar-sv"],
}
_WARMUP, _DRAWS, _PROFILED, _SHOWN = 200, 500, 50, 4


def _largest_steps(model: Model, chain: Chain) -> str:
    """The compiled kernels that take longest, as shares of the sweep."""
    with cProfile.Profile() as profile:
        for _ in range(_PROFILED):
            model.iterate(chain.state, chain.rng)
    entries: dict[Any, Any] = pstats.Stats(profile).stats  # type: ignore[attr-defined]
    total = sum(own for _, _, own, _, _ in entries.values())
    kernels = {
        name: e[3] for (file, _, name), e in entries.items() if Path(file).parent.name == "kernels"
    }
    largest = sorted(kernels, key=kernels.__getitem__, reverse=True)[:_SHOWN]
    shares = [f"`{name}` {kernels[name] / total:.0%}" for name in largest]
    return ", ".join([*shares, f"numpy and Python {1 - sum(kernels.values()) / total:.0%}"])


def _family(name: str, model: Model) -> dict[str, Any]:
    chain, plan = Chain.start(model, 0), SamplerSpec(warmup=_WARMUP, draws=_DRAWS)
    advance(model, chain, plan, _WARMUP)
    started = time.perf_counter()
    draws = advance(model, chain, plan, plan.sweeps).draws
    seconds = time.perf_counter() - started
    batches = [
        {key: value[d : d + 50] for key, value in draws.items()} for d in range(0, _DRAWS, 50)
    ]
    variances = np.concatenate([model.variances(batch)[:, ::20] for batch in batches])
    effective = np.median(ess_and_rhat(variances.reshape(_DRAWS, -1).T[:, None])[0])
    return {
        "model": name,
        "variables, periods, lags": f"{model.panel.size}, {model.panel.periods}, {model.spec.lags}",
        "ms a sweep": f"{1000 * seconds / _DRAWS:.2g}",
        "effective draws a second": f"{effective / seconds:.0f}",
        "largest steps": _largest_steps(model, chain),
    }


def _best(work: Any) -> float:
    return min(timeit.repeat(work, number=1, repeat=30))


def _rates(model: Model) -> Iterator[dict[str, Any]]:
    """The coefficient draw streams the design once for each equation; a product could no more."""
    chain = Chain.start(model, 0)
    advance(model, chain, SamplerSpec(), _WARMUP)
    state, mean = chain.state, model.mean
    design, variances = mean.design, mean.shrinkage.variances(state)  # type: ignore[attr-defined]
    impact, precision = model.impact.matrix(state), model.precision(state)
    weights = (impact[:, :, 0] ** 2).T @ precision
    information = weights @ design.values.T**2
    known = (design.values, design.narrow, impact, precision, weights, information, variances)
    changing = state["coefficients"].copy(), model.shocks(state)
    step = _best(lambda: regression.draw_coefficients(chain.rng, *known, *changing, False))
    square, vector = np.ones((500, 500)), np.ones(model.panel.periods, np.float32)
    product = 2 * 500**3 / _best(lambda: square @ square)
    stream = design.narrow.nbytes / _best(lambda: design.narrow @ vector)
    blocks = (information * variances > regression.BLOCK_THRESHOLD).sum(axis=1)
    floor = model.panel.size * design.narrow.nbytes / stream
    floor += (blocks**2).sum() * model.panel.periods / product
    yield {"rate": "Matrix product, GFLOP/s", "measured": product / 1e9}
    yield {"rate": "Streaming the design from cache, GB/s", "measured": stream / 1e9}
    yield {"rate": "oi-var-sv's `draw_coefficients`, ms", "measured": 1000 * step}
    yield {
        "rate": "Its streaming and its Gram products at those rates, ms",
        "measured": 1000 * floor,
    }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with one_blas_thread():
        for name, spec in _CASES.items():
            yield _family(name, workshop.model(*spec))
        yield from _rates(workshop.model(*_CASES["oi-var-sv"]))
