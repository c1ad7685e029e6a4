"""Positions and ticks along an axis of dates or numbers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from svcli.arrays import Array
from svcli.data.dates import to_timestamps
from svcli.output.plots.style import plain

POSITION = "_position"

_MONTH_STEPS = (1, 3, 6, 12, 24, 36, 60, 120, 240, 600, 1200, 6000, 24000)


def tick_label(value: float, _position: object = None) -> str:
    text = f"{value:.6g}".replace("e-0", "e-").replace("e+0", "e")
    return "0" if abs(value) < 1e-15 else text.replace("-", "\N{MINUS SIGN}")


def number_ticks(axis: Axis, bins: int = 4) -> None:
    # On a short axis the step must be free to fit, or labels collide.
    steps = [1, 2, 5, 10] if bins > 3 else [1, 2, 3, 4, 5, 10]
    axis.set_major_locator(MaxNLocator(bins, steps=steps))
    axis.set_major_formatter(tick_label)


def _days(stamps: pd.DatetimeIndex) -> Array:
    """Days since 1970, as matplotlib counts dates."""
    return stamps.to_numpy().astype("datetime64[D]").astype(float)


def positions(column: pd.Series) -> Array:
    if column.dtype.kind in "fiu":
        return column.to_numpy(float)
    codes, dates = pd.factorize(column)
    return _days(to_timestamps([str(date) for date in dates]))[codes]


def positioned(frame: pd.DataFrame, x: str) -> tuple[pd.DataFrame, "Scale"]:
    """`frame` with a column POSITION that places `x`, and the scale that spans it."""
    return frame.assign(**{POSITION: positions(frame[x])}), Scale.of(frame[x])


@dataclass(frozen=True)
class Scale:
    """An axis that all panels share."""

    name: str
    points: Array
    dates: Mapping[float, str]  # by position; empty on an axis of numbers

    @classmethod
    def of(cls, column: pd.Series) -> "Scale":
        distinct = column.drop_duplicates()
        points = positions(distinct)
        if column.dtype.kind in "fiu":
            return cls(str(column.name).replace("_", " "), np.unique(points), {})
        return cls("", np.unique(points), dict(zip(points, map(str, distinct), strict=True)))

    @property
    def limits(self) -> tuple[float, float]:
        if len(self.points) < 2:
            middle = float(self.points.sum())
            return middle - 1, middle + 1
        return float(self.points[0]), float(self.points[-1])

    def ticks(self, inches: float) -> dict[float, str]:
        """As many round ticks as an axis of this length has room for."""
        low, high = self.limits
        if self.dates:
            return self._date_ticks(inches)
        whole = bool((self.points % 1 == 0).all())
        bins = int(np.clip(inches / 0.3, 2, 8))
        found = MaxNLocator(bins, steps=[1, 2, 5, 10], integer=whole).tick_values(low, high)
        return {tick: tick_label(tick) for tick in found if low <= tick <= high}

    def _date_ticks(self, inches: float) -> dict[float, str]:
        low, high = self.limits
        span = np.array([low, high]).astype("datetime64[D]").astype("datetime64[M]")
        months = np.arange(span[0], span[1] + 1)
        days = months.astype("datetime64[D]").astype(float)
        example = next(iter(self.dates.values()))
        shortest = 12 if len(example) == 4 else 3 if "Q" in example else 1
        for step in (step for step in _MONTH_STEPS if step >= shortest):
            if step / 12 * 365 / (high - low) * inches < (0.34 if step >= 12 else 0.6):
                continue
            chosen = ((months.astype(int) + 1970 * 12) % step == 0) & (days >= low)
            period = "Y" if step >= 12 else "Q" if shortest == 3 else "M"
            if chosen.sum() >= 2:
                pairs = zip(days[chosen], months[chosen], strict=True)
                return {day: str(pd.Period(str(month), period)) for day, month in pairs}
        # Too short a span for round dates: some of the data's own.
        stride = -(-len(self.points) // max(2, int(inches / 0.8)))
        return {point: self.dates[point] for point in self.points[::stride]}

    def apply(self, axis: Axis, inches: float, named: bool = True) -> None:
        ticks = self.ticks(inches)
        axis.set_ticks(list(ticks), list(ticks.values()))
        (axis.axes.set_xlim if axis is axis.axes.xaxis else axis.axes.set_ylim)(self.limits)
        if named:
            axis.set_label_text(plain(self.name))

    def episodes(self, shade: pd.Series | None) -> list[tuple[float, float]]:
        """Start and end of each run of ones in `shade` that falls on this axis."""
        if shade is None or not self.dates:
            return []
        periods = pd.PeriodIndex(shade.index[shade.fillna(0).to_numpy(float) > 0]).sort_values()
        starts, ends = _days(periods.start_time), _days(periods.end_time) + 1
        low, high = self.limits
        runs = zip(starts[~np.isin(starts, ends)], ends[~np.isin(ends, starts)], strict=True)
        return [(max(a, low), min(b, high)) for a, b in runs if a < high and b > low]


def draw_spans(axes: Axes, spans: list[tuple[float, float]], over: bool = False) -> None:
    """Grey bars of the panel's full height."""
    if spans:
        bars = PolyCollection(
            [[(a, 0), (a, 1), (b, 1), (b, 0)] for a, b in spans],
            transform=axes.get_xaxis_transform(),
            facecolor=(0, 0, 0, 0.1),
            linewidth=0,
            zorder=1.5 if over else 0,
        )
        axes.add_collection(bars, autolim=False)
