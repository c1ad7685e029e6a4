"""Forecasts of the constant-coefficient models at 1, 4 and 8 quarters, against those of ar-sv."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from replications.workshop import Workshop
from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.analysis.forecasting.scores import score_table
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule

HORIZONS = (1, 4, 8)
SAMPLER, REWARM, FUTURES = "sampler={chains: 1, warmup: 300, draws: 100, thin: 1}", 20, 6
BENCHMARK, LOCAL = "ar-sv", "oi-var-sv local"
MODELS = {
    BENCHMARK: ["model=ar-sv"],
    LOCAL: [],
    "oi-var-sv steady-state": ["model.mean=steady-state"],
    "oi-var-sv": ["model=oi-var-sv"],
    "cs-var-sv": ["model=cs-var-sv"],
    "cvar-sv": ["model=cvar-sv"],
    "common-sv-var": ["model=common-sv-var"],
    "factor-sv-var": ["model=factor-sv-var"],
    "bvar conjugate": ["model=bvar", "priors.coefficients.type=conjugate"],
    "bvar": ["model=bvar"],
    "ar": ["model=ar"],
    "rw": ["model=rw"],
}


@dataclass(frozen=True)
class Trial:
    spec: str
    first: str  # target
    last: str
    every: int = 1
    overrides: tuple[str, ...] = ()


TRIALS = {
    "US": Trial("us", "1985Q1", "2019Q4"),
    "US from 2020": Trial("us", "2020Q1", "2025Q4", 1, ("data.end=2025Q4", "errors=outliers")),
    "Sweden": Trial("sweden", "1999Q1", "2005Q4"),
    "OECD": Trial("oecd", "1985Q1", "2019Q4", every=5),
}


def scores(workshop: Workshop, data: str, name: str) -> pd.DataFrame:
    """By variable and horizon."""
    trial = TRIALS[data]
    spec = f"replication/accuracy-{trial.spec}"
    model = workshop.model(spec, SAMPLER, *trial.overrides, *MODELS[name])
    first = str(pd.Period(trial.first) - HORIZONS[-1])
    schedule = Schedule.between(model.sample, first, None, HORIZONS)
    schedule = replace(schedule, every=trial.every, segment=200, rewarm=REWARM, futures=FUTURES)
    path = workshop.folder / f"accuracy {data} {name}.h5".replace(" ", "-").lower()
    backtest(model, schedule, path, workshop.execution)
    targets = Selection(period=f"{trial.first}..{trial.last}")
    table = score_table(Comparison([Backtest.read(path)], targets))
    return table[table["variable"].isin(model.sample.names)].set_index(["variable", "horizon"])


def figures(own: pd.DataFrame, benchmark: pd.DataFrame) -> dict[str, str]:
    """Ratios are geometric means over the variables and horizons."""
    crps, rmsfe = ((own[key] / benchmark[key]).map(np.log) for key in ("crps", "rmsfe"))
    by_horizon = crps.groupby("horizon").mean().map(np.exp)
    return {
        "CRPS": f"{np.exp(crps.mean()):.3f}",
        "by horizon": ", ".join(f"{ratio:.2f}" for ratio in by_horizon),
        "worst series": f"{np.exp(crps.groupby('variable').mean().max()):.3f}",
        "RMSFE": f"{np.exp(rmsfe.mean()):.3f}",
        "68% band covers": f"{own['coverage68'].mean():.1%}",
    }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    benchmark, local = (scores(workshop, "US", name) for name in (BENCHMARK, LOCAL))
    for series in local.index.unique("variable"):
        found = figures(local.loc[[series]], benchmark.loc[[series]])
        del found["worst series"]
        yield {"series": series, **found}
    for data in TRIALS:
        benchmark = scores(workshop, data, BENCHMARK)
        for name in MODELS:
            yield {data: name, **figures(scores(workshop, data, name), benchmark)}
