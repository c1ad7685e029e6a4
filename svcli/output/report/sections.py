"""What the page says. A section appears when the run's model has what it shows."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd
import yaml

from svcli.analysis import irregular
from svcli.analysis.classification import Classifying, classification
from svcli.analysis.diagnostics.checks import OK, check_run
from svcli.analysis.diagnostics.convergence import verdict
from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.analysis.forecasting.forecast import Forecast
from svcli.analysis.forecasting.scores import cumulative_table, score_table
from svcli.analysis.structural.cautions import warn_of_components
from svcli.analysis.structural.decomposition import decomposition, history_components
from svcli.analysis.structural.responses import (
    ResponseSelection,
    impulse_responses,
    variance_shares,
)
from svcli.analysis.structural.shocks import Shocks, describe_components
from svcli.analysis.summary import summary
from svcli.analysis.volatility import volatility
from svcli.errors import InputError, SvcliWarning
from svcli.output import figures, forecast_figures
from svcli.output.bands import FAN
from svcli.output.report.page import Section
from svcli.runs.backtests.file import Backtest
from svcli.runs.run import Run

_LISTED_ELEMENTS = 50
_HISTORIES = 4
_FEATURED_PATHS = ("uncertainty", "indexes", "sd")
_BAND_DRAWS, _MEAN_DRAWS = 500, 100


def _noting(section: Section, fill: Callable[[Section], object]) -> Section:
    """Warnings head the section, and the reason why a result cannot be had ends it."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SvcliWarning)
        try:
            fill(section)
        except InputError as error:
            section.text(f"Not shown: {error}")
    messages = dict.fromkeys(str(w.message) for w in caught if w.category is SvcliWarning)
    section.blocks[:0] = [("bad", message) for message in messages]
    return section


