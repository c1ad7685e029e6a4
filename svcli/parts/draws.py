"""Batches of stored draws, and labelled views of them.

`Draws` have the draw first and the date, if any, second, and are in the panel's units. In shapes, D
counts draws, T dates, H steps ahead, n variables and p lags; `T|1` is one for a constant.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from svcli.arrays import Array

Draws = Mapping[str, Array]
Dates = Array | slice  # positions among the modelled dates
ALL = slice(None)


class FiledDraws(Mapping[str, Array]):
    """Draws that are read when asked for."""

    @abstractmethod
    def read(self, key: str, dates: Dates) -> Array:
        """Some dates of a path."""


def path_at(draws: Draws, key: str, dates: Dates) -> Array:
    """Some dates of a stored path, without reading the others from a file."""
    return draws.read(key, dates) if isinstance(draws, FiledDraws) else draws[key][:, dates]


@dataclass(frozen=True)
class View:
    """Labelled numbers in the user's units: `read` gives (D, labels) or (D, T, labels)."""

    labels: Sequence[str]
    read: Callable[[Draws], Array]


def stored_view(name: str, labels: Sequence[str]) -> View:
    """A stored array that has no units."""
    return View(labels, lambda draws: draws[name].reshape(len(draws[name]), -1))


def pair_labels(rows: Sequence[str], columns: Sequence[str]) -> list[str]:
    return [f"{row}:{column}" for row in rows for column in columns]


def count_draws(draws: Draws) -> int:
    return len(draws["log_likelihood"])


def at_dates(values: Array, dates: Dates) -> Array:
    """The given dates of a batch (D, T|1, ...); a constant keeps its axis of one."""
    return values if values.shape[1] == 1 else values[:, dates]
