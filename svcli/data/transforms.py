"""Transforms of a series, their inverses, and what known levels say about missing changes."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.data.dates import format_date, frequency_name, periods_a_year
from svcli.data.sample import Sample
from svcli.errors import InputError

# How often a response is cumulated to reach the level or the log level. `yoy` is reported as is.
INTEGRATION_ORDER = {
    "level": 0,
    "log": 0,
    "yoy": 0,
    "diff": 1,
    "dlog": 1,
    "diff2": 2,
    "d2log": 2,
    "dpct": 2,
}
LOGGED = ("log", "dlog", "d2log")


def rows_lost(transform: str, dates: pd.PeriodIndex) -> int:
    """How many earlier levels the first transformed value needs."""
    if transform != "yoy":
        return INTEGRATION_ORDER[transform]
    if frequency_name(dates) == "daily":
        raise InputError(
            "`yoy` does not apply to daily data. Set `data.frequency` to average them."
        )
    return periods_a_year(dates)


def shifted(values: Array, periods: int) -> Array:
    return np.concatenate([np.full(periods, np.nan), values])[: len(values)]


def check_domain(levels: Array, transform: str, dates: pd.PeriodIndex) -> None:
    """Refuse levels whose log, or whose use as a divisor, the transform cannot take."""
    if transform in LOGGED:
        bad, need = levels <= 0, "takes a log"
    elif transform in ("dpct", "yoy"):
        divisors = max(len(levels) - (rows_lost(transform, dates) if transform == "yoy" else 1), 0)
        bad, need = levels[:divisors] == 0, "divides by it"
    else:
        return
    if bad.any():
        row = int(bad.argmax())
        raise InputError(
            f"the value in {format_date(dates[row])} is {levels[row]:g}, but `{transform}` "
            f"{need}. Use `diff` or `level`, or a sample without that date."
        )


def apply_transform(levels: Array, transform: str, dates: pd.PeriodIndex) -> Array:
    """As long as `levels`, with NaN where a value cannot be had."""
    order = INTEGRATION_ORDER[transform]
    with np.errstate(all="ignore"):
        values = np.log(levels) if transform in LOGGED else levels
        if transform == "yoy":
            values = 100 * (values / shifted(values, rows_lost(transform, dates)) - 1)
        elif transform == "dpct":
            values, order = values / shifted(values, 1) - 1, 1
        for _ in range(order):
            values = values - shifted(values, 1)
    return np.where(np.isfinite(values), values, np.nan)


def _next_level(past: list[Array], value: Array, transform: str, lost: int) -> Array:
    """One step of the inverse. Logged series stay in logs."""
    if transform == "yoy":
        level = past[-lost] * (1 + value / 100)
    elif transform == "dpct":
        level = past[-1] * (past[-1] / past[-2] + value)
    elif lost == 2:
        level = 2 * past[-1] - past[-2] + value
    else:
        level = past[-1] + value if lost else value
    return np.asarray(level)


def _last_levels(sample: Sample, variable: int, values: Array) -> list[Array]:
    """The levels that a path starts from, rebuilt from `values` where they are not known."""
    transform = sample.transforms[variable]
    lost = rows_lost(transform, sample.dates)
    known = sample.levels[:, variable]
    known = np.log(np.where(known > 0, known, np.nan)) if transform in LOGGED else known
    known = np.concatenate([np.full(lost, np.nan), known])
    offset = len(known) - len(sample.values)
    first = len(known)
    while first > offset and np.isnan(known[first - lost : first]).any():
        first -= 1
    past = [np.asarray(level) for level in known[first - lost : first]]
    for row in range(first, len(known)):
        if np.isnan(known[row]):
            value = values[..., row - offset, variable] / sample.multipliers[variable]
            past.append(_next_level(past, value, transform, lost))
        else:
            past.append(np.asarray(known[row]))
    return past


def to_levels(sample: Sample, paths: Array, values: Array | None = None) -> Array:
    """Undo multipliers and transforms for `paths` (..., horizon, n) that continue the sample.

    `values` (..., rows, n) is the sample with its missing cells filled in. Without it, a series
    whose last levels are unknown comes back as NaN.
    """
    levels = np.empty(paths.shape)
    for variable, transform in enumerate(sample.transforms):
        lost = rows_lost(transform, sample.dates)
        past = _last_levels(sample, variable, sample.values if values is None else values)
        for step in range(paths.shape[-2]):
            value = paths[..., step, variable] / sample.multipliers[variable]
            past.append(_next_level(past, value, transform, lost))
            with np.errstate(over="ignore"):
                levels[..., step, variable] = np.exp(past[-1]) if transform in LOGGED else past[-1]
    return levels


def _divided_difference(knots: Array) -> Array:
    """Weights on the levels from the first knot to the last that cancel the initial conditions."""
    weights = np.zeros(knots[-1] - knots[0] + 1)
    for knot in knots:
        weights[knot - knots[0]] = 1 / np.prod(knot - knots[knots != knot])
    return weights


def _stand_in_levels(levels: Array, knots: Array, transform: str) -> Array:
    """At the `knots`, the series of which the transform is a difference.

    For `dpct` it is the sum of the growth rates. Their mean between two knots is, to first order,
    the steady rate that leads from one to the other: NaN if a change of sign leaves none.
    """
    if transform != "dpct":
        return np.log(levels[knots]) if transform in LOGGED else levels[knots]
    spans = np.diff(knots)
    with np.errstate(invalid="ignore"):
        rates = (levels[knots[1:]] / levels[knots[:-1]]) ** (1 / spans) - 1
    return np.append(0.0, np.cumsum(spans * rates))


def _sums_of_differences(levels: Array, transform: str) -> Iterator[tuple[Array, Array, float]]:
    """A divided difference of order d over d + 1 successive observed levels is a weighted sum of
    the d-th differences between them. Each ends at another row, so they are independent.
    """
    order = INTEGRATION_ORDER[transform]
    observed = np.flatnonzero(~np.isnan(levels))
    gaps = {at for at, (a, b) in enumerate(pairwise(observed)) if b - a > 1}
    for at in sorted({gap - back for gap in gaps for back in range(order)}):
        if at < 0 or at + order >= len(observed):
            continue
        knots = observed[at : at + order + 1]
        weights = _divided_difference(knots)
        total = weights[knots - knots[0]] @ _stand_in_levels(levels, knots, transform)
        for _ in range(order):
            weights = np.cumsum(weights[::-1])[::-1][1:]
        yield np.arange(knots[0] + order, knots[-1] + 1), weights, total


def _sums_of_annual_rates(levels: Array, year: int) -> Iterator[tuple[Array, Array, float]]:
    """The rates between two observed levels of one season compound to their ratio.

    That is taken to first order, around the rates of the interpolated levels.
    """
    observed = np.flatnonzero(~np.isnan(levels))
    filled = np.interp(np.arange(len(levels)), observed, levels[observed])
    for season in range(year):
        for start, end in pairwise(observed[observed % year == season]):
            rows = np.arange(start + year, end + 1, year)
            if len(rows) > 1 and filled[rows].all():
                weights = filled[rows - year] / filled[rows]
                yield rows, weights, 100 * (1 - weights).sum()


def known_sums(sample: Sample) -> list[tuple[int, Array, Array, float]]:
    """What known levels say of missing cells: `weights @ values[rows, variable] == value`.

    It is exact for differences, and holds to first order for `dpct` and `yoy`.
    """
    sums = []
    for variable, transform in enumerate(sample.transforms):
        lost = rows_lost(transform, sample.dates)
        first = max(sample.lead - lost, 0)
        levels = sample.levels[first:, variable]
        if transform == "yoy":
            found = _sums_of_annual_rates(levels, lost)
        else:
            found = _sums_of_differences(levels, transform)
        for rows, weights, total in found:
            unit = np.abs(weights).max()
            value = float(total * sample.multipliers[variable] / unit)
            if np.isfinite(value):
                sums.append((variable, rows + first - sample.lead, weights / unit, value))
    return sums
