"""Backtests side by side, on the origins, horizons and variables that they share."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from svcli.analysis.bands import select
from svcli.arrays import Array
from svcli.data.dates import format_dates, format_span, frequency_name, parse_date, parse_range
from svcli.errors import InputError, listing, warn
from svcli.runs.backtests.file import PENDING, Backtest
from svcli.runs.backtests.scoring import QUANTILES

_TOLERANCE = 1e-9  # between two files' actuals, relative to the largest


@dataclass(frozen=True)
class Selection:
    variables: Sequence[str] = ()
    horizons: Sequence[int] = ()
    period: str | None = None  # FIRST..LAST, of the dates that are forecast
    first_origin: str | None = None
    last_origin: str | None = None
    kernel: bool = False  # log scores from a kernel estimate


def _labels(backtests: Sequence[Backtest]) -> list[str]:
    """The models' names; or the files', where those do not tell them apart."""
    choices = [(b.spec.model.type, b.path.stem, str(b.path)) for b in backtests]
    for labels in zip(*choices, strict=True):
        if len(set(labels)) == len(labels):
            return list(labels)
    return [f"{b.path} ({number + 1})" for number, b in enumerate(backtests)]


def _differ(first: Backtest, other: Backtest, how: str) -> InputError:
    return InputError(f"{other.path} and {first.path} have different targets: {how}")


def _variables(backtests: Sequence[Backtest], wanted: Sequence[str]) -> list[str]:
    first = backtests[0]
    names = [first.sample.names[i] for i in select(wanted, first.sample.names, "variable")]
    for other in backtests[1:]:
        kinds = [frequency_name(each.sample.dates) for each in (other, first)]
        if kinds[0] != kinds[1]:
            raise _differ(first, other, f"one is {kinds[0]} and the other {kinds[1]}.")
        odd = set(names) - set(other.sample.names)
        if odd := odd if wanted else set(names) ^ set(other.sample.names):
            raise _differ(
                first, other,
                f"only one has {listing(sorted(odd))}. Choose what all have with --variable.",
            )  # fmt: skip
    return names


def _horizons(backtests: Sequence[Backtest], wanted: Sequence[int]) -> list[int]:
    each = [set(b.schedule.horizons) for b in backtests]
    shared = set.intersection(*each)
    if not shared or set(wanted) - shared:
        held = "; ".join(
            f"{b.path} has {listing(map(str, b.schedule.horizons))}" for b in backtests
        )
        lacking = f"horizon {min(set(wanted) - shared)}" if wanted else "any one horizon"
        raise InputError(f"Not every file has {lacking}: {held}.")
    if not wanted and shared != set.union(*each):
        warn(f"The files have different horizons: using {listing(map(str, sorted(shared)))}.")
    return sorted(set(wanted) or shared)


def _finished_origins(backtest: Backtest, selection: Selection) -> pd.PeriodIndex:
    if pending := np.count_nonzero(backtest.status == PENDING):
        sharded = backtest.schedule.shard[1] > 1
        advice = "`svcli merge` joins shards" if sharded else "`svcli backtest --resume` goes on"
        warn(f"{backtest.path} lacks {pending} of its {len(backtest.status)} origins; {advice}.")
    if failures := backtest.describe_failures():
        warn(failures)
    every = backtest.sample.dates
    dates = every[np.array(backtest.schedule.origins)[backtest.finished]]
    if selection.first_origin:
        dates = dates[dates >= parse_date(selection.first_origin, every)]
    if selection.last_origin:
        dates = dates[dates <= parse_date(selection.last_origin, every, "end")]
    return dates


def _origins(backtests: Sequence[Backtest], selection: Selection) -> pd.PeriodIndex:
    each = [_finished_origins(backtest, selection) for backtest in backtests]
    shared = each[0][np.all([each[0].isin(dates) for dates in each], axis=0)]
    if not len(shared):
        held = "; ".join(
            f"{b.path} has {format_span(dates) if len(dates) else 'none'}"
            for b, dates in zip(backtests, each, strict=True)
        )
        raise InputError(f"There is no origin to score: {held}.")
    if any(len(dates) > len(shared) for dates in each):
        warn(
            f"The files have different origins: using the {len(shared)} that they share, "
            f"{format_span(shared)}."
        )
    return shared


class Comparison:
    """`cells` are (model, variable, horizon, origin), and NaN wherever any model has no score.

    If `joint`, a last variable holds the joint log score.
    """

    def __init__(self, backtests: Sequence[Backtest], selection: Selection) -> None:
        first = backtests[0]
        self.backtests, self.models = backtests, _labels(backtests)
        self.names = _variables(backtests, selection.variables)
        self.horizons = _horizons(backtests, selection.horizons)
        dates = _origins(backtests, selection)
        self.origins = format_dates(dates)
        self.rows = first.sample.dates.get_indexer(dates)
        whole = all(len(b.sample.names) == len(self.names) for b in backtests)
        self.joint = whole and not selection.kernel
        each = [self._read(backtest, dates, selection.kernel) for backtest in backtests]
        self.cells = {key: np.stack([cells[key] for cells in each]) for key in each[0]}
        self._check_targets()
        observed = ~np.isnan(self.cells["actual"])
        scored = ~np.isnan(self.cells["log_score"]).any(axis=0)
        if self.joint:  # a density of the same cells in every file
            scored[-1] &= (observed == observed[0]).all(axis=(0, 1))
            self.names.append("(joint)" if "joint" in self.names else "joint")
        if selection.period:
            scored &= self._within(selection.period)
        if not scored.any():
            raise InputError(
                f"No forecast from {format_span(dates)} has an actual value"
                + (f" in --period {selection.period}." if selection.period else ".")
            )
        self.scored: Array = scored
        for values in self.cells.values():
            values[:, ~scored] = np.nan

    def _read(self, backtest: Backtest, dates: pd.PeriodIndex, kernel: bool) -> dict[str, Array]:
        results = backtest.results
        origins = backtest.sample.dates[np.array(backtest.schedule.origins)].get_indexer(dates)
        horizons = np.searchsorted(backtest.schedule.horizons, self.horizons)
        where = np.ix_(origins, horizons, select(self.names, backtest.sample.names, "variable"))
        arrays = {key: results[key] for key in ("forecast", "actual", "log_score", "crps", "pit")}
        arrays |= {f"q{q:g}": results["quantiles"][..., i] for i, q in enumerate(QUANTILES)}
        if kernel:
            arrays["log_score"] = results["kernel_log_score"]
        cells = {key: values[where].T for key, values in arrays.items()}
        if self.joint:
            joint = results["joint_log_score"][np.ix_(origins, horizons)].T[None]
            for key, values in cells.items():
                cells[key] = np.vstack([values, joint if key == "log_score" else joint * np.nan])
        return cells

    def _check_targets(self) -> None:
        first, ours = self.backtests[0], self.cells["actual"][0]
        size = np.nan_to_num(np.abs(ours)).max(axis=(1, 2), keepdims=True)
        for other, theirs in zip(self.backtests, self.cells["actual"], strict=True):
            for cell in map(tuple, np.argwhere(np.abs(theirs - ours) > _TOLERANCE * size)[:1]):
                row = self.rows[cell[2]] + self.horizons[cell[1]]
                raise _differ(
                    first, other,
                    f"{self.names[cell[0]]} in {format_dates(first.sample.dates)[row]} is "
                    f"{theirs[cell]:.10g} in one and {ours[cell]:.10g} in the other. Use the same "
                    "data, transform and scale.",
                )  # fmt: skip

    def _within(self, period: str) -> Array:
        """Which targets (horizon, origin) lie in the period."""
        dates = self.backtests[0].sample.dates
        start, end = parse_range(period, dates)
        inside = np.append((dates >= start) & (dates <= end), False)
        return np.asarray(inside.take(np.add.outer(self.horizons, self.rows), mode="clip"))
