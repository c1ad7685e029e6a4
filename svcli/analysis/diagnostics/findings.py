"""What a family has to say about a run of its own."""

from collections.abc import Iterator, Sequence

from svcli.errors import warn
from svcli.models.core.findings import Findings, HasFindings
from svcli.parts.draws import Draws
from svcli.runs.run import Run


def model_findings(run: Run, parameters: Sequence[str]) -> Findings:
    if not isinstance(run.model, HasFindings):
        return Findings()
    working = 4 * run.model.panel.periods * run.model.panel.size

    def batches(most: int | None) -> Iterator[Draws]:
        return run.batches(working, max(run.count() // most, 1) if most else 1)

    return run.model.findings(batches, parameters)


def warn_of_model(run: Run) -> None:
    """Of what makes the run as a whole misleading."""
    for message in model_findings(run, ()).warnings:
        warn(message)
