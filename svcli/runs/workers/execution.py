"""How a fit or a backtest is to be run: where, and what becomes of a file that exists."""

import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from svcli.errors import InputError, warn
from svcli.runs.workers.executors import InlineExecutor, open_executor, usable_cores
from svcli.runs.writer import Writer

Progress = Callable[[int, int, int], None]  # work done, planned, and the most that it may come to
_MOST_ON_WINDOWS = 61  # a process can wait on only so many others


@dataclass(frozen=True)
class Execution:
    """Fields are named as flags."""

    jobs: int | None = None
    scheduler: str | None = None
    resume: bool = False
    force: bool = False
    progress: Progress = lambda done, total, most: None

    def check_output(self, path: Path) -> None:
        if self.resume and self.force:
            raise InputError("--resume continues a file and --force replaces it. Choose one.")
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if path.exists() and not (self.resume or self.force):
            raise InputError(
                f"{path} exists. Use --resume to continue it, or --force to replace it."
            )

    def count_jobs(self, tasks: int) -> int:
        """How many processes of this machine hold a model, for so many independent tasks."""
        if self.jobs and self.scheduler:
            raise InputError(
                "--jobs runs on this machine and --scheduler on a cluster. Choose one."
            )
        jobs = 1 if self.scheduler else min(self.jobs or usable_cores(), tasks)
        if sys.platform != "win32" or jobs <= _MOST_ON_WINDOWS:
            return jobs
        if self.jobs:
            warn(f"--jobs {self.jobs}: Windows allows a command {_MOST_ON_WINDOWS} workers.")
        return _MOST_ON_WINDOWS

    @contextmanager
    def writing(
        self, path: Path, jobs: int, brief: bool = False
    ) -> Iterator[tuple[Executor, Writer]]:
        """`brief` tasks cost little more than sending their results, so one job needs no worker."""
        inline = brief and jobs == 1 and not self.scheduler
        workers = InlineExecutor() if inline else open_executor(jobs, self.scheduler)
        with workers as executor, Writer(path) as writer:
            self.check_output(path)  # again, now that no other process can write it
            yield executor, writer
