"""Who is told what happens during a call: a Python program, unless the command line listens."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from svcli.api.arguments import check_counts, check_switches
from svcli.api.keywords import Keywords
from svcli.errors import SvcliError, warn, worded, wording

if TYPE_CHECKING:
    import pandas as pd

P = ParamSpec("P")
R = TypeVar("R")
Progress = Callable[[int, int, int], None]  # work done, planned, and the most that it may come to


class Audience:
    """A Python program: it gets warnings, and nothing is printed unless it asks."""

    reads_flags = False

    def note(self, text: str) -> None:
        """Something about the spec that bears on the results."""
        warn(text)

    def status(self, text: str) -> None:
        """What is being done."""

    def compiling(self) -> None:
        """A kernel is about to be compiled."""

    def progress(self, label: str, unit: str) -> AbstractContextManager[Progress]:
        return nullcontext(lambda done, total, most: None)

    def print_table(self, table: "pd.DataFrame", format: str | None) -> None:
        from svcli.output.tables import write_table

        write_table(table, None, format)

    def duration(self, seconds: float) -> str:
        from svcli.runs.workers.resources import format_duration

        return format_duration(seconds)


_audience: ContextVar[Audience | None] = ContextVar("audience", default=None)
_keywords: ContextVar[Keywords] = ContextVar("keywords")


def audience() -> Audience:
    return _audience.get() or Audience()


@contextmanager
def _setting(variable: ContextVar[Any], value: Any) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def addressing(listener: Audience) -> AbstractContextManager[None]:
    return _setting(_audience, listener)


def public(function: Callable[P, R]) -> Callable[P, R]:
    """A way in. It checks its counts and switches, and words messages for its audience."""
    signature = inspect.signature(function)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            arguments = signature.bind(*args, **kwargs).arguments
        except TypeError as error:
            raise TypeError(f"{function.__qualname__}(): {error}") from None
        check_counts(arguments, signature)
        check_switches(arguments, signature)
        keywords = Keywords(arguments)
        with _setting(_keywords, keywords), wording(str if audience().reads_flags else keywords):
            try:
                return function(*args, **kwargs)
            except SvcliError as error:
                error.args = (worded(str(error)),)
                raise

    return call


def keep_verbatim(*values: Any) -> None:
    """Mark text from the user's files, such as the names of series, as not to be reworded."""
    _keywords.get().keep(values)


def announcing_compilation() -> AbstractContextManager[None]:
    from svcli.numerics.compiler.jit import on_compilation

    return on_compilation(audience().compiling)


@contextmanager
def progress(label: str, unit: str) -> Iterator[Progress]:
    with audience().progress(label, unit) as update, announcing_compilation():
        yield update


@contextmanager
def resumable(path: Path, unit: str) -> Iterator[None]:
    """Tell an interrupted user what the file holds."""
    try:
        yield
    except BaseException as stop:
        if not isinstance(stop, Exception) and path.exists():
            stop.add_note(worded(f"The {unit} so far are in {path}; add --resume to continue."))
        raise
