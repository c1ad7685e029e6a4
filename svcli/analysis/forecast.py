"""Predictive distributions past the end of a run's sample."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator

from svcli.analysis.bands import MAX_ROWS, QUANTILES, band_table, select, tidy
from svcli.analysis.scenario import read_scenario
from svcli.arrays import Array
from svcli.data.dates import format_date, format_dates, future_dates
from svcli.data.transforms import to_levels
from svcli.errors import InputError, listing, warn
from svcli.models.predictive import check_horizon, conditional_means
from svcli.models.system import Future
from svcli.runs.chain import FUTURES_STREAM, make_generator
from svcli.runs.run import Run
from svcli.samplers.parts import Draws

_LINEAR = ("level", "diff", "diff2")  # transforms whose inverse carries a mean to a mean


@dataclass
class Forecast:
    """One simulated future for each draw. `bands` and `paths` show the same ones."""

    run: Run
    horizon: int
    variables: Sequence[str] = ()
    levels: bool = False
    seed: int | None = None
    condition: str | Path | None = None  # a file of future values

    def __post_init__(self) -> None:
        check_horizon(self.horizon)
        sample = self.run.sample
        ahead = future_dates(sample.dates, self.horizon)
        known = len(sample.exogenous) - len(sample.values)
        if sample.exogenous_names and known < self.horizon:
            last = ahead[known - 1] if known else sample.dates[-1]
            raise InputError(
                f"The exogenous series ({listing(sample.exogenous_names)}) are all known only to "
                f"{format_date(last)}, and this forecast needs them to {format_date(ahead[-1])}. "
                "Add their future values to the data and fit again"
                + (f", or use --horizon {known}." if known else ".")
            )
        self.dates = format_dates(ahead)
        self._scenario = None
        if self.condition:
            self._scenario = read_scenario(self.run, Path(self.condition), self.horizon)
        self.chosen = select(self.variables, sample.names, "variable")
        self.names = [sample.names[i] for i in self.chosen]
        lone_draw = next(self.run.batches(sys.maxsize))
        with np.errstate(all="ignore"):
            example = self._future(lone_draw, self._generator())
        self._working = example.lags.size + 2 * example.loadings.size + 4 * example.shocks.size
        if self._scenario:
            self._working += 2 * len(self._scenario.values) * example.shocks.size

    def _generator(self) -> Generator:
        seed = self.run.spec.sampler.seed if self.seed is None else self.seed
        return make_generator(seed, FUTURES_STREAM)

    def _future(self, draws: Draws, rng: Generator) -> Future:
        if self._scenario:
            return self.run.model.conditional_future(
                draws, self.horizon, rng, self._scenario.impose
            )
        return self.run.model.future(draws, self.horizon, rng)

    def _reported(self, paths: Array, draws: Draws) -> Array:
        """From (D, H, n) in the panel's order and units to (D, chosen, H) in the user's."""
        model = self.run.model
        written = np.argsort(model.panel.order)
        paths = model.panel.in_own_units(paths[..., : model.panel.size])[..., written]
        if self.levels:
            filled = model.panel.in_own_units(model.values(draws))[..., written]
            paths = to_levels(self.run.sample, paths, filled)
        return paths[..., self.chosen].swapaxes(1, 2)

    def _dated(self, table: pd.DataFrame) -> pd.DataFrame:
        dates = pd.Categorical.from_codes(table["horizon"].to_numpy() - 1, pd.Index(self.dates))
        table.insert(list(table).index("variable"), "date", pd.Series(dates))
        broken = table.loc[~np.isfinite(table.select_dtypes(float).to_numpy()).all(axis=1)]
        if len(broken):
            warn(
                f"Some forecasts of {listing(broken['variable'].unique())} are not finite, "
                f"from horizon {broken['horizon'].min()}: explosive draws overflow, or no "
                "level is known to start from."
            )
        return table

    def bands(self, quantiles: Sequence[float] = QUANTILES) -> pd.DataFrame:
        """The mean averages conditional means, which have no noise from the shocks."""
        rng, count = self._generator(), 0
        total = np.zeros((len(self.names), self.horizon))

        def compute(draws: Draws) -> Array:
            nonlocal total, count
            future = self._future(draws, rng)
            means = self._reported(conditional_means(future), draws)
            total, count = total + means.sum(axis=0), count + len(means)
            return self._reported(future.paths(), draws)

        axes = {"variable": self.names, "horizon": range(1, self.horizon + 1)}
        with np.errstate(all="ignore"):
            table = band_table(self.run, axes, compute, quantiles, self._working)
        exact = [not self.levels or self.run.sample.transforms[i] in _LINEAR for i in self.chosen]
        table["mean"] = np.where(
            np.repeat(exact, self.horizon), total.ravel() / count, table["mean"]
        )
        return self._dated(table)

    def paths(self) -> pd.DataFrame:
        """The joint draws."""
        count, cells = self.run.count(), len(self.names) * self.horizon
        if count * cells > MAX_ROWS:
            raise InputError(
                f"{count:,} paths make {count * cells:,} rows, and the limit is {MAX_ROWS:,}. "
                f"Use --draws {max(MAX_ROWS // cells // 2, 1)}, --variable or a shorter horizon."
            )
        rng = self._generator()
        with np.errstate(all="ignore"):
            paths = [
                self._reported(self._future(draws, rng).paths(), draws)
                for draws in self.run.batches(self._working)
            ]
        axes = {"draw": range(count), "variable": self.names, "horizon": range(1, self.horizon + 1)}
        return self._dated(tidy(axes, {"value": np.concatenate(paths)}))

    def history(self) -> pd.DataFrame:
        """The data that the forecast continues, in the same units."""
        sample = self.run.sample
        values = sample.levels[sample.lead :] if self.levels else sample.values
        columns = {name: values[:, i] for name, i in zip(self.names, self.chosen, strict=True)}
        return pd.DataFrame(columns | {"date": format_dates(sample.dates)})
