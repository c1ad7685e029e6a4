"""Time and memory as a run grows."""

from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

from benchmarks.latency import SPEC
from benchmarks.timing import command, row, settings
from replications.workshop import Workshop
from svcli.runs import store
from svcli.runs.chain import rehearse
from svcli.runs.writer import Writer

_LARGE_RUN_DRAWS = 15_000  # two chains of them make 5 GB
_ANALYSES = ["summary --param impact", "vol", "irf", "fevd", "forecast", "decompose --shares"]


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    """Ten times the draws; and a 5 GB file, made by repeating those draws."""
    small, large = workshop.folder / "small.h5", workshop.folder / "large.h5"
    fit = ["fit", SPEC, "-o", small, "--force"]
    few, many = (command(*fit, *settings(chains=1, warmup=0, draws=n, thin=1)) for n in (150, 1500))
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
