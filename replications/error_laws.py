"""The three error laws in a backtest of the default example over 2019 to 2024."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from replications.workshop import Workshop
from svcli.analysis.forecasting.comparison import Comparison, Selection
from svcli.analysis.forecasting.scores import score_table
from svcli.runs.backtests.backtest import backtest
from svcli.runs.backtests.file import Backtest
from svcli.runs.backtests.schedule import Schedule

_LAWS = ("normal", "student-t", "outliers")
_PERIODS = ("2019-01..2024-12", "2020-03..2020-06", "2020-07..2024-12")
_SAMPLER = "sampler={chains: 1, warmup: 300, draws: 80, thin: 1, seed: 1}"


def _backtest(workshop: Workshop, law: str) -> Backtest:
    model = workshop.model("us-macro", "data.end=2024-12", f"errors={law}", _SAMPLER)
    schedule = Schedule.between(model.sample, "2018-12", "2024-11", (1, 6))
    path = workshop.folder / f"{law}.h5"
    schedule = replace(schedule, segment=36, rewarm=30, futures=40)
    backtest(model, schedule, path, workshop.execution)
    return Backtest.read(path)


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    backtests = [_backtest(workshop, law) for law in _LAWS]
    for period in _PERIODS:
        table = score_table(Comparison(backtests, Selection(period=period)))
        table = table[table["variable"] != "joint"].set_index(["horizon", "model", "variable"])
        for horizon in (1, 6):
            for law in _LAWS:
                scores, normal = table.loc[horizon].loc[law], table.loc[horizon].loc["normal"]
                yield {
                    "dates forecast": period,
                    "horizon": horizon,
                    "errors": law,
                    "log score": f"{scores['log_score'].mean():.3f}",
                    "CRPS over normal's": f"{(scores['crps'] / normal['crps']).mean():.3f}",
                }
