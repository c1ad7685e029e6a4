"""The two ways a command fails, and the one way it warns."""

import difflib
import warnings
from collections.abc import Iterable

_LISTED = 12


class SvcliError(Exception):
    """A failure whose message is written for the user."""


class InputError(SvcliError):
    """A bad spec, data file or argument: exit status 2."""


class RunError(SvcliError):
    """A failure while running: exit status 1."""


class SvcliWarning(UserWarning):
    """Something the user should know about a result."""


def warn(message: str) -> None:
    warnings.warn(message, SvcliWarning, stacklevel=2)


def listing(names: Iterable[str]) -> str:
    """Names joined for a message, cut short when there are many."""
    names = list(names)
    rest = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return ", ".join(names[:_LISTED]) + rest


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=1)
    if nearest:
        return f"Did you mean '{folded[nearest[0]]}'?"
    return f"Choose from: {listing(folded.values())}." if folded else "There are none."
