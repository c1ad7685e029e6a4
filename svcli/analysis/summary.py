"""Estimates and diagnostics of a run's parameters."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from svcli.analysis.bands import QUANTILES, by_cell, describe, join_blocks, select, tidy
from svcli.analysis.diagnostics import ess_and_rhat
from svcli.arrays import Array
from svcli.runs.run import Run
from svcli.samplers.parts import Draws

_DIAGNOSED_AT_ONCE = 500_000


def diagnose(run: Run, block: Array) -> dict[str, Array]:
    """`ess` and `rhat` of a block (cells, draws). Chains are cut to the length that most reach."""
    counts = np.array([-(-count // run.stride) for count in run.counts])
    length = counts[counts >= counts.max() / 2].min()
    starts = (np.cumsum(counts) - counts)[counts >= length]
    chains = np.stack([block[:, start : start + length] for start in starts], axis=1)
    pieces = np.array_split(chains, min(-(-chains.size // _DIAGNOSED_AT_ONCE), len(chains)))
    return join_blocks(dict(zip(("ess", "rhat"), ess_and_rhat(p), strict=True)) for p in pieces)


def statistics(
    run: Run, read: Callable[[Draws], Array], cells: int, quantiles: Sequence[float] = QUANTILES
) -> dict[str, Array]:
    """Mean, sd, quantiles and diagnostics of each of the numbers that `read` gives."""

    def columns(block: Array) -> dict[str, Array]:
        diagnostics = diagnose(run, block)
        spread = block.std(axis=1, ddof=min(block.shape[1] - 1, 1), dtype=float)
        bands = describe(block, quantiles)
        return {"mean": bands.pop("mean"), "sd": spread, **bands, **diagnostics}

    batches = (read(draws).reshape(-1, cells) for draws in run.batches(cells))
    return join_blocks(map(columns, by_cell(batches, run.count(), cells)))


def summary(
    run: Run, parameters: Sequence[str] = (), quantiles: Sequence[float] = QUANTILES
) -> pd.DataFrame:
    """A row for each element of each parameter, in the variables' own units; small ones first."""
    views = sorted(run.model.parameters().items(), key=lambda item: len(item[1].labels))
    tables = []
    for position in select(parameters, [name for name, _ in views], "parameter"):
        name, view = views[position]
        columns = statistics(run, view.read, len(view.labels), quantiles)
        tables.append(tidy({"parameter": [name], "index": view.labels}, columns))
    return pd.concat(tables, ignore_index=True)
