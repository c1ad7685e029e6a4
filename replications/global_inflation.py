"""Corsello's thesis, chapter 4: fit, common shares, and the forecast comparison of appendix B."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from replications.workshop import Workshop
from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.analysis.forecasting.scores import score_table
from svcli.analysis.structural.decomposition import decomposition
from svcli.analysis.summary import summary
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.run import Run

SPEC = "replication/global-inflation"
SHORT = ("sampler.warmup=500", "sampler.draws=250")
LARGE_ECONOMIES = ("USA", "GBR", "DEU", "JPN")
HORIZONS = (1, 4, 8)
DRIFT = "priors.volatility.drift=0.1"  # the index models' default, for all three with volatility
MEAN_ONLY = "priors={coefficients: {type: minnesota, own_mean: 1, intercept_variance: 0}}"
MODELS = {
    "mai-ar-sv": (),
    "mai-ar": (MEAN_ONLY,),
    "ar": (MEAN_ONLY,),
    "ar-sv": (MEAN_ONLY, DRIFT, "priors.volatility.floor=0"),
    "bvar": (MEAN_ONLY,),
    "cvar-sv": (DRIFT,),
}
# Tables 1 to 3, averaged over the twenty countries, for the other five models by horizon.
THESIS = {
    "rmsfe_ratio": [
        (1.048, 1.037, 1.005, 1.083, 1.058),
        (1.055, 1.067, 0.995, 1.076, 1.059),
        (1.080, 1.174, 1.039, 1.080, 1.047),
    ],
    "log_score_diff": [
        (-0.510, -0.325, 0.003, -0.272, -0.059),
        (-0.366, -0.204, -0.044, -0.114, -0.089),
        (-0.360, -0.240, -0.079, -0.094, -0.046),
    ],
    "crps_ratio": [
        (1.409, 1.187, 1.000, 1.161, 1.065),
        (1.271, 1.154, 1.015, 1.104, 1.069),
        (1.257, 1.230, 1.063, 1.086, 1.042),
    ],
}


def row(figure: str, paper: str, ours: str) -> dict[str, Any]:
    return {"figure": figure, "paper": paper, "ours": ours}


def _fit(run: Run, paper: str) -> dict[str, Any]:
    fit = summary(run, ["fit"])["mean"].mean()
    return row(f"average in-sample fit, {run.spec.model.type}", paper, f"{fit:.1%}")


def _common_volatility(run: Run) -> Iterator[dict[str, Any]]:
    table = decomposition(run, run.model.volatility_components(False), shares=True)
    common = table[table["component"] == "common"]
    shares = common.pivot(index="date", columns="variable", values="mean")
    years = shares.index.astype(str).str[:4].astype(int)
    for first, last, paper in ((1962, 1989, ""), (1990, 2016, "higher"), (2008, 2009, "highest")):
        average = shares[(years >= first) & (years <= last)].to_numpy().mean()
        yield row(f"common share of volatility, {first} to {last}", paper, f"{average:.0%}")
    peaks = (shares.max() > 0.5).sum()
    yield row("countries where that share passes 50% at some date", "some", f"{peaks} of 20")


def _common_levels(run: Run, method: str) -> Iterator[dict[str, Any]]:
    """The common part's variance over time, as a share of that of the two parts."""
    read = run.model.level_components(method).read
    batches = run.batches(every=10)
    variances = np.concatenate([read(draws)[..., :2].var(axis=1) for draws in batches])
    shares = (variances[..., 0] / variances.sum(axis=-1)).mean(axis=0)
    count = f"{(shares > 0.5).sum()} of 20"
    yield row(f"countries whose level is over 50% common, {method}", "almost all", count)
    large = ", ".join(f"{shares[run.model.panel.names.index(n)]:.0%}" for n in LARGE_ECONOMIES)
    yield row(f"that share in {', '.join(LARGE_ECONOMIES)}", "particularly high", large)


def _backtest(workshop: Workshop, name: str) -> Backtest:
    """The thesis's 101 origins, with short chains that each start from the last."""
    sampler = "sampler={chains: 1, warmup: 400, draws: 60, thin: 1, seed: 1}"
    model = workshop.model(SPEC, f"model={name}", sampler, *MODELS[name])
    schedule = Schedule.between(model.sample, "1989Q4", "2014Q4", HORIZONS)
    path = workshop.folder / f"global-inflation-forecasts-{name}.h5"
    backtest(model, replace(schedule, segment=101, rewarm=10), path, workshop.execution)
    return Backtest.read(path)


def _forecasts(workshop: Workshop) -> Iterator[dict[str, Any]]:
    comparison = Comparison([_backtest(workshop, name) for name in MODELS], Selection())
    table = score_table(comparison)
    means = table[table["variable"] != "joint"].groupby(["model", "horizon"], observed=True)
    others = list(zip(list(MODELS)[1:], comparison.models[1:], strict=True))
    for measure, by_horizon in THESIS.items():
        ours = means[measure].mean()
        for horizon, paper in zip(HORIZONS, by_horizon, strict=True):
            cells = {
                name: f"{ours[label, horizon]:.2f} ({value:.2f})"
                for (name, label), value in zip(others, paper, strict=True)
            }
            yield {"against mai-ar-sv: ours (paper)": f"{measure}, h = {horizon}", **cells}


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with workshop.run("global-inflation-mai-sv", SPEC, "model=mai-sv", *SHORT) as run:
        yield _fit(run, "73%")
    with workshop.run("global-inflation", SPEC) as run:
        yield _fit(run, "94%")
        yield from _common_volatility(run)
        for method in ("moving-average", "projection"):
            yield from _common_levels(run, method)
    yield from _forecasts(workshop)
