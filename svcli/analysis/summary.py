"""Estimates and diagnostics of a run's parameters."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from svcli.analysis.bands import (
    QUANTILES,
    Axes,
    by_cell,
    check_draw_rows,
    describe,
    join_blocks,
    select,
    tidy,
)
from svcli.analysis.diagnostics.findings import model_findings
from svcli.arrays import Array
from svcli.errors import warn
from svcli.parts.draws import Draws, View
from svcli.runs.convergence import by_chain, chain_diagnostics
from svcli.runs.run import Run


def statistics(
    run: Run, read: Callable[[Draws], Array], cells: int, quantiles: Sequence[float] = QUANTILES
) -> dict[str, Array]:
    """Mean, sd, quantiles and diagnostics of each of the numbers that `read` gives."""

    def columns(block: Array) -> dict[str, Array]:
        diagnostics = chain_diagnostics(by_chain(run, block))
        spread = block.std(axis=1, ddof=min(block.shape[1] - 1, 1), dtype=float)
        bands = describe(block, quantiles)
        return {"mean": bands.pop("mean"), "sd": spread, **bands, **diagnostics}

    batches = (read(draws).reshape(-1, cells) for draws in run.batches(cells))
    return join_blocks(map(columns, by_cell(batches, run.count(), cells)))


def _chosen_views(run: Run, parameters: Sequence[str]) -> dict[str, View]:
    """Those named; or all, small ones first."""
    views = sorted(run.model.parameters().items(), key=lambda item: len(item[1].labels))
    return dict(views[i] for i in select(parameters, [name for name, _ in views], "parameter"))


def summary(
    run: Run, parameters: Sequence[str] = (), quantiles: Sequence[float] = QUANTILES
) -> pd.DataFrame:
    """A row for each element of each parameter, in the variables' own units.

    A model's findings follow as further columns, and as sentences in `attrs["notes"]`.
    """
    views = _chosen_views(run, parameters)
    found, tables = model_findings(run, list(views)), []
    for name, view in views.items():
        columns = statistics(run, view.read, len(view.labels), quantiles)
        columns |= found.columns.get(name, {})
        tables.append(tidy({"parameter": [name], "index": view.labels}, columns))
    for message in found.warnings:
        warn(message)
    table = pd.concat(tables, ignore_index=True)
    table.attrs["notes"] = found.notes
    return table


def parameter_draws(run: Run, parameters: Sequence[str]) -> pd.DataFrame:
    """Columns `draw parameter index value`, a parameter after another."""
    views, tables = _chosen_views(run, parameters), []
    check_draw_rows(run, sum(len(view.labels) for view in views.values()))
    for name, view in views.items():
        values = np.concatenate([view.read(draws) for draws in run.batches(len(view.labels))])
        axes: Axes = {"draw": range(len(values)), "parameter": [name], "index": view.labels}
        tables.append(tidy(axes, {"value": values}))
    return pd.concat(tables, ignore_index=True)
