"""A file as it was read, and the rules for naming what is in it."""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from svcli.errors import InputError, listing, suggestion, warn


@dataclass(frozen=True)
class Table:
    """Float columns on an ascending PeriodIndex."""

    frame: pd.DataFrame
    transforms: dict[str, str] = field(default_factory=dict)  # the file's own FRED codes
    faults: dict[str, str] = field(default_factory=dict)  # why a column cannot be used
    aliases: dict[str, str] = field(default_factory=dict)  # other names of columns
    skipped: dict[str, str] = field(default_factory=dict)  # why a column is not a series
    doubts: dict[str, list[str]] = field(default_factory=dict)  # warnings for who uses a column
    hint: str = ""  # what to add when a name is not found
    origin: str = ""
    digest: str = ""

    @property
    def dates(self) -> pd.PeriodIndex:
        return pd.PeriodIndex(self.frame.index)

    @cached_property
    def names(self) -> list[str]:
        return list(self.frame.columns.to_numpy())

    def find(self, name: str) -> list[str]:
        """The columns that a name could mean."""
        return matches(name, self.names) or [
            self.aliases[alias] for alias in matches(name, self.aliases)
        ]

    def check(self, column: str) -> None:
        if column in self.faults:
            raise InputError(f"{self.origin}: {self.faults[column]}")

    def warn_of_doubts(self, columns: Iterable[str]) -> None:
        doubts = ((column, doubt) for column in columns for doubt in self.doubts.get(column, ()))
        for doubt, names in _grouped(doubts).items():
            warn(f"{self.origin}: in {names}, {doubt}")

    def warn_of_skipped(self) -> None:
        if self.skipped:
            warn(f"{self.origin}: {describe_skipped(self.skipped)}")


def _grouped(remarks: Iterable[tuple[str, str]]) -> dict[str, str]:
    """For each remark, a listing of the columns that it is about."""
    columns: dict[str, list[str]] = {}
    for column, remark in remarks:
        columns.setdefault(remark, []).append(f"'{column}'")
    return {remark: listing(names) for remark, names in columns.items()}


def describe_skipped(skipped: Mapping[str, str]) -> str:
    groups = (f"{names} ({why})" for why, names in _grouped(skipped.items()).items())
    return f"not read as series: {'; '.join(groups)}."


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", " ".join(name.split())).casefold()


def matches(name: str, known: Iterable[str]) -> list[str]:
    """The exact name if it is known, or else all that differ only in case and padding."""
    known = list(known)
    return [name] if name in known else [other for other in known if folded(other) == folded(name)]


def pick(name: str, known: Iterable[str], kind: str) -> str:
    """The one known name that `name` means."""
    known = list(known)
    found = matches(name, known)
    if len(found) > 1:
        raise InputError(f"'{name}' could be the {kind} {listing(found)}. Write it exactly.")
    if not found:
        raise InputError(f"there is no {kind} '{name}'. {suggestion(name, filter(None, known))}")
    return found[0]


@contextmanager
def placed(place: str) -> Iterator[None]:
    """Put the place in front of the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
