"""The Python interface. Arguments and columns are named as in the commands."""

import copy
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from svcli.analysis import irregular
from svcli.analysis.bands import QUANTILES
from svcli.analysis.classification import classification
from svcli.analysis.diagnostics.checks import check_run
from svcli.analysis.diagnostics.convergence import verdict
from svcli.analysis.forecasting.forecast import Forecast
from svcli.analysis.structural.cautions import warn_of_components
from svcli.analysis.structural.decomposition import choose_components, decomposition
from svcli.analysis.structural.responses import (
    ResponseSelection,
    impulse_responses,
    variance_shares,
)
from svcli.analysis.structural.restrictions import choose_shocks
from svcli.analysis.summary import summary
from svcli.analysis.volatility import volatility
from svcli.errors import InputError, warn
from svcli.models.registry import load_model
from svcli.runs.fit import fit as fit_model
from svcli.runs.run import Run
from svcli.runs.workers.execution import Execution
from svcli.spec.document import Document, read_document

Names = str | Sequence[str]
Quantiles = Sequence[float]


def _names(names: Names) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _question(
    horizon: int, shock: Names, response: Names, date: Names, only_horizon: bool, cumulate: bool,
    summed: Names, quantiles: Quantiles,
) -> ResponseSelection:  # fmt: skip
    chosen = _names(shock), _names(response), _names(date)
    return ResponseSelection(horizon, *chosen, only_horizon, cumulate, _names(summed), quantiles)


@dataclass(frozen=True)
class Results:
    """A run file. Each method opens it, so one that is still being written gives what it has."""

    path: Path
    draws: int | None = None  # as --draws

    def _open(self) -> Run:
        return Run(self.path, self.draws)

    def verdict(self) -> str:
        """On convergence, as `fit` prints it."""
        with self._open() as run:
            return verdict(run).text

    def summary(self, param: Names = (), *, quantiles: Quantiles = QUANTILES) -> pd.DataFrame:
        with self._open() as run:
            return summary(run, _names(param), quantiles)

    def diagnose(self) -> pd.DataFrame:
        with self._open() as run:
            return check_run(run).table()

    def vol(
        self, what: str = "sd", *, series: Names = (), quantiles: Quantiles = QUANTILES
    ) -> pd.DataFrame:
        with self._open() as run:
            return volatility(run, what, _names(series), quantiles)

    def classify(self, *, variable: Names = ()) -> pd.DataFrame:
        with self._open() as run:
            return classification(run, _names(variable))

    def impute(self, *, quantiles: Quantiles = QUANTILES) -> pd.DataFrame:
        with self._open() as run:
            return irregular.imputed(run, quantiles)

    def outliers(self) -> pd.DataFrame:
        with self._open() as run:
            return irregular.outliers(run)

    def irf(
        self, horizon: int = 24, *, shock: Names = (), response: Names = (), date: Names = (),
        size: str = "sd", cumulate: bool = False, sum: Names = (), only_horizon: bool = False,
        identify: str | None = None, order: Names = (), restrictions: str | Path | None = None,
        quantiles: Quantiles = QUANTILES,
    ) -> pd.DataFrame:  # fmt: skip
        question = _question(horizon, shock, response, date, only_horizon, cumulate, sum, quantiles)
        with self._open() as run:
            shocks = choose_shocks(run, identify, _names(order), restrictions)
            return shocks.noted(impulse_responses(run, shocks, question, size))

    def fevd(
        self, horizon: int = 24, *, shock: Names = (), response: Names = (), date: Names = (),
        cumulate: bool = False, sum: Names = (), only_horizon: bool = False,
        identify: str | None = None, order: Names = (), restrictions: str | Path | None = None,
        quantiles: Quantiles = QUANTILES,
    ) -> pd.DataFrame:  # fmt: skip
        question = _question(horizon, shock, response, date, only_horizon, cumulate, sum, quantiles)
        with self._open() as run:
            shocks = choose_shocks(run, identify, _names(order), restrictions)
            return shocks.noted(variance_shares(run, shocks, question))

    def decompose(
        self, what: str = "volatility", *, shares: bool = False, by_shock: bool = False,
        method: str | None = None, variable: Names = (), identify: str | None = None,
        order: Names = (), restrictions: str | Path | None = None, quantiles: Quantiles = QUANTILES,
    ) -> pd.DataFrame:  # fmt: skip
        with self._open() as run:
            shocks = choose_shocks(run, identify, _names(order), restrictions)
            components = choose_components(what, shocks, by_shock, method)
            table = decomposition(run, components, _names(variable), shares, quantiles)
            warn_of_components(run, shocks, what, components)
            return shocks.noted(table)

    def forecast(
        self, horizon: int = 12, *, variable: Names = (), levels: bool = False, paths: bool = False,
        condition: str | Path | None = None, seed: int | None = None,
        quantiles: Quantiles = QUANTILES,
    ) -> pd.DataFrame:  # fmt: skip
        with self._open() as run:
            asked = Forecast(run, horizon, _names(variable), levels, seed, condition)
            return asked.paths() if paths else asked.bands(quantiles)


def open_run(path: str | Path, *, draws: int | None = None) -> Results:
    """Check that `path` is a run file with draws. With `draws`, use about that many."""
    if draws is not None and draws < 1:
        raise InputError(f"`draws` must be at least 1, not {draws}.")
    Run(path).close()
    return Results(Path(path), draws)


def fit(
    spec: str | Path | Mapping[str, Any],
    output: str | Path,
    *,
    data: pd.DataFrame | None = None,
    overrides: Sequence[str] = (),
    data_dir: str | Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    force: bool = False,
) -> Results:
    """Fit a spec, a YAML file or a mapping of the same keys, into the run file `output`.

    `data`, with its dates in the index or a column, takes the place of `data.source`.
    `overrides` are texts as for `--set`.
    """
    if isinstance(spec, str | Path):
        document = read_document(spec)
    else:
        document = Document("spec", copy.deepcopy(dict(spec)))
    document.override(overrides)
    with tempfile.TemporaryDirectory() as folder:
        if data is not None:
            data.to_csv(Path(folder) / "frame.csv", index=not isinstance(data.index, pd.RangeIndex))
            document.override(["data.source=frame.csv"])
            document.folder = Path(folder)
        model = load_model(document, [Path(data_dir)] if data_dir else [])
    for notice in model.notices:
        warn(notice)
    fit_model(model, Path(output), Execution(jobs, scheduler, resume, force))
    return Results(Path(output))
