"""Paths by date: volatilities, correlations, and whatever else the model offers."""

from collections.abc import Sequence

import pandas as pd

from svcli.analysis.bands import QUANTILES, Statistics, band_table, select
from svcli.analysis.diagnostics.findings import warn_of_model
from svcli.errors import InputError, listing
from svcli.runs.run import Run


def volatility(
    run: Run,
    what: str = "sd",
    series: Sequence[str] = (),
    quantiles: Statistics = QUANTILES,
) -> pd.DataFrame:
    """Columns `date series` and the bands."""
    paths, panel = run.model.paths(), run.model.panel
    if what not in paths:
        raise InputError(
            f"This {run.spec.model.type} run has no '{what}' by date. It has: {listing(paths)}."
        )
    if what == "uncertainty":
        warn_of_model(run)
    view = paths[what]
    chosen = select(series, view.labels, "series")
    axes = {"date": panel.dates, "series": [view.labels[i] for i in chosen]}
    working = 4 * panel.periods * len(view.labels)
    return band_table(run, axes, lambda draws: view.read(draws)[:, :, chosen], quantiles, working)
