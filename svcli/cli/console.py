"""The terminal: tables, notices, progress and interruption."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from svcli.api.audience import Audience, Progress, audience

if TYPE_CHECKING:
    import pandas as pd

_LOG_STEPS, _LOG_SECONDS = 5, 3.0
_received: list[int] = []


class Interrupted(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def interrupt(number: int, _: object) -> None:
    """A signal handler. The signal is also noted, since a finalizer may swallow the exception."""
    _received.append(number)
    raise Interrupted(number)


def harmless(text: str) -> str:
    """With control characters from the user's files spelled out."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


def say(text: str) -> None:
    with suppress(BrokenPipeError):
        print(harmless(text).rstrip(), file=sys.stderr, flush=True)


def show_warning(message: Warning | str, *_: object, **__: object) -> None:
    say(f"Warning: {message}")


def drop_output() -> None:
    """After the reader of standard output has gone."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show(table: "pd.DataFrame", *destinations: object) -> None:
    """Print a table, unless -o, --format or --plot has sent it somewhere; then its notes."""
    if not any(destinations):
        audience().print_table(table, None)
    for note in table.attrs.get("notes", ()):
        say(note)


class Terminal(Audience):
    """What the Python interface has to tell goes to standard error."""

    reads_flags = True
    _compiled = False

    def note(self, text: str) -> None:
        say(f"Note: {text}")

    def status(self, text: str) -> None:
        say(text)

    def compiling(self) -> None:
        if not self._compiled:
            say("Compiling kernels. This happens once per installation.")
        self._compiled = True

    def print_table(self, table: "pd.DataFrame", format: str | None) -> None:
        try:
            super().print_table(table, format)
        except BrokenPipeError:
            drop_output()

    @contextmanager
    def progress(self, label: str, unit: str) -> Iterator[Progress]:
        """Progress with the time left: a bar on a terminal, a few plain lines in a log."""
        origin: tuple[float, int] | None = None
        display: Callable[[int, int, str], None]

        def update(done: int, total: int, most: int) -> None:
            nonlocal origin, display
            if _received:
                raise Interrupted(_received[0])
            if origin is None:
                origin = (time.monotonic(), done)
                display = _bar(stack, label) if sys.stderr.isatty() else _log(label)
            elapsed, text = time.monotonic() - origin[0], f"{done:,} of {total:,} {unit}"
            if done >= total:
                text += f" in {self.duration(elapsed)}"
            elif done > origin[1]:
                each = elapsed / (done - origin[1])
                text += f", {self.duration(each * (total - done))} left"
                if most > total:
                    longest = self.duration(each * (most - done))
                    text += f" if they converge by then ({longest} at most)"
            display(done, total, text)

        with ExitStack() as stack:
            yield update


def _bar(stack: ExitStack, label: str) -> Callable[[int, int, str], None]:
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn

    columns = (label, BarColumn(), TaskProgressColumn(), "{task.description}")
    bar = Progress(
        *columns, console=Console(stderr=True), auto_refresh=False, redirect_stdout=False
    )
    task = stack.enter_context(bar).add_task("")
    return lambda done, total, text: bar.update(
        task, completed=done, total=total, description=text, refresh=True
    )


def _log(label: str) -> Callable[[int, int, str], None]:
    """A line at each fifth of the planned work, but not in quick succession."""
    shown, planned, last = -1, 0, -math.inf

    def display(done: int, total: int, text: str) -> None:
        nonlocal shown, planned, last
        if total != planned:
            shown, planned = -1, total
        step = _LOG_STEPS * done // max(total, 1)
        due = " left" in text and time.monotonic() - last > _LOG_SECONDS
        if step > shown and (due or done >= total):
            shown, last = step, time.monotonic()
            say(f"{label}: {text}")

    return display
