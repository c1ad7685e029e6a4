"""How cost grows with the model, and with the run."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from benchmarks.latency import SPEC
from benchmarks.timing import artificial, command, row, settings, write_spec
from replications.workshop import Workshop
from svcli.data.loading import load_sample
from svcli.models.base import Model
from svcli.models.registry import load_model
from svcli.runs import store
from svcli.runs.chain import rehearse
from svcli.runs.executors import one_blas_thread
from svcli.runs.hdf5 import Writer
from svcli.runs.resources import seconds_per_sweep
from svcli.spec.data import SampleSpec
from svcli.spec.document import read_document

_SIZES = [(20, 400, 4), (40, 400, 4), (80, 400, 4), (20, 4000, 4), (20, 400, 16)]
_LARGE_RUN_DRAWS = 25_000  # two chains of them make 5 GB
_ANALYSES = ["summary --param impact", "vol", "irf", "fevd", "forecast", "decompose --shares"]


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
    cost = command(*fit, *settings(chains=1, warmup=250, draws=50))
    yield row(
        f"{values.shape[1]} variables, 13 lags: whole `fit`, ms a sweep", 250, cost.seconds / 0.3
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


def _large_run(workshop: Workshop) -> Iterator[dict[str, Any]]:
    """Ten times the draws; and a 5 GB file, made by repeating those draws."""
    small, large = workshop.folder / "run.h5", workshop.folder / "large.h5"
    fit = ["fit", SPEC, "-o", small, "--force"]
    few, many = (command(*fit, *settings(chains=1, warmup=0, draws=n, thin=1)) for n in (250, 2500))
    yield row("`fit` with ten times the draws: time, as a multiple", 10, many.seconds / few.seconds)
    yield row("The same: peak memory, as a multiple", 1, many.megabytes / few.megabytes)
    model = workshop.model("us-macro", f"sampler.draws={_LARGE_RUN_DRAWS}")
    with Writer(large) as writer, writer.create("run") as file, h5py.File(small) as source:
        example = rehearse(model)
        store.lay_out(file, model, example)
        for key in map(store.location, example.draws):
            draws = source[key][0]
            for chain, first in np.ndindex(2, _LARGE_RUN_DRAWS // len(draws)):
                file[key][chain, first * len(draws) : (first + 1) * len(draws)] = draws
        file["checkpoint/committed"][:] = _LARGE_RUN_DRAWS
    size = large.stat().st_size / 1e9
    for line in _ANALYSES:
        name, *flags = line.split()
        cost = command(name, large, *flags)
        yield row(
            f"`{line}` on {size:.1f} GB ({cost.seconds:.0f} s): peak MB", 1000, cost.megabytes
        )
    large.unlink()


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    for size, periods, lags in _SIZES:
        spec = write_spec(workshop.folder, artificial(size, periods + lags), lags)
        measure = f"{size} variables, {periods} periods, {lags} lags: ms a sweep"
        yield row(measure, "", _milliseconds(load_model(read_document(spec))))
    for part in (_hundred_variables, _gaps, _large_run):
        yield from part(workshop)
