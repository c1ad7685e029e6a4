"""What the sampler made of the data's gaps and outliers."""

import numpy as np
import pandas as pd

from svcli.analysis.bands import QUANTILES, Statistics, band_table, tidy
from svcli.errors import InputError
from svcli.parts.observation.latent_cells import MISSING
from svcli.parts.volatility.fat_tails import SCALES, SMALLEST_OUTLIER
from svcli.runs.run import Run


def imputed(run: Run, quantiles: Statistics = QUANTILES) -> pd.DataFrame:
    """Columns `date variable` and the bands, for each missing cell."""
    gaps = run.model.gaps
    if gaps is None:
        raise InputError(f"The sample of {run.path} has no missing cell.")
    view = gaps.parameters()[MISSING]
    table = band_table(run, {"date": view.labels}, view.read, quantiles)
    repeats = len(table) // len(view.labels)  # once for each draw, if those are shown
    table["date"] = [gaps.row_labels[row] for row in gaps.rows] * repeats
    variables = [run.model.panel.names[i] for i in gaps.variables] * repeats
    table.insert(list(table).index("date") + 1, "variable", variables)
    return table


def outliers(run: Run) -> pd.DataFrame:
    """Columns `date shock probability scale`: that the scale is at least two, and its mean."""
    tails = run.model.tails
    if tails is None:
        raise InputError(f"{run.path} has normal errors. Fit with `errors: outliers` or student-t.")
    large = scale = 0.0
    for draws in run.batches():
        large = large + (draws[SCALES] >= SMALLEST_OUTLIER**2).sum(axis=0)
        scale = scale + (draws[SCALES] ** 0.5).sum(axis=0)
    columns = {"probability": np.divide(large, run.count()), "scale": np.divide(scale, run.count())}
    return tidy({"date": run.model.panel.dates, "shock": tails.labels}, columns)
