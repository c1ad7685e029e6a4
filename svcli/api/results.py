"""A run's results, each as a table. Arguments and columns are named as in the commands."""

import os
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from svcli.analysis import irregular, persistence
from svcli.analysis.bands import QUANTILES, EachDraw
from svcli.analysis.classification import classification
from svcli.analysis.diagnostics.checks import check_run
from svcli.analysis.diagnostics.convergence import verdict
from svcli.analysis.fitted import fitted_values
from svcli.analysis.forecasting.forecast import Forecast
from svcli.analysis.summary import parameter_draws, summary
from svcli.analysis.volatility import volatility
from svcli.api.arguments import (
    File,
    Names,
    Percentages,
    as_names,
    as_path,
    as_percentages,
)
from svcli.api.audience import announcing_compilation, public
from svcli.api.delivery import Delivery
from svcli.api.inputs import Data
from svcli.api.run_file import chosen_statistics
from svcli.api.structural import StructuralResults
from svcli.errors import InputError, worded
from svcli.output import figures, forecast_figures
from svcli.output.bands import FAN
from svcli.runs.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Results(StructuralResults):
    """A run file. Each method opens it, so one that is still being written gives what it has.

    A method returns its table. `output` and `plot` also save it and its figure, and `by_draw`
    gives the draws in place of their bands.
    """

    @public
    def verdict(self) -> str:
        """On convergence, as `fit` prints it."""
        with self._open() as run, announcing_compilation():
            return worded(verdict(run).text)

    @public
    def summary(
        self, param: Names = (), *, convergence: bool = False, quantiles: Percentages = QUANTILES,
        by_draw: bool = False, output: File | None = None, format: str | None = None,
        plot: File | None = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Estimates and diagnostics of the parameters; or the table of the verdict."""
        delivery, named = Delivery(output, format, plot), as_names(param)
        statistics = chosen_statistics(quantiles, by_draw, delivery)
        if convergence and by_draw:
            raise InputError("The verdict has no draws. Leave out `by_draw=True` or --convergence.")

        def draw(table: pd.DataFrame, _: object) -> "Figure":
            with self._again(run) as opened:
                if convergence:
                    return figures.traces(opened)
                return figures.estimates(opened, table, named)

        with self._open(delivery) as run, announcing_compilation():
            if isinstance(statistics, EachDraw):
                return delivery.send(parameter_draws(run, named))
            if not convergence:
                return delivery.send(summary(run, named, statistics), draw)
            judged = verdict(run)
            judged.table.attrs["notes"] = [judged.text]
            return delivery.send(judged.table, draw)

    @public
    def diagnose(self, *, output: File | None = None, format: str | None = None) -> pd.DataFrame:
        """Checks of the residuals, the roots, the outliers and the shocks' identification."""
        delivery = Delivery(output, format)
        with self._open(delivery) as run, announcing_compilation():
            return delivery.send(check_run(run).table())

    @public
    def vol(
        self, what: str = "sd", *, series: Names = (), quantiles: Percentages = QUANTILES,
        by_draw: bool = False, output: File | None = None, format: str | None = None,
        plot: File | None = None, shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Volatilities, correlations and other paths by date."""
        delivery = Delivery(output, format, plot, shade)
        statistics = chosen_statistics(quantiles, by_draw, delivery)

        def draw(table: pd.DataFrame, shade: "pd.Series[float] | None") -> "Figure":
            with self._again(run) as opened:
                return figures.paths(opened, table, what, shade)

        with self._open(delivery) as run:
            table = volatility(run, what, as_names(series, run.sample.names), statistics)
            return delivery.send(table, None if by_draw else draw)

    @public
    def fitted(
        self, *, variable: Names = (), residuals: bool = False, quantiles: Percentages = QUANTILES,
        by_draw: bool = False, output: File | None = None, format: str | None = None,
        plot: File | None = None, shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Fitted values by date, or the residuals, beside the data."""
        delivery = Delivery(output, format, plot, shade)
        statistics = chosen_statistics(quantiles, by_draw, delivery)
        with self._open(delivery) as run:
            table = fitted_values(run, as_names(variable, run.sample.names), residuals, statistics)
        draw = partial(figures.fitted, figures.units(run), residuals)
        return delivery.send(table, None if by_draw else draw)

    @public
    def roots(
        self, what: str = "var", *, series: Names = (), lags: int | None = None,
        quantiles: Percentages = QUANTILES, by_draw: bool = False, output: File | None = None,
        format: str | None = None, plot: File | None = None, shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """The largest autoregressive root of the model, or of each series and its parts."""
        delivery = Delivery(output, format, plot, shade)
        statistics = chosen_statistics(quantiles, by_draw, delivery)
        with self._open(delivery) as run:
            names = as_names(series, run.sample.names)
            table = persistence.roots(run, what, names, lags, statistics)
        return delivery.send(table, None if by_draw else figures.roots)

    @public
    def classify(
        self, *, variable: Names = (), output: File | None = None, format: str | None = None,
        plot: File | None = None, shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """Block probabilities of the unclassified variables, by date."""
        delivery = Delivery(output, format, plot, shade)
        with self._open(delivery) as run:
            table = classification(run, as_names(variable, run.sample.names))
        return delivery.send(table, figures.classification)

    @public
    def impute(
        self, *, quantiles: Percentages = QUANTILES, by_draw: bool = False,
        output: File | None = None, format: str | None = None, plot: File | None = None,
    ) -> pd.DataFrame:  # fmt: skip
        """The missing cells; at a ragged edge, a nowcast."""
        delivery = Delivery(output, format, plot)
        statistics = chosen_statistics(quantiles, by_draw, delivery)
        with self._open(delivery) as run:
            table = irregular.imputed(run, statistics)
        return delivery.send(table, None if by_draw else lambda table, _: figures.imputed(table))

    @public
    def outliers(
        self, *, output: File | None = None, format: str | None = None, plot: File | None = None,
        shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """The probability that each shock is an outlier, by date."""
        delivery = Delivery(output, format, plot, shade)
        with self._open(delivery) as run:
            table = irregular.outliers(run)
        return delivery.send(table, figures.outliers)

    @public
    def forecast(
        self, horizon: int = 12, *, variable: Names = (), levels: bool = False, paths: bool = False,
        condition: Data = None, seed: int | None = None, quantiles: Percentages | None = None,
        by_draw: bool = False, output: File | None = None, format: str | None = None,
        plot: File | None = None, shade: Data = None,
    ) -> pd.DataFrame:  # fmt: skip
        """The predictive distribution past the sample's end. `by_draw` is `paths` here."""
        delivery, paths = Delivery(output, format, plot, shade), paths or by_draw
        bands = QUANTILES if quantiles is None else as_percentages(quantiles)
        drawn = (FAN if quantiles is None else bands) if delivery.plot else ()
        given = None if isinstance(condition, str) and not condition else condition
        scenario = Path(given) if isinstance(given, str | os.PathLike) else given
        delivery.protect([scenario])
        with self._open(delivery) as run:
            names = as_names(variable, run.sample.names)
            asked = Forecast(run, horizon, names, levels, seed, scenario)
            unasked = [quantile for quantile in drawn if quantile not in bands]
            if paths:
                table, fan = asked.paths(), asked.bands(drawn) if delivery.plot else None
            else:
                fan = asked.bands([*bands, *unasked])
                table = fan.drop(columns=[f"q{quantile:g}" for quantile in unasked])
        if fan is None:
            return delivery.send(table)
        return delivery.send(table, lambda _, shade: forecast_figures.fan(asked, fan, shade))

    def report(
        self, output: File = "report.html", *, horizon: int = 24, shade: Data = None
    ) -> Path:
        """Write one self-contained HTML page of this run. Returns its path."""
        from svcli.api.reporting import report

        return report(Path(self), output, horizon=horizon, shade=shade)


@public
def open_run(path: File, *, draws: int | None = None) -> Results:
    """Check that `path` is a run file with draws. With `draws`, use about that many."""
    results = Results(as_path(path, "path"), draws)
    Run(results.path).close()
    return results
