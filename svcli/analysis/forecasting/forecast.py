"""Predictive distributions past the end of a run's sample."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from svcli.analysis.bands import (
    LEFT_OUT,
    MAX_ROWS,
    QUANTILES,
    by_cell,
    describe_tamed,
    join_blocks,
    note_left_out,
    select,
    tidy,
)
from svcli.analysis.diagnostics.residuals import spread_draws
from svcli.analysis.forecasting.scenario import Conditioned, as_scenario, condition, read_cells
from svcli.analysis.forecasting.surprise import Surprise
from svcli.arrays import Array
from svcli.data.dates import format_date, format_dates, future_dates
from svcli.data.readers.frames import Tabular
from svcli.data.transforms import to_levels
from svcli.errors import InputError, listing, warn
from svcli.models.futures.predictive import check_horizon, conditional_means
from svcli.models.futures.wild_draws import BAND, sound
from svcli.numerics.random.seeding import make_generator
from svcli.parts.draws import ALL, Draws, count_draws
from svcli.runs.chain import FUTURES_STREAM
from svcli.runs.run import Run

_LINEAR = ("level", "diff", "diff2")  # transforms whose inverse carries a mean to a mean
_FEW_DRAWS = 50
_START_DRAWS, _WILD_START = 4, 8.0  # the latter in typical residual sds
_MANY_OUTLIERS = 0.4  # the rise in their expected number


@dataclass
class Forecast:
    """One simulated future for each draw. `bands` and `paths` show the same ones."""

    run: Run
    horizon: int
    variables: Sequence[str] = ()
    levels: bool = False
    seed: int | None = None
    condition: "Path | Tabular | None" = None  # future values

    def __post_init__(self) -> None:
        check_horizon(self.horizon)
        sample = self.run.sample
        ahead = future_dates(sample.dates, self.horizon)
        known = len(sample.exogenous) - len(sample.values)
        given = [name for name in sample.exogenous_names if name not in self.run.spec.dummies]
        if sample.exogenous_names and known < self.horizon:
            last = ahead[known - 1] if known else sample.dates[-1]
            raise InputError(
                f"The exogenous series ({listing(given)}) are all known only to "
                f"{format_date(last)}, and this forecast needs them to {format_date(ahead[-1])}. "
                "Add their future values to the data and fit again"
                + (f", or use --horizon {known}." if known else ".")
            )
        self.dates = format_dates(ahead)
        self.chosen = select(self.variables, sample.names, "variable")
        self.names = [sample.names[i] for i in self.chosen]
        self._seed = self.run.spec.sampler.seed if self.seed is None else self.seed
        lone_draw = next(self.run.batches(sys.maxsize))
        with np.errstate(all="ignore"):
            example = self.run.model.future(lone_draw, self.horizon, make_generator(self._seed))
        self._working = example.lags.size + 2 * example.loadings.size + 4 * example.shocks.size
        self._notes: list[str] = []
        self.caveats: list[str] = []  # short, for a figure
        if given:
            self.caveats.append(f"Given the data's future values of {listing(given)}.")
            self._notes.append(f"Note: this is given the data's future values of {listing(given)}.")
        self._check_start()
        self._conditioned: Conditioned | None = None
        if self.condition is not None:
            self._condition(self.condition)

    def _check_start(self) -> None:
        """The lags carry a wild last residual forward as they do any other."""
        model, panel = self.run.model, self.run.model.panel
        last = [model.residuals(draws)[:, -1] for draws in spread_draws(self.run, _START_DRAWS)]
        sizes = np.abs(np.median(np.concatenate(last), axis=0)) / np.sqrt(panel.typical_variances)
        if wild := [panel.names[i] for i in np.argsort(-sizes) if sizes[i] > _WILD_START]:
            self.caveats.append(f"It starts from an extreme date for {listing(wild)}.")
            warn(
                f"The forecast starts from an extreme date: in {panel.dates[-1]} the residual of "
                f"{wild[0]} is {sizes.max():.0f} times its typical size. The lags carry it forward "
                "as they would an ordinary shock, so the forecasts may be far off, and their bands "
                "too narrow. Compare with an earlier `data.end`, or give a scenario."
            )

    def _warn_of_outliers(self, shares: Array) -> None:
        gains, model = shares[1] - shares[0], self.run.model
        shared = model.tails and model.tails.shared
        if (gains.max() if shared else gains.sum()) > _MANY_OUTLIERS:
            top = int(gains.argmax())
            where = "" if shared else f" in the shock of {model.covariance.shock_names[top]}"
            self.caveats.append("The scenario is often met by an outlier.")
            warn(
                f"The scenario is often met by an outlier: {shares[1, top]:.0%} of its paths have "
                f"one{where}, against {shares[0, top]:.0%} without it. The other variables then "
                "move as after that one shock, and not as in a usual cycle. Compare with a fit "
                "under `errors: normal`, or fix more of the variables."
            )

    def _condition(self, given: "Path | Tabular") -> None:
        self._cells = read_cells(self.run, given, self.horizon)
        scenario = as_scenario(self.run, self._cells)
        surprise = Surprise(self.run, self._cells, scenario, self._seed)
        for warning in surprise.warnings():
            warn(warning)
        self._conditioned = condition(self.run, scenario, self.horizon, self._seed)
        self.caveats += ["The scenario is extreme for this model."] * surprise.extreme
        self._warn_of_outliers(self._conditioned.outlier_shares)
        self._notes.append(surprise.note())
        effective, count = self._conditioned.effective_draws, self.run.count()
        if effective < min(_FEW_DRAWS, count / 4):
            self._notes.append(
                f"Note: few posterior draws suit this scenario, in effect {effective:.0f} of "
                f"{count:,}, so its bands are noisy. Compare two values of --seed."
            )

    def _futures(self, with_means: bool) -> Iterator[list[Array]]:
        """Batches of paths, and of their conditional means if asked, each (D, chosen, H)."""
        if self._conditioned:
            yield from self._conditioned_futures(self._conditioned, with_means)
            return
        rng = make_generator(self._seed, FUTURES_STREAM)
        for draws in self.run.batches(self._working):
            future = self.run.model.future(draws, self.horizon, rng)
            found = [future.paths(), *([conditional_means(future)] if with_means else [])]
            yield [self._reported(paths, draws) for paths in found]

    def _conditioned_futures(self, given: Conditioned, with_means: bool) -> Iterator[list[Array]]:
        first = 0
        for draws in self.run.batches(self._working, given.every):
            rows = (first <= given.draws) & (given.draws < first + count_draws(draws))
            found = (given.paths, given.means)[: 1 + with_means]
            if rows.any():
                yield [self._reported(x[rows], draws, given.draws[rows] - first) for x in found]
            first += count_draws(draws)

    def _reported(self, paths: Array, draws: Draws, rows: Array | slice = ALL) -> Array:
        """From (D, H, n) in the panel's order and units to (D, chosen, H) in the user's.

        `rows` are the `draws` that the paths continue.
        """
        model, names = self.run.model, self.run.sample.names
        written = np.argsort(model.panel.order)
        paths = model.panel.in_own_units(paths)[..., written]
        if self._conditioned:  # without the rounding error
            variables = [names.index(name) for name in self._cells["variable"]]
            paths[:, self._cells["horizon"] - 1, variables] = self._cells["value"].to_numpy()
        if self.levels:
            filled = model.panel.in_own_units(model.values(draws))[..., written]
            paths = to_levels(self.run.sample, paths, filled[rows] if len(filled) > 1 else filled)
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
        if notes := [*self._notes, *table.attrs.get("notes", ())]:
            table.attrs["notes"] = notes
        return table

    def bands(self, quantiles: Sequence[float] = QUANTILES) -> pd.DataFrame:
        """The mean averages conditional means, which have no noise from the shocks."""
        total = np.zeros((len(self.names), self.horizon))

        def batches() -> Iterator[Array]:
            for paths, means in self._futures(with_means=True):
                total[:] += means.sum(axis=0)
                yield paths.reshape(len(paths), -1)

        with np.errstate(all="ignore"):
            blocks = by_cell(batches(), self.run.count(), total.size)
            columns = join_blocks(describe_tamed(b, [*quantiles, *BAND], 1) for b in blocks)
        band = np.array([columns[f"q{level:g}"] for level in BAND])
        means = total.ravel() / self.run.count()
        linear = [not self.levels or self.run.sample.transforms[i] in _LINEAR for i in self.chosen]
        exact = np.repeat(linear, self.horizon)
        exact &= sound(means, columns["mean"], columns[LEFT_OUT], band)
        columns["mean"][exact], columns[LEFT_OUT][exact] = means[exact], 0.0
        shown = ["mean", *(f"q{level:g}" for level in quantiles), LEFT_OUT]
        axes = {"variable": self.names, "horizon": range(1, self.horizon + 1)}
        return self._dated(note_left_out(tidy(axes, {name: columns[name] for name in shown})))

    def paths(self) -> pd.DataFrame:
        """The joint draws."""
        count, cells = self.run.count(), len(self.names) * self.horizon
        if count * cells > MAX_ROWS:
            raise InputError(
                f"{count:,} paths make {count * cells:,} rows, and the limit is {MAX_ROWS:,}. "
                f"Use --draws {max(MAX_ROWS // cells // 2, 1)}, --variable or a shorter horizon."
            )
        with np.errstate(all="ignore"):
            paths = [found[0] for found in self._futures(with_means=False)]
        axes = {"draw": range(count), "variable": self.names, "horizon": range(1, self.horizon + 1)}
        return self._dated(tidy(axes, {"value": np.concatenate(paths)}))

    def history(self) -> pd.DataFrame:
        """The data that the forecast continues, in the same units."""
        sample = self.run.sample
        values = sample.levels[sample.lead :] if self.levels else sample.values
        columns = {name: values[:, i] for name, i in zip(self.names, self.chosen, strict=True)}
        return pd.DataFrame(columns | {"date": format_dates(sample.dates)})

    def fixed(self) -> pd.DataFrame:
        """The `variable` and `date` of each cell that a scenario fixes."""
        columns = ["variable", "date"]
        return self._cells[columns] if self._conditioned else pd.DataFrame(columns=columns)
