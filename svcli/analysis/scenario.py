"""A file of future values as a scenario."""

from pathlib import Path

import numpy as np

from svcli.analysis.bands import select
from svcli.data.dates import format_date, format_dates, frequency_name, future_dates
from svcli.data.loading import read_table
from svcli.errors import InputError
from svcli.models.scenario import Scenario
from svcli.runs.run import Run
from svcli.spec.data import Source


def read_scenario(run: Run, path: Path, horizon: int) -> Scenario:
    """Dates down, variables across, in their transformed units; an empty cell is left free."""
    sample, panel = run.sample, run.model.panel
    frequency = frequency_name(sample.dates)
    source = Source.model_validate(
        {"path": path, "skipped_dates": "missing", "frequency": frequency}
    )
    frame = read_table(source, [Path()]).frame.dropna(how="all")
    ahead = format_dates(future_dates(sample.dates, horizon))
    dates = [format_date(date) for date in frame.index]
    for date in dates:
        if date not in ahead:
            raise InputError(
                f"{path} has values for {date}, and the forecast runs from {ahead[0]} to "
                f"{ahead[-1]}. Remove that row, or raise --horizon."
            )
    try:
        variables = np.array([select([str(name)], panel.names, "variable")[0] for name in frame])
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if len(set(variables.tolist())) < len(variables) or frame.empty:
        raise InputError(f"{path} must give at least one value, and one column to a variable.")
    rows, columns = np.nonzero(frame.notna().to_numpy())
    chosen = variables[columns]
    values = (frame.to_numpy()[rows, columns] - panel.center[chosen]) / panel.scale[chosen]
    return Scenario(np.array([ahead.index(date) for date in dates])[rows], chosen, values)
