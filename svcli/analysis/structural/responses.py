"""Impulse responses and forecast error variance decompositions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from svcli import limits
from svcli.analysis.bands import QUANTILES, EachDraw, Statistics, band_table, precision_for, select
from svcli.analysis.densities import response_densities
from svcli.analysis.diagnostics.findings import warn_of_model
from svcli.analysis.structural.cautions import warn_if_atypical, warn_if_unidentified
from svcli.analysis.structural.shocks import Shocks
from svcli.arrays import Array
from svcli.data.dates import locate_date, locate_range
from svcli.data.transforms import INTEGRATION_ORDER
from svcli.errors import InputError, warn
from svcli.models.core.system import System, propagate
from svcli.parts.draws import Draws
from svcli.runs.run import Run


@dataclass(frozen=True)
class ResponseSelection:
    """Which responses, to which shocks, at which dates. No names means all; no dates, the last."""

    horizon: int = 24
    shocks: Sequence[str] = ()
    responses: Sequence[str] = ()
    dates: Sequence[str] = ()  # a date, FIRST..LAST or NAME=FIRST..LAST to average, or `all`
    only_horizon: bool = False
    cumulate: bool = False
    summed: Sequence[str] = ()  # responses to cumulate once, whatever their transform
    quantiles: Statistics = QUANTILES
    horizons: Sequence[int] = ()  # only these, in order and none past `horizon`


def periods_named(run: Run, texts: Sequence[str]) -> dict[str, Array]:
    """The positions among the modelled dates that each label stands for; a name may recur."""
    labels, dates = run.model.panel.dates, run.sample.dates[run.model.panel.first :]
    periods: dict[str, Array] = {}
    for text in texts or labels[-1:]:
        name, _, span = text.rpartition("=")
        if span == "all":
            periods |= {label: np.array([t]) for t, label in enumerate(labels)}
            continue
        if ".." in span:
            label, chosen = name or span, np.arange(len(labels))[locate_range(span, dates)]
        else:
            chosen = np.array([locate_date(span, dates)])
            label = name or labels[chosen[0]]
        periods[label] = np.union1d(periods.get(label, chosen), chosen)
    return periods


def integration_orders(run: Run, responses: Sequence[str]) -> Array:
    """How often the spec differences each response."""
    transforms = dict(zip(run.sample.names, run.sample.transforms, strict=True))
    return np.array([INTEGRATION_ORDER[transforms.get(name, "level")] for name in responses])


def _cumulations(run: Run, selection: ResponseSelection, responses: Sequence[str]) -> Array:
    """How often each response is summed over the horizons."""
    times = np.zeros(len(responses), int)
    if selection.cumulate:
        times += integration_orders(run, responses)
        if not times.any() and not selection.summed:
            warn("The spec differences no variable, so --cumulate sums the responses of them all.")
            times += [name in run.sample.names for name in responses]
    if selection.summed:
        times[select(selection.summed, responses, "response")] = 1
    return times


def _cumulated(responses: Array, times: Array) -> Array:
    for count in range(times.max()):
        responses[:, :, times > count] = responses[:, :, times > count].cumsum(axis=1)
    return responses


def _table(
    run: Run,
    shocks: Shocks,
    selection: ResponseSelection,
    names: Sequence[str],
    at_date: Callable[[Draws, int, System, Array, Array], Array],
    size: str | None = None,
) -> pd.DataFrame:
    """`at_date` takes the shocks chosen and the cumulations: (D, horizons, responses, shocks)."""
    if not 0 <= selection.horizon <= limits.MAX_HORIZON:
        raise InputError(f"The horizon must be between 0 and {limits.MAX_HORIZON:,}.")
    responses = shocks.example.responses
    periods = periods_named(run, selection.dates)
    columns = select(selection.shocks, names, "shock")
    rows = select(selection.responses, responses, "response")
    times = _cumulations(run, selection, responses)
    first = selection.horizon if selection.only_horizon else 0
    shown = list(selection.horizons) or slice(first, None)
    precision = precision_for(run.count() * (selection.horizon + 1) * len(responses) * len(columns))

    def one(draws: Draws, date: int) -> Array:
        system = shocks.system(draws, np.array([date]))
        system = replace(system, lags=system.lags.astype(precision, copy=False))
        values = at_date(draws, date, system, columns, times)[:, None, shown]
        return values[:, :, :, rows] if selection.responses else values

    def average(draws: Draws, dates: Array) -> Array:
        if len(dates) == 1:
            return one(draws, dates[0])
        return np.asarray(sum(one(draws, t) for t in dates) / len(dates))

    def compute(draws: Draws) -> Array:
        means = [average(draws, dates) for dates in periods.values()]
        return shocks.identified(np.hstack(means) if len(means) > 1 else means[0])

    axes: dict[str, Sequence[Any]] = {
        "date": list(periods),
        "shock": [names[i] for i in columns],
        "response": [responses[i] for i in rows],
        "horizon": selection.horizons or range(first, selection.horizon + 1),
    }
    working = 2 * (selection.horizon + 2 * run.model.panel.lags) * len(responses) ** 2
    layout = ("date", "horizon", "response", "shock")
    table = band_table(run, axes, compute, selection.quantiles, working, layout)
    warn_of_model(run)
    warn_if_unidentified(run, shocks, axes["shock"])
    warn_if_atypical(run, shocks, periods, columns, size)
    return table


def impulse_responses(
    run: Run, shocks: Shocks, selection: ResponseSelection, size: str = "sd"
) -> pd.DataFrame:
    """To a shock of that date's standard deviation, or of one `unit` of its own series."""
    if size not in ("sd", "unit"):
        raise InputError(f"The size of a shock is `sd` or `unit`, not '{size}'.")

    def at_date(draws: Draws, date: int, system: System, columns: Array, times: Array) -> Array:
        sizes = (
            1.0 / system.impulse[:, 0, columns] if size == "unit" else np.ones((1, len(columns)))
        )
        responses = shocks.responses(draws, date, system, columns, sizes, selection.horizon)
        return _cumulated(responses, times)

    return _table(run, shocks, selection, shocks.example.shocks, at_date, size)


def impulse_densities(
    run: Run, shocks: Shocks, selection: ResponseSelection, size: str = "sd"
) -> pd.DataFrame:
    """The posterior density of each response, on a grid of its values."""
    if not (selection.horizons or selection.only_horizon):
        raise InputError("--density needs the horizons to show. Add --horizons 0,12 or the like.")
    draws = impulse_responses(run, shocks, replace(selection, quantiles=EachDraw()), size)
    scales = np.nanstd(run.sample.values, axis=0)
    return response_densities(draws, dict(zip(run.sample.names, scales, strict=True)))


def variance_shares(run: Run, shocks: Shocks, selection: ResponseSelection) -> pd.DataFrame:
    """Each shock's share of the forecast error's variance, with variances held at the date's."""
    named = len(shocks.example.shocks)

    def at_date(draws: Draws, date: int, system: System, columns: Array, times: Array) -> Array:
        impulses = system.loading
        if system.remainder is not None:
            impulses = np.concatenate([impulses, system.remainder], axis=-1)
        responses = system.read(propagate(system.lags, impulses, selection.horizon + 1))
        parts = (_cumulated(responses, times) ** 2).cumsum(axis=1)
        parts = np.concatenate([parts[..., :named], parts[..., named:].sum(-1, keepdims=True)], -1)
        return np.asarray(parts[..., columns] / parts.sum(axis=-1, keepdims=True))

    return _table(run, shocks, selection, shocks.example.sources, at_date)