@dataclass
class RunReport:
    run: Run
    horizon: int
    shade: pd.Series | None

    def lead(self) -> str:
        model, dates = self.run.model, self.run.model.panel.dates
        return (
            f"{(model.__doc__ or '').splitlines()[0]} {model.panel.size} variables, "
            f"{model.spec.lags} lags, {dates[0]} to {dates[-1]}; {sum(self.run.counts):,} draws."
        )

    def sections(self) -> list[Section]:
        """Each on as many draws as it needs: all, enough for bands, or enough for means."""
        every = sum(self.run.counts)
        plan = [
            ("Model and sample", self._model, every),
            ("Convergence", self._convergence, every),
            ("Diagnosis", self._diagnosis, every),
            ("Estimates", self._estimates, every),
            ("Volatility", self._paths, _BAND_DRAWS),
            ("Responses", self._responses, _BAND_DRAWS),
            ("Decompositions", self._decompositions, _MEAN_DRAWS),
            ("Forecasts", self._forecasts, every),
            ("Classification", self._classification, every),
            ("Gaps and outliers", self._irregular, every),
        ]
        sections = []
        for title, fill, draws in plan:
            self.run.thin_to(draws)
            sections.append(_noting(Section(title), fill))
            if self.run.count() < every:
                sections[-1].text(f"From {self.run.count():,} evenly spaced draws.")
        return [section for section in sections if section.blocks]

    def _command(self, words: str) -> str:
        name, _, flags = words.partition(" ")
        return f"svcli {name} {self.run.path.name} {flags}".strip()

    def _model(self, section: Section) -> None:
        run, sample = self.run, self.run.sample
        data = pd.DataFrame(sample.values)
        columns = {"variable": sample.names, "units": list(figures.units(run).values())}
        section.table(pd.DataFrame(columns | {"mean": data.mean(), "sd": data.std()}))
        for notice in run.model.notices:
            section.text(notice)
        spec = run.spec.model_dump(mode="json", exclude_none=True)
        section.add(
            "spec",
            yaml.safe_dump(spec, sort_keys=False, allow_unicode=True, default_flow_style=None),
        )
        section.text(f"SHA-256 of the sample: {run.file.attrs['data_sha256']}")

    def _convergence(self, section: Section) -> None:
        run, judged = self.run, verdict(self.run)
        planned = run.spec.sampler.chains * run.spec.sampler.draws
        if sum(run.counts) < planned:
            section.add("bad", f"A partial run: {sum(run.counts):,} of {planned:,} draws.")
        section.add("good" if judged.converged else "bad", judged.text)
        if len(judged.table):
            section.table(judged.table)
        caption = "Chains that have converged overlap, and show no trend."
        section.figure(figures.traces(run), caption, self._command("summary --convergence"))

    def _diagnosis(self, section: Section) -> None:
        found = check_run(self.run)
        for fault in found.faults:
            section.add("bad", fault)
        for remark in found.remarks:
            section.add("text" if found.faults else "good", remark)
        table = found.table()
        if (flagged := table["verdict"] != OK).any():
            section.table(table[flagged])
        section.text(f"All {len(table)} checks: {self._command('diagnose')}")

    def _estimates(self, section: Section) -> None:
        views = self.run.model.parameters()
        if small := [name for name, view in views.items() if len(view.labels) <= _LISTED_ELEMENTS]:
            table = summary(self.run, small)
            section.table(table).notes(table)
        section.text(f"All parameters: {self._command('summary')}")

    def _paths(self, section: Section) -> None:
        for what in _FEATURED_PATHS:
            if what in self.run.model.paths():
                figure = figures.paths(self.run, volatility(self.run, what), what, self.shade)
                section.figure(figure, "By date.", self._command(f"vol --what {what}"))

    def _classification(self, section: Section) -> None:
        model = self.run.model
        if isinstance(model, Classifying) and model.memberships()[0]:
            figure = figures.classification(classification(self.run), self.shade)
            section.figure(figure, "The unclassified variables.", self._command("classify"))

    def _irregular(self, section: Section) -> None:
        if self.run.model.gaps:
            section.text("Missing values, as the model fills them in.")
            section.table(irregular.imputed(self.run))
        if self.run.model.tails:
            figure = figures.outliers(irregular.outliers(self.run), self.shade)
            section.figure(figure, "A scale of two or more.", self._command("outliers"))

    def _responses(self, section: Section) -> None:
        run, shocks, selection = self.run, Shocks(self.run), ResponseSelection(self.horizon)
        title = "Responses to a shock of one standard deviation"
        about, caption = figures.about([shocks.description]), "At the last date."
        table = impulse_responses(run, shocks, selection)
        figure = figures.responses(table, title, about, figures.units(run))
        section.figure(figure, caption, self._command(f"irf --horizon {self.horizon}"))
        section.notes(table)
        with warnings.catch_warnings(action="ignore", category=SvcliWarning):  # the same again
            figure = figures.variance_shares(variance_shares(run, shocks, selection), about)
        section.figure(figure, caption, self._command(f"fevd --horizon {self.horizon}"))

    def _decompositions(self, section: Section) -> None:
        run, shocks = self.run, Shocks(self.run)
        parts = run.model.volatility_components(False)
        table = decomposition(run, parts, shares=True, quantiles=())
        by = describe_components(run, shocks, "volatility", parts)
        figure = figures.components(run, table, "volatility", True, by, self.shade)
        section.figure(figure, "Posterior means.", self._command("decompose --shares"))
        section.notes(table)
        parts = history_components(shocks)
        table = decomposition(run, parts, run.sample.names[:_HISTORIES], quantiles=())
        figure = figures.components(run, table, "history", False, shocks.description, self.shade)
        section.figure(figure, "The first variables.", self._command("decompose --what history"))
        section.notes(table)
        warn_of_components(run, shocks, "history", parts)

    def _forecasts(self, section: Section) -> None:
        steps = max(self.horizon // 2, 1)
        asked = Forecast(self.run, steps)
        table = asked.bands(FAN)
        figure = forecast_figures.fan(asked, table, self.shade)
        caption = "With parameter, shock and volatility uncertainty."
        section.figure(figure, caption, self._command(f"forecast --horizon {steps}")).notes(table)


def scores(backtests: Sequence[Backtest], shade: pd.Series | None) -> Section:
    def fill(section: Section) -> None:
        comparison = Comparison(backtests, Selection())
        section.text(f"Ratios and tests are against {comparison.models[0]}.")
        section.table(score_table(comparison))
        figure = forecast_figures.cumulative_scores(
            cumulative_table(comparison), "Cumulative log score", shade
        )
        command = " ".join(["svcli score", *(each.path.name for each in backtests)])
        section.figure(
            figure, "Higher is better; among several files, the gain over the first.", command
        )

    return _noting(Section("Forecast scores"), fill)
