"""Which origins a backtest has, and how they fall into windows, segments and shards."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from svcli.arrays import Array
from svcli.data.dates import format_date, format_span, parse_date
from svcli.data.sample import Sample
from svcli.errors import InputError
from svcli.models.futures.predictive import check_horizon


@dataclass(frozen=True)
class Schedule:
    """An origin is the last row of the sample that a forecast sees. Fields are named as flags."""

    first_origin: int
    last_origin: int
    horizons: tuple[int, ...] = (1,)
    every: int = 1  # rows from one origin to the next
    window: int | None = None  # rows of a rolling window, the initial conditions included
    segment: int = 24  # origins from one cold start to the next
    rewarm: int = 100  # sweeps discarded after a warm start
    futures: int = 5  # simulated for each draw
    shard: tuple[int, int] = (1, 1)

    @classmethod
    def between(
        cls, sample: Sample, first: str | None, last: str | None, horizons: tuple[int, ...]
    ) -> Self:
        """By default, from the sample's middle to the last origin with something to score."""
        for horizon in horizons:
            check_horizon(horizon)
        dates, horizons = sample.dates, tuple(sorted(set(horizons)))
        rows = [(len(dates) - 1) // 2, max(len(dates) - 1 - horizons[0], 0)]
        for end, text in enumerate((first, last)):
            if text is not None:
                date = parse_date(text, dates, "end" if end else "start")
                if not dates[0] <= date <= dates[-1]:
                    raise InputError(
                        f"--{'last' if end else 'first'}-origin {text} is not in the sample, "
                        f"{format_span(dates)}."
                    )
                rows[end] = int((dates <= date).sum()) - 1 if end else int((dates < date).sum())
        if rows[0] > rows[1]:
            raise InputError(
                f"The first origin, {format_date(dates[rows[0]])}, is after the last, "
                f"{format_date(dates[rows[1]])}. Set --first-origin and --last-origin."
            )
        return cls(rows[0], rows[1], horizons)

    @property
    def origins(self) -> range:
        return range(self.first_origin, self.last_origin + 1, self.every)

    def all_segments(self) -> list[range]:
        """Positions among the origins."""
        positions = range(len(self.origins))
        return [positions[first : first + self.segment] for first in positions[:: self.segment]]

    def segments(self) -> list[range]:
        """Those of this shard. They are dealt in turn, since later ones take longer."""
        number, count = self.shard
        return self.all_segments()[number - 1 :: count]

    def first_row(self, origin: int) -> int:
        return origin + 1 - self.window if self.window else 0

    def known_at(self, sample: Sample, origin: int) -> Sample:
        """All that a forecast may see: the window, and exogenous values as far as it looks."""
        window = sample.window(self.first_row(origin), origin + 1)
        return replace(window, exogenous=window.exogenous[: len(window.values) + self.horizons[-1]])

    def actuals(self, sample: Sample, origin: int) -> Array:
        """(horizons, n), with NaN past the sample's end."""
        rows = origin + np.array(self.horizons)
        inside = rows < len(sample.values)
        return np.where(inside[:, None], sample.values[rows * inside], np.nan)
