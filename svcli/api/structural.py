"""A run's results that rest on identified shocks."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import pandas as pd

from svcli.analysis.bands import QUANTILES, Statistics
from svcli.analysis.structural.cautions import warn_of_components
from svcli.analysis.structural.decomposition import (
    choose_components,
    common_components,
    decomposition,
)
from svcli.analysis.structural.responses import (
    ResponseSelection,
    impulse_densities,
    impulse_responses,
    variance_shares,
)
from svcli.analysis.structural.restrictions import choose_shocks
from svcli.analysis.structural.shocks import Shocks, describe_components
from svcli.api.arguments import (
    File,
    Horizons,
    Names,
    Percentages,
    as_horizons,
    as_names,
    as_path,
    as_percentages,
    several,
)
from svcli.api.audience import public
from svcli.api.delivery import Delivery
from svcli.api.inputs import Data, RestrictionsLike, as_restrictions
from svcli.api.run_file import RunFile, chosen_statistics
from svcli.errors import InputError
from svcli.output import figures
from svcli.runs.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HORIZON = 24


def _shocks(
    run: Run, identify: str | None, order: Names, restrictions: RestrictionsLike, delivery: Delivery
) -> Shocks:
    given = as_restrictions(restrictions)
    delivery.protect([given])
    return choose_shocks(run, identify, as_names(order), given)


def _selection(
    run: Run, horizon: int, shock: Names, response: Names, date: Names, only_horizon: bool,
    cumulate: bool, summed: Names, statistics: Statistics, horizons: Horizons | None,
) -> ResponseSelection:  # fmt: skip
    names = partial(as_names, known=run.sample.names)
    chosen = names(shock), names(response), names(date)
    steps = [] if horizons is None else sorted(set(as_horizons(horizons, least=0)))
    if steps and (only_horizon or horizon not in (_HORIZON, steps[-1])):
        raise InputError("--horizons names every horizon. Leave out --horizon and --only-horizon.")
    last = steps[-1] if steps else horizon
    return ResponseSelection(
        last, *chosen, only_horizon, cumulate, names(summed), statistics, steps
    )


class StructuralResults(RunFile):
    @public
    def irf(
        self, horizon: int = _HORIZON, *, horizons: Horizons | None = None, shock: Names = (),
        response: Names = (), date: Names = (), size: str = "sd", cumulate: bool = False,
        sum: Names = (), only_horizon: bool = False, density: bool = False,
        identify: str | None = None, order: Names = (), restrictions: RestrictionsLike = None,
        overlay: File | Sequence[File] = (), quantiles: Percentages = QUANTILES,
        by_draw: bool = False, output: File | None = None, format: str | None = None,
        plot: File | None = None, shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Impulse responses. Those of the runs to `overlay` follow, and a column `run` is added."""
        delivery = Delivery(output, format, plot, shade)
        statistics = chosen_statistics(quantiles, by_draw, delivery, restrictions is not None)
        if density and statistics != as_percentages(QUANTILES):
            raise InputError("--density replaces the bands. Leave out --quantiles and `by_draw`.")
        compute = impulse_densities if density else impulse_responses
        runs, tables, descriptions = [self, *self._others(overlay)], [], []
        units: dict[str, str] = {}
        for each in runs:
            with each._open(delivery) as run:
                shocks = _shocks(run, identify, order, restrictions, delivery)
                selection = _selection(
                    run, horizon, shock, response, date, only_horizon, cumulate, sum, statistics,
                    horizons,
                )  # fmt: skip
                table = shocks.noted(compute(run, shocks, selection, size))
                tables.append(table.assign(run=str(each.path)) if len(runs) > 1 else table)
                descriptions.append(shocks.description)
                units |= figures.units(run, cumulate)
        if len(runs) > 1:
            table = pd.concat(tables, ignore_index=True)
            table.attrs["notes"] = [n for each in tables for n in each.attrs.get("notes", ())]
        title = f"Responses to a shock of one {'standard deviation' if size == 'sd' else 'unit'}"
        about = figures.about(descriptions, selection.dates)

        def draw(table: pd.DataFrame, shade: "pd.Series[float] | None") -> "Figure":
            return figures.responses(table, title, about, units, shade)

        return delivery.send(table, None if by_draw else draw)

    def _others(self, runs: File | Sequence[File]) -> list[RunFile]:
        """A path is read with as many draws as this run."""
        return [
            each if isinstance(each, RunFile) else RunFile(as_path(each, "overlay"), self.draws)
            for each in several(runs)
        ]

    @public
    def fevd(
        self, horizon: int = _HORIZON, *, horizons: Horizons | None = None, shock: Names = (),
        response: Names = (), date: Names = (), cumulate: bool = False, sum: Names = (),
        only_horizon: bool = False, identify: str | None = None, order: Names = (),
        restrictions: RestrictionsLike = None, quantiles: Percentages = QUANTILES,
        by_draw: bool = False, output: File | None = None, format: str | None = None,
        plot: File | None = None, shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Each shock's share of the forecast error variance."""
        delivery = Delivery(output, format, plot, shade)
        statistics = chosen_statistics(quantiles, by_draw, delivery, restrictions is not None)
        with self._open(delivery) as run:
            shocks = _shocks(run, identify, order, restrictions, delivery)
            selection = _selection(
                run, horizon, shock, response, date, only_horizon, cumulate, sum, statistics,
                horizons,
            )  # fmt: skip
            table = shocks.noted(variance_shares(run, shocks, selection))
            about = figures.about([shocks.description], selection.dates)

        def draw(table: pd.DataFrame, shade: "pd.Series[float] | None") -> "Figure":
            return figures.variance_shares(table, about, shade)

        return delivery.send(table, None if by_draw else draw)

    @public
    def decompose(
        self, what: str = "volatility", *, shares: bool = False, by_shock: bool = False,
        within_common: bool = False, overall: bool = False, scale: str = "variance",
        method: str | None = None, variable: Names = (), identify: str | None = None,
        order: Names = (), restrictions: RestrictionsLike = None,
        quantiles: Percentages = QUANTILES, by_draw: bool = False, output: File | None = None,
        format: str | None = None, plot: File | None = None, shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Each variable, or its variance, split into components."""
        delivery = Delivery(output, format, plot, shade)
        statistics = chosen_statistics(quantiles, by_draw, delivery, restrictions is not None)
        with self._open(delivery) as run:
            shocks = _shocks(run, identify, order, restrictions, delivery)
            choose = common_components if within_common else choose_components
            components, shares = choose(what, shocks, by_shock, method), shares or within_common
            names = as_names(variable, run.sample.names)
            table = decomposition(run, components, names, shares, statistics, scale, overall)
            table = shocks.noted(table)
            warn_of_components(run, shocks, what, components)
            by = describe_components(run, shocks, what, components)
        kind = "history" if what == "levels" and not shares else what  # drawn without the baseline

        def draw(table: pd.DataFrame, shade: "pd.Series[float] | None") -> "Figure":
            if overall or within_common or scale == "sd":
                return figures.ratios(table, what, scale, within_common, by, shade)
            return figures.components(run, table, kind, shares, by, shade)

        return delivery.send(table, None if by_draw else draw)
