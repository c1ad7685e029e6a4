"""The file behind a run's results, which each of them opens anew."""

import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from svcli.analysis.bands import EachDraw, Statistics
from svcli.api.arguments import (
    Percentages,
    as_percentages,
)
from svcli.api.audience import keep_verbatim
from svcli.api.delivery import Delivery
from svcli.api.inputs import source_files
from svcli.errors import InputError
from svcli.runs.run import Run

if TYPE_CHECKING:
    pass


def chosen_statistics(
    quantiles: Percentages, by_draw: bool, delivery: Delivery, may_reject: bool = False
) -> Statistics:
    if by_draw and delivery.plot:
        raise InputError("A plot shows bands, not draws. Leave out `by_draw=True` or --plot.")
    return EachDraw(may_reject) if by_draw else as_percentages(quantiles)


@dataclass(frozen=True)
class RunFile:
    path: Path
    draws: int | None = None  # as --draws
    _absolute: Path = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_absolute", Path(self.path).absolute())

    def __fspath__(self) -> str:
        """The same file, even after a change of the working folder."""
        moved = Path(self.path).absolute() != self._absolute
        return os.fspath(self._absolute if moved else self.path)

    @contextmanager
    def _open(self, delivery: Delivery | None = None) -> Iterator[Run]:
        keep_verbatim(path := Path(self))
        with Run(path, self.draws) as run:
            keep_verbatim(run.sample.names)
            if delivery:
                delivery.protect(source_files(run.sample, [run.path.parent]))
            yield run

    def _again(self, run: Run) -> AbstractContextManager[Run]:
        """For a figure that reads draws, which may be asked for after the run was closed."""
        return nullcontext(run) if run.file else self._open()
