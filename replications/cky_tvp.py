"""Chan, Koop and Yu (2024), section 7.2: order invariance, and Table 6 at horizon 1."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from replications.workshop import Workshop
from svcli.analysis.diagnostics.orderings import NEW_SEED, compare_orderings
from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.analysis.forecasting.scores import score_table
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule
from svcli.runs.workers.execution import Execution

SPEC = "replication/cky-tvp"
PAPER = {  # RMSFE and average log score
    "INDPRO": (0.007, 3.465),
    "UNRATE": (0.203, 0.249),
    "PCEPI": (0.002, 4.234),
    "FEDFUNDS": (0.596, -0.298),
}


def _orderings(workshop: Workshop) -> Iterator[dict[str, Any]]:
    model = workshop.model(SPEC, "sampler={chains: 1, warmup: 400, draws: 1000, thin: 2, seed: 1}")
    changes = (
        compare_orderings(model, 0, Execution(workshop.jobs))
        .groupby("refit")["median_change"]
        .last()
    )
    for refit, paper in (("reversed", "invariant"), (NEW_SEED, "")):
        figure = f"median change of the variances, {refit}"
        yield {"figure": figure, "paper": paper, "ours": f"{changes[refit]:.2f}%"}


def _forecasts(workshop: Workshop) -> Iterator[dict[str, Any]]:
    """Every fifth of the paper's origins, with short chains that each start from the last."""
    model = workshop.model(SPEC, "sampler={chains: 1, warmup: 300, draws: 40, thin: 1, seed: 1}")
    schedule = Schedule.between(model.sample, "1970-02", "2019-11", (1,))
    path = workshop.folder / "cky-tvp-forecasts.h5"
    schedule = replace(schedule, every=5, segment=120, rewarm=15)
    backtest(model, schedule, path, workshop.execution)
    table = score_table(Comparison([Backtest.read(path)], Selection())).set_index("variable")
    for place, (label, column) in enumerate((("RMSFE", "rmsfe"), ("log score", "log_score"))):
        for name, paper in PAPER.items():
            yield {"figure": f"{label}, {name}", "paper": paper[place], "ours": table[column][name]}


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    yield from _orderings(workshop)
    yield from _forecasts(workshop)
