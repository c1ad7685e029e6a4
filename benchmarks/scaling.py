"""How cost grows with the model."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.timing import artificial, command, row, settings, write_spec
from replications.workshop import Workshop
from svcli.data.loading import load_sample
from svcli.models.base import Model
from svcli.models.registry import load_model
from svcli.runs.chain import rehearse
from svcli.runs.executors import one_blas_thread
from svcli.runs.resources import seconds_per_sweep
from svcli.spec.data import SampleSpec
from svcli.spec.document import read_document

_SIZES = [(20, 400, 4), (40, 400, 4), (80, 400, 4), (20, 4000, 4), (20, 400, 16)]


def _milliseconds(model: Model) -> float:
    with one_blas_thread():
        rehearse(model)
        return 1000 * seconds_per_sweep(model)


def _hundred_variables(workshop: Workshop) -> Iterator[dict[str, Any]]:
    dates = {"source": "builtin:fred-md", "start": "1960-02", "end": "2019-12"}
    values = load_sample(SampleSpec.model_validate({"data": dates}), []).values
    values = values[:, ~np.isnan(values).any(axis=0)][:, :100]
    fit = [
        "fit",
        write_spec(workshop.folder, values, 13),
        "-o",
        workshop.folder / "run.h5",
        "--force",
    ]
    cost = command(*fit, *settings(chains=1, warmup=150, draws=50))
    yield row(
        f"{values.shape[1]} variables, 13 lags: whole `fit`, ms a sweep", 250, cost.seconds / 0.2
    )
    yield row("The same: peak memory, MB", 2000, cost.megabytes)


def _gaps(workshop: Workshop) -> Iterator[dict[str, Any]]:
    source = "data.source=fredmd_2026-01.csv"
    ragged, complete = (
        workshop.model("us-macro", source, "errors=normal", f"data.end={end}")
        for end in ("", "2025-09")
    )
    yield row(
        "A sweep with gaps and a ragged edge, over one without",
        1.5,
        _milliseconds(ragged) / _milliseconds(complete),
    )


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for size, periods, lags in _SIZES:
        spec = write_spec(workshop.folder, artificial(size, periods + lags), lags)
        measure = f"{size} variables, {periods} periods, {lags} lags: ms a sweep"
        yield row(measure, "", _milliseconds(load_model(read_document(spec))))
    for part in (_hundred_variables, _gaps):
        yield from part(workshop)
