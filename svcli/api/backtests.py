"""Forecasts from past origins: making them, joining their shards, and scoring them."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.analysis.forecasting.scores import origin_table, score_table
from svcli.api.arguments import (
    Date,
    File,
    Horizons,
    Names,
    Percentages,
    Texts,
    as_date,
    as_horizons,
    as_names,
    as_path,
    as_paths,
    as_percentages,
    as_shard,
)  # fmt: skip
from svcli.api.audience import audience, keep_verbatim, progress, public, resumable
from svcli.api.delivery import Delivery, protect_inputs
from svcli.api.inputs import Data, GivenSpec, SpecLike, source_files
from svcli.errors import InputError
from svcli.output import forecast_figures
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule


@public
def backtest(
    spec: SpecLike, output: File, *, first_origin: Date = None, last_origin: Date = None,
    horizons: Horizons = 1, every: int = 1, window: int | None = None, segment: int = 24,
    rewarm: int = 100, cold: bool = False, futures: int = 5, shard: str | tuple[int, int] = "1/1",
    data: Data = None, overrides: Texts = (), data_dir: File | None = None,
    jobs: int | None = None, scheduler: str | None = None, resume: bool = False,
    force: bool = False,
) -> Path:  # fmt: skip
    """Refit and forecast at each origin, into the file `output`. Returns its path."""
    from svcli.runs.backtests.backtest import backtest as run_backtest
    from svcli.runs.backtests.backtest import choose_plan
    from svcli.runs.workers.execution import Execution

    steps, part, path = as_horizons(horizons), as_shard(shard), as_path(output, "output")
    given = GivenSpec.read(spec, data, overrides, data_dir)
    model = given.model()
    protect_inputs(path, given.files(model.sample))
    schedule = replace(
        Schedule.between(model.sample, as_date(first_origin), as_date(last_origin), steps),
        every=int(every), window=window and int(window), segment=1 if cold else int(segment),
        rewarm=int(rewarm), futures=int(futures), shard=part,
    )  # fmt: skip
    if model.spec.exogenous:
        audience().note("each forecast is given the actual future of the exogenous series.")
    how = Execution(jobs, scheduler, resume, force)
    with progress("Choosing the chains' length", "sweeps") as update:
        plan = choose_plan(model, schedule, path, replace(how, progress=update))
    if "auto" in (model.spec.sampler.warmup, model.spec.sampler.thin):
        audience().status(f"A cold start takes {plan.describe()}.")
    with resumable(path, "origins"), progress("Backtest", "origins") as update:
        run_backtest(model, schedule, path, replace(how, progress=update), plan)
    return path


def _data_files(backtest: Backtest) -> list[Path]:
    return source_files(backtest.sample, [backtest.path.parent])


@public
def merge(
    files: File | Sequence[File], output: File, *, partial: bool = False, force: bool = False
) -> Path:
    """Join the shards of a backtest into the file `output`. Returns its path."""
    from svcli.runs.backtests.merge import merge as merge_files

    sources, path = as_paths(files), as_path(output, "output")
    protect_inputs(path, sources)
    if force:
        protect_inputs(path, _data_files(Backtest.read(sources[0])))
    merge_files(sources, path, force, partial)
    return path


@public
def score(
    files: File | Sequence[File], *, variable: Names = (), horizons: Horizons | None = None,
    period: str | None = None, first_origin: Date = None, last_origin: Date = None,
    by_origin: bool = False, coverage: Percentages = (68, 90), kernel: bool = False,
    test_lags: int | None = None, what: str = "log_score", output: File | None = None,
    format: str | None = None, plot: File | None = None, shade: Data = None,
) -> pd.DataFrame:  # fmt: skip
    """Score backtests, and test them against the first. `what` is the score that is plotted."""
    delivery, levels = Delivery(output, format, plot, shade), as_percentages(coverage, "--coverage")
    if what not in (plotted := [*forecast_figures.MEASURES, "pit"]):
        raise InputError(f"--what {what}: choose from {', '.join(plotted)}.")
    steps = () if horizons is None else as_horizons(horizons)
    backtests = [Backtest.read(path) for path in as_paths(files)]
    keep_verbatim([each.sample.names for each in backtests])
    delivery.protect(path for each in backtests for path in [each.path, *_data_files(each)])
    names = as_names(variable, backtests[0].sample.names)
    dates = as_date(period), as_date(first_origin), as_date(last_origin)
    comparison = Comparison(backtests, Selection(names, steps, *dates, kernel))
    table = origin_table(comparison) if by_origin else score_table(comparison, levels, test_lags)
    return delivery.send(table, lambda _, shade: forecast_figures.scores(comparison, what, shade))
