"""Several tables on one run of dates, at one frequency."""

from collections.abc import Sequence
from functools import reduce
from pathlib import PurePath

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.data.dates import FREQUENCIES, format_span, frequency_name, to_periods
from svcli.data.table import Table, describe_skipped, matches
from svcli.errors import InputError, listing, suggestion
from svcli.spec.data import Source

_LONGEST_CLOSURE = 6  # days without a quote that still count as holidays


def _accounted_for(days: pd.DataFrame) -> pd.DataFrame:
    """Days that have a value, or need none: weekends, New Year's Day and short closures."""
    dates = pd.PeriodIndex(days.index)
    position = days.notna().mul(np.arange(len(days)), axis=0).where(days.notna())
    brief = position.bfill() - position.ffill() <= _LONGEST_CLOSURE + 1
    closed = np.asarray((dates.day_of_week >= 5) | (dates.day_of_year == 1))
    return pd.DataFrame(brief.to_numpy() | closed[:, None], index=dates, columns=days.columns)


def _averaged(table: Table, code: str) -> pd.DataFrame:
    """Means within periods. A period that is not complete is missing."""
    dates = table.dates
    if dates.freqstr == code:
        return table.frame
    periods = dates.asfreq(code, how="E")
    first, last = (
        periods[0].asfreq(dates.freqstr, "S"),
        periods[-1].asfreq(dates.freqstr, "E"),
    )
    every = pd.period_range(first, last)
    frame = table.frame.reindex(every)
    present = _accounted_for(frame) if frequency_name(dates) == "daily" else frame.notna()
    groups = every.asfreq(code, how="E")
    means = frame.groupby(groups).mean().where(present.groupby(groups).all())
    return means[(means.index >= periods[0]) & (means.index <= periods[-1])]


def _common_code(tables: Sequence[Table], frequency: str | None) -> str:
    """The pandas frequency of the joined tables."""
    names = [frequency_name(table.dates) for table in tables]
    coarsest = max(names, key=FREQUENCIES.index)
    described = listing(f"{t.origin} is {name}" for t, name in zip(tables, names, strict=True))
    if frequency is None and len(set(names)) > 1:
        raise InputError(f"{described}. Set `data.frequency: {coarsest}` to average the finer.")
    if frequency and FREQUENCIES.index(frequency) < FREQUENCIES.index(coarsest):
        raise InputError(
            f"{described}, so `data.frequency` cannot be {frequency}. Set it to {coarsest}."
        )
    if frequency in (None, coarsest):
        return tables[names.index(coarsest)].dates.freqstr
    friday = pd.Timestamp("2000-01-07").date()
    return to_periods([friday], frequency or coarsest).freqstr


class Sources:
    """The sources of a spec, joined by date."""

    def __init__(
        self, sources: Sequence[Source], tables: Sequence[Table], frequency: str | None
    ) -> None:
        self.sources, self.tables = sources, tables
        self._used: dict[tuple[int, str], bool] = {}  # and whether its doubts were told
        code = _common_code(tables, frequency)
        frames = [_averaged(table, code) for table in tables]
        dates = pd.PeriodIndex(reduce(pd.Index.union, (frame.index for frame in frames)))
        daily = frequency_name(dates) == "daily"
        self.dates = dates if daily else pd.period_range(dates.min(), dates.max())
        self.frames = [frame.reindex(self.dates) for frame in frames]

    def describe(self) -> str:
        return listing(f"{table.origin} ({format_span(table.dates)})" for table in self.tables)

    def _chosen(self, source: str | None) -> list[int]:
        labels = [
            [given.name or given.path, given.path, PurePath(given.path).name, str(number)]
            for number, given in enumerate(self.sources, 1)
        ]
        chosen = [at for at, names in enumerate(labels) if not source or matches(source, names)]
        if not chosen:
            known = [names[0] for names in labels]
            raise InputError(f"there is no source '{source}'. {suggestion(str(source), known)}")
        return chosen

    def find(self, name: str, source: str | None, prefer: bool = False) -> tuple[int, str]:
        """The table and column of a name. With `prefer`, other sources serve if `source` cannot."""
        chosen = self._chosen(source)
        found = [(at, column) for at in chosen for column in self.tables[at].find(name)]
        found = [place for place in found if place[1] == name] or found
        if not found and prefer and source:
            return self.find(name, None)
        if not found:
            files = listing(self.tables[at].origin for at in chosen)
            for table in (self.tables[at] for at in chosen):
                if skipped := {
                    other: table.skipped[other] for other in matches(name, table.skipped)
                }:
                    raise InputError(f"{table.origin}: {describe_skipped(skipped)}")
            known = [column for at in chosen for column in self.frames[at].columns]
            hints = [
                suggestion(name, known),
                *filter(None, (self.tables[at].hint for at in chosen)),
            ]
            raise InputError(f"there is no series '{name}' in {files}. {' '.join(hints)}")
        if len(found) > 1:
            places = listing(f"'{column}' in {self.tables[at].origin}" for at, column in found)
            remedy = "Write it exactly" if found[0][0] == found[-1][0] else "Give it a `source`"
            raise InputError(f"'{name}' could be {places}. {remedy}.")
        return found[0]

    def values(self, at: int, column: str) -> Array:
        self.tables[at].check(column)
        self._used.setdefault((at, column), False)
        return self.frames[at][column].to_numpy(dtype=float)

    def warn_of_doubts(self) -> None:
        """About the columns that were used since the last call."""
        for at, table in enumerate(self.tables):
            table.warn_of_doubts(c for (of, c), told in self._used.items() if of == at and not told)
        self._used = dict.fromkeys(self._used, True)
