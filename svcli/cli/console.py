"""Standard error: notices, progress and interruption."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_LOG_STEPS, _LOG_SECONDS = 5, 3.0
_received: list[int] = []


class Interrupted(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def interrupt(number: int, _: object) -> None:
    """A signal handler. The signal is also noted, since a finalizer may swallow the exception."""
    _received.append(number)
    raise Interrupted(number)


@contextmanager
def resumable(path: Path, unit: str) -> Iterator[None]:
    """Tell an interrupted user what the file holds."""
    try:
        yield
    except Interrupted as stop:
        if path.exists():
            stop.add_note(f"The {unit} so far are in {path}; add --resume to continue.")
        raise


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


@contextmanager
def announcing_compilation() -> Iterator[None]:
    from svcli.numerics.compiler.jit import on_compilation

    with on_compilation(lambda: say("Compiling kernels. This happens once per installation.")):
        yield


@contextmanager
def progress(label: str, unit: str) -> Iterator[Callable[[int, int, int], None]]:
    """Progress with the time left: a bar on a terminal, a few plain lines in a log."""
    from svcli.runs.workers.resources import format_duration

    origin: tuple[float, int] | None = None
    show: Callable[[int, int, str], None]

    def update(done: int, total: int, most: int) -> None:
        nonlocal origin, show
        if _received:
            raise Interrupted(_received[0])
        if origin is None:
            origin = (time.monotonic(), done)
            show = _bar(stack, label) if sys.stderr.isatty() else _log(label)
        elapsed, text = time.monotonic() - origin[0], f"{done:,} of {total:,} {unit}"
        if done >= total:
            text += f" in {format_duration(elapsed)}"
        elif done > origin[1]:
            each = elapsed / (done - origin[1])
            text += f", {format_duration(each * (total - done))} left"
            if most > total:
                text += (
                    f" if they converge by then ({format_duration(each * (most - done))} at most)"
                )
        show(done, total, text)

    with ExitStack() as stack, announcing_compilation():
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

    def show(done: int, total: int, text: str) -> None:
        nonlocal shown, planned, last
        if total != planned:
            shown, planned = -1, total
        step = _LOG_STEPS * done // max(total, 1)
        due = " left" in text and time.monotonic() - last > _LOG_SECONDS
        if step > shown and (due or done >= total):
            shown, last = step, time.monotonic()
            say(f"{label}: {text}")

    return show
