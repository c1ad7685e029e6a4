"""The ten-variable monthly model of endogenous uncertainty, on two cores."""

from collections.abc import Iterator
from typing import Any

from benchmarks.timing import row, timed_fit
from replications.workshop import Workshop
from svcli.analysis.summary import statistics


def rows(workshop: Workshop) -> Iterator[dict[str, Any]]:
    cost, run = timed_fit(workshop, "replication/endogenous-monthly-jln", cores=2)
    with run:
        views = [run.model.parameters()[key] for key in ("effect", "feedback")]
        least = min(statistics(run, view.read, len(view.labels))["ess"].min() for view in views)
    yield row("endogenous: least effective draws of effect and feedback", 400, least)
    yield row("endogenous: s", 120, cost.seconds)
    yield row("endogenous: peak MB", 500, cost.megabytes)
