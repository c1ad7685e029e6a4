"""Chan, Koop and Yu (2024), Table 5 at horizon 1; and warm starts against cold ones."""

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from replications.workshop import Workshop
from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.analysis.forecasting.scores import score_table
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule

FIRST_ORIGIN, LAST_ORIGIN = "1970-02", "2019-11"
SEGMENT = 50
PAPER = {  # RMSFE and average log score
    "INDPRO": (0.00680, 3.660),
    "UNRATE": (0.158, 0.463),
    "PCEPI": (0.00182, 4.821),
    "FEDFUNDS": (0.493, 0.294),
}
# Warm-up, re-warm-up and draws. The comparisons are shorter, and take only every tenth origin.
LONG, SHORT, EVERY = (300, 15, 105), (300, 25, 80), 10
DEFAULTS = ("data.standardize=true", "priors=")


def run(
    workshop: Workshop, name: str, length: tuple[int, int, int], *overrides: str, cold: bool = False
) -> Backtest:
    """A `cold` run has only the last origin of each segment, the farthest from a cold start."""
    warmup, rewarm, draws = length
    sampler = f"sampler={{chains: 1, warmup: {warmup}, draws: {draws}, thin: 1, seed: 1}}"
    model = workshop.model("replication/cky-oi", sampler, *overrides)
    schedule = Schedule.between(model.sample, FIRST_ORIGIN, LAST_ORIGIN, (1,))
    schedule = replace(schedule, segment=SEGMENT, rewarm=rewarm, futures=10)
    if length == SHORT:
        schedule = replace(schedule, every=EVERY)
    if cold:
        first = schedule.first_origin + SEGMENT - 1
        schedule = replace(schedule, first_origin=first, every=SEGMENT, segment=1)
    path = workshop.folder / f"cky-forecasts-{name}.h5"
    backtest(model, schedule, path, workshop.execution)
    return Backtest.read(path)


def compared(results: list[Backtest]) -> Comparison:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The files have different origins")
        return Comparison(results, Selection())


def figures(results: list[Backtest]) -> list[dict[str, float]]:
    """Of each, over the origins that they share."""
    comparison, found = compared(results), []
    scores = score_table(comparison).set_index(["model", "variable"])
    for table in (scores.loc[label] for label in comparison.models):
        errors = {f"RMSFE, {name}": table["rmsfe"][name] for name in PAPER}
        logs = {f"log score, {name}": table["log_score"][name] for name in [*PAPER, "joint"]}
        found.append(errors | logs | {"log marginal likelihood": table["log_ml"]["joint"]})
    return found


def warm_against_cold(workshop: Workshop, warm: Backtest) -> Iterator[dict[str, Any]]:
    """Two cold runs differ by Monte Carlo error alone, which is the yardstick."""
    colds = [
        run(workshop, f"cold-{seed}", LONG, f"sampler.seed={seed}", cold=True) for seed in (2, 3)
    ]
    comparison = compared([warm, *colds])
    for name in [*PAPER, "joint"]:
        ours, one, other = comparison.cells["log_score"][:, comparison.names.index(name), 0]
        gaps = ours - (one + other) / 2
        yield {
            "log score at the same origins": f"{name} ({len(ours)} origins)",
            "warm": ours.mean(),
            "cold": one.mean(),
            "cold, another seed": other.mean(),
            "warm less cold": gaps.mean(),
            "its standard error": gaps.std(ddof=1) / np.sqrt(len(gaps)),
            "RMS gap, warm to cold": np.sqrt(np.mean((ours - [one, other]) ** 2)),
            "RMS gap, cold to cold": np.sqrt(np.mean((one - other) ** 2)),
        }


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    main = run(workshop, "oi", LONG)
    (ours,) = figures([main])
    for measure, place in (("RMSFE", 0), ("log score", 1)):
        for name, paper in PAPER.items():
            figure = f"{measure}, {name}"
            yield {"figure": figure, "paper": paper[place], "ours": ours[figure]}
    figure = "log marginal likelihood"
    yield {"figure": figure, "paper": "not comparable", "ours": f"{ours[figure]:,.0f}"}
    yield from warm_against_cold(workshop, main)
    backwards = ", ".join(reversed(main.spec.ordering or ()))
    others = {
        "oi-var-sv, our defaults": run(workshop, "defaults", SHORT, *DEFAULTS),
        "cs-var-sv": run(workshop, "cs", SHORT, "model=cs-var-sv"),
        "cs-var-sv, reversed": run(
            workshop, "cs-reversed", SHORT, "model=cs-var-sv", f"ordering=[{backwards}]"
        ),
    }
    columns = dict(zip(["oi-var-sv", *others], figures([main, *others.values()]), strict=True))
    for figure in list(ours)[:-1]:
        yield {"every tenth origin": figure} | {
            label: f"{found[figure]:.5g}" for label, found in columns.items()
        }
