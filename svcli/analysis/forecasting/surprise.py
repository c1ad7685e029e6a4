"""How far a scenario is from a run's own forecast, and whether its units look wrong."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.data.dates import format_date, frequency_name, periods_a_year
from svcli.data.sample import Sample
from svcli.models.futures.scenario import Scenario
from svcli.numerics.random.seeding import make_generator
from svcli.runs.chain import FUTURES_STREAM
from svcli.runs.run import Run

_FUTURES = 2000
_STREAM = 3
_EXTREME = 1 / 200
_VERDICTS = ((0.1, "ordinary"), (0.02, "unusual"), (_EXTREME, "very unusual"), (0.0, "extreme"))
_NEAR, _FAR = 3.0, 6.0  # from the median forecast, in halves of its 68% band
_TINY = 0.03  # of a series' typical size
_GROWTH = ("dlog", "d2log", "dpct", "yoy")


def _free_cells(run: Run, scenario: Scenario, seed: int) -> Array:
    """The scenario's cells in futures simulated without it, (futures, cells), in panel units."""
    rng, panel = make_generator(seed, FUTURES_STREAM, _STREAM), run.model.panel
    every = max(run.count() // _FUTURES, 1)
    repeats = min(-(-_FUTURES // run.count(every)), _FUTURES // 20)
    cells = np.concatenate(
        [
            run.model.future(draws, scenario.span, rng).paths()[
                :, scenario.steps, scenario.variables
            ]
            for draws in run.batches(scenario.span * panel.size**2 * (panel.lags + 2), every)
            for _ in range(repeats)
        ]
    )
    return np.asarray(np.nan_to_num(cells).clip(-1e100, 1e100))


def _distances(points: Array) -> Array:
    """Squared Mahalanobis distances from zero, under a shape that fat tails do not bend (Tyler)."""
    distances = (points**2).sum(axis=1)
    for _ in range(5):
        directions = points / np.sqrt(np.maximum(distances, 1e-300))[:, None]
        inverse = np.linalg.pinv(directions.T @ directions, hermitian=True)
        distances = ((points @ inverse) * points).sum(axis=1)
    return np.asarray(distances)


def _share_as_far(points: Array, variables: Array) -> float:
    """Of the other `points` (futures, cells), the share that are more unusual than the last.

    A jump shows in the distance of all the cells, and a lasting gap in that of each variable's
    sum. A point is as unusual as the higher of its two ranks.
    """
    points = points.clip(-1e6, 1e6)
    sums = points @ (variables[:, None] == np.unique(variables))
    ranks = np.max([_distances(x).argsort().argsort() for x in (points, sums)], axis=0)
    return float((ranks[:-1] > ranks[-1]).mean())


class Surprise:
    """`share` of the futures without the scenario are as far from the median as it is."""

    @np.errstate(all="ignore")
    def __init__(self, run: Run, cells: pd.DataFrame, scenario: Scenario, seed: int) -> None:
        panel, self._sample = run.model.panel, run.sample
        free = _free_cells(run, scenario, seed)
        band = np.percentile(free, [16, 50, 84], axis=0)
        points = (np.vstack([free, scenario.values]) - band[1]) / ((band[2] - band[0]) / 2)
        self._futures, self.share = len(free), _share_as_far(points, scenario.variables)
        low, median, high = (
            band * panel.scale[scenario.variables] + panel.center[scenario.variables]
        )
        self._cells = cells.assign(low=low, median=median, high=high, gap=np.abs(points[-1]))

    @property
    def extreme(self) -> bool:
        return self.share < _EXTREME

    def _how_many(self) -> str:
        if not self.share:
            return f"none of {self._futures:,} futures simulated without it is"
        if self.share >= 0.1:
            return f"about {min(self.share, 0.99):.0%} of the futures simulated without it are"
        odds = float(f"{1 / self.share:.{2 if 0.5 < self.share / _EXTREME < 2 else 1}g}")
        return f"about 1 in {odds:,.0f} of the futures simulated without it is"

    def note(self) -> str:
        verdict = next(word for least, word in _VERDICTS if self.share >= least)
        cell = self._cells.iloc[int(self._cells["gap"].argmax())]
        return (
            f"Note: the scenario is {verdict} for this model: {self._how_many()} as far from the "
            f"median forecast. Its largest departure is {cell['variable']} at {cell['value']:g} in "
            f"{cell['date']}, against a median of {cell['median']:.4g} and a 68% band of "
            f"{cell['low']:.4g} to {cell['high']:.4g}."
        )

    def warnings(self) -> Iterator[str]:
        for name, cells in self._cells.groupby("variable", sort=False):
            if doubt := _doubt(self._sample, self._sample.names.index(str(name)), cells):
                yield doubt
        if self.extreme:
            yield (
                "The scenario is extreme. The model can meet it only with shocks or volatilities "
                "that it has hardly seen, so the other forecasts are an extrapolation."
            )


def _last(values: Array) -> int:
    return int(np.flatnonzero(~np.isnan(values))[-1])


def _mistake(sample: Sample, variable: int, cells: pd.DataFrame) -> str | None:
    """What one variable's values look like, if not like values in its own units."""
    values, history = cells["value"].to_numpy(), sample.values[:, variable]
    transform, multiplier = sample.transforms[variable], abs(sample.multipliers[variable])
    growth, levels = transform in _GROWTH, sample.levels[:, variable]
    median, half = cells["median"].to_numpy(), (cells["high"] - cells["low"]).to_numpy() / 2

    def gaps(factor: float) -> Array:
        return np.asarray(np.abs(values * factor - median) / half)

    far, level = gaps(1).max() > _FAR, levels[_last(levels)]
    transformed = transform != "level" or multiplier != 1
    if far and transformed and abs(values[0] - level) < 0.5 * abs(level):
        return f"look like levels (the last is {level:.4g})"
    small = 0 < np.abs(values).max() < _TINY * np.nanmedian(np.abs(history))
    in_percent = growth and (multiplier >= 100 or transform == "yoy")
    if small and gaps(100).max() < _FAR and (in_percent or gaps(1).max() > _NEAR):
        unscaled = transform in ("log", "level") and multiplier == 100
        return (
            "look as if they lacked its `scale`"
            if unscaled
            else "look like fractions, where percent is expected"
        )
    if not far or (np.nanmin(history) <= values.min() and values.max() <= np.nanmax(history)):
        return None
    periods = periods_a_year(sample.dates)
    if growth and transform != "yoy" and multiplier == 100 and gaps(1 / periods).max() < _NEAR:
        return f"look like annual rates, where {frequency_name(sample.dates)} ones are expected"
    if not in_percent and gaps(0.01).max() < _NEAR and np.abs(values).min() > 10 * half.min():
        return "look 100 times too large, as percent for a fraction or basis points for percent"
    steps = np.nanmax(np.abs(np.diff(history)))
    if transform in ("log", "level") and np.abs(values).max() < min(
        steps, 0.5 * np.nanmin(history)
    ):
        return "look like changes, where levels are expected"
    spread = np.nanmax(history) - np.nanmin(history)
    return "are far outside all its data" if (np.abs(values - median) > spread).any() else None


def _doubt(sample: Sample, variable: int, cells: pd.DataFrame) -> str | None:
    if not (mistake := _mistake(sample, variable, cells)):
        return None
    name, history = sample.names[variable], sample.values[:, variable]
    last, multiplier = _last(history), sample.multipliers[variable]
    units = f"`{sample.transforms[variable]}`" + f" times {multiplier:g}" * bool(multiplier != 1)
    return (
        f"The scenario's values of {name}, such as {cells['value'].iloc[0]:g}, {mistake}. They are "
        f"read in the units of its transform, {units}, even with --levels. In those units "
        f"{name} was {history[last]:.4g} in {format_date(sample.dates[last])}, and has ranged from "
        f"{np.nanmin(history):.4g} to {np.nanmax(history):.4g}."
    )
