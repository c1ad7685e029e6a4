"""What a model may add to `summary` and `diagnose`, and its warnings about a run."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol, runtime_checkable

from svcli.arrays import Array
from svcli.parts.draws import Draws

# Batches of a run's draws, thinned evenly to about the given number, or all for None.
Batches = Callable[[int | None], Iterator[Draws]]


class Judgement(NamedTuple):
    """A row of `diagnose`."""

    check: str
    subject: str
    value: float
    fault: str | None


@dataclass
class Findings:
    columns: dict[str, dict[str, Array]] = field(default_factory=dict)  # by parameter, by name
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    judgements: list[Judgement] = field(default_factory=list)


@runtime_checkable
class HasFindings(Protocol):
    def findings(self, batches: Batches, parameters: Sequence[str]) -> Findings:
        """About those `parameters` that the summary shows; given none, about the run as a whole."""
