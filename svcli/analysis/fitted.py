"""What the model expected of each date, given the dates before it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from svcli.analysis.bands import QUANTILES, Statistics, band_table, select
from svcli.arrays import Array
from svcli.parts.draws import Draws
from svcli.runs.run import Run


def fitted_values(
    run: Run,
    variables: Sequence[str] = (),
    residuals: bool = False,
    quantiles: Statistics = QUANTILES,
) -> pd.DataFrame:
    """Columns `date variable`, the bands of the conditional mean or the residual, and `actual`."""
    model, panel = run.model, run.model.panel
    rows = select(variables, panel.names, "variable")

    def compute(draws: Draws) -> Array:
        errors = model.residuals(draws) * panel.scale
        data = panel.in_own_units(model.values(draws)[:, panel.first :])
        return np.asarray(errors if residuals else data - errors)[:, :, rows]

    axes = {"date": panel.dates, "variable": [panel.names[i] for i in rows]}
    working = panel.periods * panel.size * (4 + panel.lags)
    table = band_table(run, axes, compute, quantiles, working)
    actual = run.sample.values[panel.first :, panel.order[rows]].ravel()
    return table.assign(actual=np.resize(actual, len(table)))
