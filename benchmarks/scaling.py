"""How cost grows with the model."""

import timeit
from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.timing import artificial, command, row, settings, write_spec
from replications.workshop import Workshop
from svcli.arrays import Array
from svcli.data.loading import load_sample
from svcli.models.core.model import Model
from svcli.models.registry import load_model
from svcli.runs.chain import Chain
from svcli.runs.workers.executors import one_blas_thread
from svcli.spec.data import SampleSpec
from svcli.spec.document import read_document

_BASE = {"variables": 20, "periods": 400, "lags": 4}
_GROWN = {"variables": (40, 80, 160), "periods": (1600, 6400), "lags": (16, 64)}


def _milliseconds(model: Model) -> float:
    """The median of sweeps 101 to 160."""
    chain = Chain.start(model, 0)
    with one_blas_thread():
        state = model.parts.unpack(chain.state)
        times = timeit.repeat(lambda: model.iterate(state, chain.rng), number=1, repeat=160)
    return 1000 * float(np.median(times[100:]))


def hundred_series() -> Array:
    dates = {"source": "builtin:fred-md", "start": "1960-02", "end": "2019-12"}
    values = load_sample(SampleSpec.model_validate({"data": dates}), []).values
    return values[:, ~np.isnan(values).any(axis=0)][:, :100]


def _hundred_variables(workshop: Workshop) -> Iterator[dict[str, Any]]:
    values = hundred_series()
    fit = [
        "fit",
        write_spec(workshop.folder, values, 13),
        "-o",
        workshop.folder / "run.h5",
        "--force",
    ]
    command(*fit, *settings(chains=1, warmup=1, draws=1))  # compiles
    cost = command(*fit, *settings(chains=1, warmup=400, draws=100))
    yield row(
        f"{values.shape[1]} variables, 13 lags: whole `fit`, ms a sweep", 250, cost.seconds / 0.5
    )
    yield row("The same: peak memory, MB", 2000, cost.megabytes)


def _gaps(workshop: Workshop) -> Iterator[dict[str, Any]]:
    source = "data.source=fredmd_2026-01.csv"
    ragged, complete = (
        workshop.model("us-macro", source, "errors=normal", f"data.end={end}")
        for end in ("", "2025-09")
    )
    ratios = [_milliseconds(ragged) / _milliseconds(complete) for _ in range(5)]
    yield row("A sweep with gaps and a ragged edge, over one without", 1.5, np.median(ratios))


def _growth(workshop: Workshop) -> Iterator[dict[str, Any]]:
    def milliseconds(variables: int, periods: int, lags: int) -> float:
        spec = write_spec(workshop.folder, artificial(variables, periods + lags), lags)
        return _milliseconds(load_model(read_document(spec)))

    base = milliseconds(**_BASE)
    for name, sizes in _GROWN.items():
        times = [base, *(milliseconds(**_BASE | {name: size}) for size in sizes)]
        sizes = (_BASE[name], *sizes)
        power = np.log(times[-1] / times[-2]) / np.log(sizes[-1] / sizes[-2])
        yield {
            "in": name,
            "at": ", ".join(map(str, sizes)),
            "ms a sweep": ", ".join(f"{each:.1f}" for each in times),
            "power, between the last two": f"{power:.1f}",
        }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for part in (_growth, _hundred_variables, _gaps):
        yield from part(workshop)
