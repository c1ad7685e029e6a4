"""A run's results, each as a table. Arguments and columns are named as in the commands."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from svcli.analysis import irregular, persistence
from svcli.analysis.bands import QUANTILES, EachDraw, Statistics
from svcli.analysis.classification import classification
from svcli.analysis.diagnostics.checks import check_run
from svcli.analysis.diagnostics.convergence import verdict
from svcli.analysis.fitted import fitted_values
from svcli.analysis.forecasting.forecast import Forecast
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
from svcli.analysis.summary import parameter_draws, summary
from svcli.analysis.volatility import volatility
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
from svcli.api.audience import announcing_compilation, keep_verbatim, public
from svcli.api.delivery import Delivery
from svcli.api.inputs import Data, RestrictionsLike, as_restrictions, source_files
from svcli.errors import InputError, worded
from svcli.output import figures, forecast_figures
from svcli.output.bands import FAN
from svcli.runs.run import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HORIZON = 24


def _statistics(
    quantiles: Percentages, by_draw: bool, delivery: Delivery, may_reject: bool = False
) -> Statistics:
    if by_draw and delivery.plot:
        raise InputError("A plot shows bands, not draws. Leave out `by_draw=True` or --plot.")
    return EachDraw(may_reject) if by_draw else as_percentages(quantiles)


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


@dataclass(frozen=True)
class Results:
    """A run file. Each method opens it, so one that is still being written gives what it has.

    A method returns its table. `output` and `plot` also save it and its figure, and `by_draw`
    gives the draws in place of their bands.
    """

    path: Path
    draws: int | None = None  # as --draws
    _absolute: Path = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_absolute", Path(self.path).absolute())

    def __fspath__(self) -> str:
        """The same file, even after a change of the working folder."""
        moved = Path(self.path).absolute() != self._absolute
        return os.fspath(self._absolute if moved else self.path)

    @contextmanager
    def _open(self, delivery: Delivery | None = None) -> Iterator[Run]:
        keep_verbatim(path := Path(self))
        with Run(path, self.draws) as run:
            keep_verbatim(run.sample.names)
            if delivery:
                delivery.protect(source_files(run.sample, [run.path.parent]))
            yield run

    def _again(self, run: Run) -> AbstractContextManager[Run]:
        """For a figure that reads draws, which may be asked for after the run was closed."""
        return nullcontext(run) if run.file else self._open()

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
        statistics = _statistics(quantiles, by_draw, delivery)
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
        statistics = _statistics(quantiles, by_draw, delivery)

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
        statistics = _statistics(quantiles, by_draw, delivery)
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
        statistics = _statistics(quantiles, by_draw, delivery)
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
        statistics = _statistics(quantiles, by_draw, delivery)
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
        statistics = _statistics(quantiles, by_draw, delivery, restrictions is not None)
        if density and statistics != as_percentages(QUANTILES):
            raise InputError("--density replaces the bands. Leave out --quantiles and `by_draw`.")
        compute = impulse_densities if density else impulse_responses
        runs, tables, descriptions = [self, *self._others(overlay)], [], []
        units: dict[str, str] = {}
        for each in runs:
            with each._open(delivery) as run:
                shocks = _shocks(run, identify, order, restrictions, delivery)
                selection = _selection(
                    run,
                    horizon,
                    shock,
                    response,
                    date,
                    only_horizon,
                    cumulate,
                    sum,
                    statistics,
                    horizons,
                )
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

    def _others(self, runs: File | Sequence[File]) -> list["Results"]:
        """A path is read with as many draws as this run."""
        return [
            each if isinstance(each, Results) else Results(as_path(each, "overlay"), self.draws)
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
        statistics = _statistics(quantiles, by_draw, delivery, restrictions is not None)
        with self._open(delivery) as run:
            shocks = _shocks(run, identify, order, restrictions, delivery)
            selection = _selection(
                run,
                horizon,
                shock,
                response,
                date,
                only_horizon,
                cumulate,
                sum,
                statistics,
                horizons,
            )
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
        statistics = _statistics(quantiles, by_draw, delivery, restrictions is not None)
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
