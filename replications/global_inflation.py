"""Corsello's thesis, chapter 4: fit, common shares, and the forecast comparison of appendix B."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from replications.pictures import THEIRS, beside, save_picture
from replications.workshop import Workshop
from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.analysis.forecasting.scores import score_table
from svcli.api import Results
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule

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
TITLES = {
    "rmsfe_ratio": "RMSFE, ratio",
    "log_score_diff": "Log score, difference",
    "crps_ratio": "CRPS, ratio",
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


def row(figure: str, thesis: str, ours: str) -> dict[str, Any]:
    return {"figure": figure, "thesis": thesis, "ours": ours}


def _fit(results: Results, name: str, thesis: str) -> dict[str, Any]:
    fit = results.summary("fit")["mean"].mean()
    return row(f"average in-sample fit, {name}", thesis, f"{fit:.1%}")


def _common(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["component"] == "common"]


def _common_volatility(results: Results) -> Iterator[dict[str, Any]]:
    table = _common(results.decompose(shares=True))
    shares = table.pivot(index="date", columns="variable", values="mean")
    years = shares.index.astype(str).str[:4].astype(int)
    for first, last, words in ((1962, 1989, ""), (1990, 2016, "higher"), (2008, 2009, "highest")):
        average = shares[(years >= first) & (years <= last)].to_numpy().mean()
        yield row(f"common share of the variance, {first} to {last}", words, f"{average:.0%}")
    peaks = (shares.max() > 0.5).sum()
    yield row("countries where that share passes 50% at some date", "some", f"{peaks} of 20")


def _common_levels(results: Results, method: str) -> Iterator[dict[str, Any]]:
    table = _common(results.decompose("levels", method=method, overall=True))
    shares = table.set_index("variable")["mean"]
    count = f"{(shares > 0.5).sum()} of 20"
    yield row(f"countries whose level is over 50% common, {method}", "almost all", count)
    large = ", ".join(f"{shares[name]:.0%}" for name in LARGE_ECONOMIES)
    yield row(f"that share in {', '.join(LARGE_ECONOMIES)}", "particularly high", large)


def _roots(results: Results) -> Iterator[dict[str, Any]]:
    """With the model's four lags, and with a fifth for the quarter that leaves the year."""
    bands = {}
    for lags in (4, 5):
        table = results.roots("series", lags=lags, quantiles=(5, 50, 95))
        table["part"] = table["component"].where(table["series"] != "index", "index")
        bands[f"ours, {lags} lags"] = table.groupby("part")[["q5", "q50", "q95"]].mean()
    for part, name, words in (
        ("index", "the global index", "0.99, very narrow"),
        ("total", "inflation, on average", "high"),
        ("common", "its common part", "as high"),
        ("idiosyncratic", "its idiosyncratic part", "slightly lower, and wider"),
    ):
        ours = {
            key: "{q50:.2f} [{q5:.2f}, {q95:.2f}]".format(**each.loc[part])
            for key, each in bands.items()
        }
        yield {"largest root, with a 90% band": name, "thesis": words, **ours}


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
    ours = {measure: means[measure].mean() for measure in THESIS}
    for measure, by_horizon in THESIS.items():
        for horizon, thesis in zip(HORIZONS, by_horizon, strict=True):
            cells = {
                name: f"{ours[measure][label, horizon]:.2f} ({value:.2f})"
                for (name, label), value in zip(others, thesis, strict=True)
            }
            yield {"against mai-ar-sv: ours (thesis)": f"{measure}, h = {horizon}", **cells}

    def draw(panels: Sequence[Axes]) -> None:
        for panel, (measure, title) in zip(panels, TITLES.items(), strict=True):
            found = [ours[measure][label, HORIZONS[1]] for _, label in others]
            beside(panel, title, list(MODELS)[1:], {"thesis": THESIS[measure][1], "ours": found})
            panel.axvline(float("ratio" in measure), color=THEIRS, linewidth=0.5)

    save_picture("corsello-4", draw, columns=len(TITLES), height=1.7)


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    with workshop.run("global-inflation-mai-sv", SPEC, "model=mai-sv", *SHORT) as run:
        yield _fit(Results(run.path), "mai-sv", "73%")
    with workshop.run("global-inflation", SPEC) as run:
        results = Results(run.path, 500)
    yield _fit(results, "mai-ar-sv", "94%")
    yield from _common_volatility(results)
    for method in ("moving-average", "projection"):
        yield from _common_levels(results, method)
    yield from _roots(results)
    yield from _forecasts(workshop)
