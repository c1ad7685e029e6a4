"""The two ways a command fails, and the one way it warns."""

import difflib
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LISTED = 12
_wording: ContextVar[Callable[[str], str]] = ContextVar("wording", default=str)


class SvcliError(Exception):
    """A failure whose message is written for the user."""


class InputError(SvcliError):
    """A bad spec, data file or argument: exit status 2."""


class RunError(SvcliError):
    """A failure while running: exit status 1."""


class SvcliWarning(UserWarning):
    """Something the user should know about a result."""


@contextmanager
def wording(reword: Callable[[str], str]) -> Iterator[None]:
    """Messages are written for the command line. In the block, `reword` adapts them."""
    token = _wording.set(reword)
    try:
        yield
    finally:
        _wording.reset(token)


def worded(message: str) -> str:
    return _wording.get()(message)


def warn(message: str) -> None:
    warnings.warn(worded(message), SvcliWarning, stacklevel=2)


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
