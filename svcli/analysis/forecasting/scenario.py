"""A table of future values as a scenario, and a run's futures under it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from svcli.analysis.bands import select
from svcli.arrays import Array
from svcli.data.dates import format_date, format_dates, future_dates
from svcli.data.readers.frames import Tabular
from svcli.data.readers.sparse import read_sparse, sparse_name
from svcli.data.table import placed
from svcli.errors import InputError, listing
from svcli.models.futures.conditioning import Conditioning
from svcli.models.futures.outlook import Outlook
from svcli.models.futures.scenario import Scenario
from svcli.numerics.random.seeding import make_generator
from svcli.runs.chain import FUTURES_STREAM
from svcli.runs.run import Run

_OUTLOOKS, _PARTICLES = 1, 2  # streams of random numbers


def read_cells(run: Run, given: "Path | Tabular", horizon: int) -> pd.DataFrame:
    """Columns `variable horizon date value`, from a table with dates down and variables across."""
    names, ahead = run.sample.names, future_dates(run.sample.dates, horizon)
    path, frame = sparse_name(given), read_sparse(given, ahead, names)
    for date in frame.index:
        if date not in ahead:
            raise InputError(
                f"{path} has values for {format_date(date)}, and the forecast runs from "
                f"{format_date(ahead[0])} to {format_date(ahead[-1])}. Remove that row"
                + (", or raise --horizon." if date > ahead[-1] else ".")
            )
    if exogenous := [str(name) for name in frame if name in run.sample.exogenous_names]:
        raise InputError(
            f"{path}: {listing(exogenous)} is exogenous, and a scenario fixes only variables. Put "
            "its future values in the data, after `data.end`, and fit again."
        )
    with placed(path):
        variables = np.array([select([str(name)], names, "variable")[0] for name in frame])
    if len(set(variables.tolist())) < len(variables) or frame.empty:
        raise InputError(f"{path} must give at least one value, and one column to a variable.")
    frame = frame.iloc[:, np.argsort(variables)]
    rows, columns = np.nonzero(frame.notna().to_numpy())
    steps = ahead.get_indexer(frame.index)[rows]
    return pd.DataFrame(
        {
            "variable": np.array(names)[np.sort(variables)[columns]],
            "horizon": steps + 1,
            "date": format_dates(ahead[steps]),
            "value": frame.to_numpy()[rows, columns],
        }
    )


def as_scenario(run: Run, cells: pd.DataFrame) -> Scenario:
    panel = run.model.panel
    chosen = np.array([panel.names.index(name) for name in cells["variable"]])
    values = (cells["value"].to_numpy() - panel.center[chosen]) / panel.scale[chosen]
    return Scenario(cells["horizon"].to_numpy() - 1, chosen, values)


@dataclass(frozen=True)
class Conditioned:
    """As many futures as the run has draws, (D, H, n) in the panel's units."""

    paths: Array
    means: Array
    draws: Array  # the draw behind each, counted in `run.batches(every=every)`
    every: int
    effective_draws: float
    outlier_shares: Array  # (2, shocks), as in `Conditioning`


def condition(run: Run, scenario: Scenario, horizon: int, seed: int) -> Conditioned:
    model, lone = run.model, next(run.batches(every=run.count()))
    example = model.outlook(lone, horizon, make_generator(seed))
    conditioning = Conditioning(scenario, example, run.count())
    every = max(run.count() // conditioning.particles, 1)
    working = 2 * example.lags.size + 4 * conditioning.numbers
    working += 3 * horizon * conditioning.size**2

    def outlooks() -> Iterator[Outlook]:
        rng = make_generator(seed, FUTURES_STREAM, _OUTLOOKS)
        return (model.outlook(draws, horizon, rng) for draws in run.batches(working, every))

    rng = make_generator(seed, FUTURES_STREAM, _PARTICLES)
    with np.errstate(all="ignore"):
        particles = conditioning.weigh(outlooks(), rng)
        found = conditioning.simulate(outlooks(), particles, horizon, rng)
        draws, paths, means = map(np.concatenate, zip(*found, strict=True))
    own = slice(model.panel.size)
    return Conditioned(
        paths[..., own],
        means[..., own],
        draws,
        every,
        particles.effective_draws(),
        conditioning.outlier_shares(particles, rng),
    )
