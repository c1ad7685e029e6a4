"""The marginal likelihoods of several runs, as densities of the same numbers."""

import math
from collections.abc import Sequence
from itertools import count

import numpy as np
import pandas as pd

from svcli.analysis.evidence.marginal import STEPS_A_DRAW, log_marginal_likelihood, obstacle
from svcli.data.dates import format_date, frequency_name
from svcli.errors import InputError, RunError, listing, warn
from svcli.models.core.model import Model
from svcli.runs.backtests.origin import window_model
from svcli.runs.run import Run
from svcli.runs.workers.execution import Progress
from svcli.runs.workers.executors import one_blas_thread

FEWEST_DRAWS, MOST_DRAWS = 200, 100_000
# Given the past, a series and its differences have the same density.
_KINDRED = ({"level", "diff", "diff2"}, {"log", "dlog", "d2log"})
_CLEAR = 3.0  # errors
_STRENGTHS = ((5, "very strong"), (3, "strong"), (1, "positive"), (0, "weak"))  # Kass and Raftery


def _on_shared_dates(runs: Sequence[Run]) -> list[Model]:
    """Each run's model, as if it had been fitted to the dates that all of them model."""
    for run in runs:
        ours, theirs = (frequency_name(each.sample.dates) for each in (run, runs[0]))
        if ours != theirs:
            raise InputError(f"{run.path} is {ours} and {runs[0].path} is {theirs}.")
    first = max(run.sample.dates[run.model.panel.first] for run in runs)
    last = min(run.sample.dates[-1] for run in runs)
    if first > last:
        raise InputError("The runs share no modelled date, so they cannot be compared.")
    models = []
    for run in runs:
        start, stop = (run.sample.dates < first).sum(), (run.sample.dates <= last).sum()
        window = run.sample.window(int(start) - run.model.panel.first, int(stop))
        try:
            models.append(window_model(run.spec, window))
        except InputError as error:
            raise InputError(f"{run.path}, on the dates that all runs share: {error}") from None
    return models


def _same_series(name: str, one: Model, other: Model) -> bool:
    (a, i), (b, j) = ((each.sample, each.sample.names.index(name)) for each in (one, other))
    periods, transforms = one.panel.periods, {a.transforms[i], b.transforms[j]}
    ours, theirs = a.values[-periods:, i], b.values[-periods:, j]
    if len(transforms) > 1 and any(transforms <= kindred for kindred in _KINDRED):
        alike = a.multipliers[i] == b.multipliers[j] and not np.isnan(ours + theirs).any()
        if alike and np.allclose(a.levels[-periods:, i], b.levels[-periods:, j], rtol=1e-9, atol=0):
            return True
    same = np.allclose(ours, theirs, rtol=1e-9, atol=1e-9 * np.nanstd(ours), equal_nan=True)
    return same and (len(transforms) == 1 or not np.isnan(ours).any())


def _check_data(runs: Sequence[Run], models: Sequence[Model]) -> None:
    names, reason = models[0].sample.names, "Marginal likelihoods compare models of the same data."
    for run, model in zip(runs, models, strict=True):
        pair = f"{runs[0].path} and {run.path}"
        if odd := sorted(set(names) ^ set(model.sample.names)):
            raise InputError(
                f"Only one of {pair} has {listing(odd)}. {reason} To compare forecasts of the "
                "variables that they share, use `svcli backtest` and `svcli score`."
            )
        if odd := [name for name in names if not _same_series(name, models[0], model)]:
            raise InputError(
                f"{pair} have different values of {listing(odd)}. {reason} Fit them to one "
                "vintage, with the same `transform` and `scale`."
            )


def _verdict(table: pd.DataFrame) -> str:
    best, second = (row for _, row in table.nlargest(2, "log_ml").iterrows())
    lead, error = best["log_ml"] - second["log_ml"], math.hypot(best["error"], second["error"])
    text = f"{best['run']} leads {second['run']} by {lead:.2f}"
    if lead <= _CLEAR * error:
        return f"{text}, which the numerical error of {error:.2f} could reverse."
    strength = next(words for least, words in _STRENGTHS if lead >= least)
    return f"{text}, which is {strength} evidence."


def compare_runs(
    runs: Sequence[Run], draws: int, seed: int | None, progress: Progress
) -> pd.DataFrame:
    """Columns `run model lags log_ml error`."""
    if not FEWEST_DRAWS <= draws <= MOST_DRAWS:
        raise InputError(f"--draws {draws}: give from {FEWEST_DRAWS} to {MOST_DRAWS:,}.")
    models = _on_shared_dates(runs)
    for run, model in zip(runs, models, strict=True):
        if reason := obstacle(model):
            raise InputError(
                f"No marginal likelihood is computed for {run.path}: {reason}. `svcli backtest` "
                "and `svcli score` compare any models."
            )
    _check_data(runs, models)
    rows, doubted, steps = [], False, STEPS_A_DRAW * draws
    for number, (run, model) in enumerate(zip(runs, models, strict=True)):
        done, total = count(number * steps), steps * len(runs)

        def tick(done: "count[int]" = done, total: int = total) -> None:
            if (now := next(done)) % 100 == 0:
                progress(min(now, total - 1), total, total)

        try:
            with one_blas_thread():
                own = run.spec.sampler.seed if seed is None else seed
                found = log_marginal_likelihood(model, run.plan, draws, own, tick)
        except RunError as error:
            raise RunError(f"{run.path}: {error}") from None
        if found.doubt:
            doubted = True
            warn(
                f"The marginal likelihood of {run.path} cannot be trusted, and may be off by more "
                f"than its error. {found.doubt}"
            )
        rows.append((str(run.path), run.spec.model.type, run.spec.lags, found.value, found.error))
    if any(row[-1] for row in rows):
        progress(*[steps * len(runs)] * 3)
    table = pd.DataFrame(rows, columns=["run", "model", "lags", "log_ml", "error"])
    dates, periods = models[0].sample.dates, models[0].panel.periods
    notes = [
        f"On the {periods} dates from {format_date(dates[-periods])} to {format_date(dates[-1])}."
    ]
    table.attrs["notes"] = notes + ([_verdict(table)] if len(runs) > 1 and not doubted else [])
    return table
