"""From the data sections of a spec to a sample."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from svcli import limits
from svcli.arrays import Array
from svcli.data.checks import Locate, check_sample, check_size, key_path
from svcli.data.dates import format_date, format_span, future_dates, parse_date, parse_range
from svcli.data.formulas import QUOTING, evaluate
from svcli.data.joining import Sources
from svcli.data.readers.fetching import split_reference
from svcli.data.readers.reading import open_table
from svcli.data.sample import Sample
from svcli.data.table import Table, placed
from svcli.data.transforms import apply_transform, check_domain, rows_lost, shifted
from svcli.errors import InputError, listing, suggestion
from svcli.spec.data import SampleSpec, Source, Variable


def read_table(source: Source, folders: Sequence[Path]) -> Table:
    """A whole file. Unlike in a sample, a fault in any column is an error."""
    table = open_table(source, folders)
    for column in table.faults:
        table.check(column)
    table.warn_of_skipped()
    table.warn_of_doubts(table.names)
    return table


def load_series(reference: str, folders: Sequence[Path]) -> "pd.Series[float]":
    """The untransformed series that FILE:COLUMN names, or the only one in FILE."""
    path, name = split_reference(reference, folders)
    source = Source(path=path)
    table = open_table(source, folders)
    columns = table.names
    if name is None and len(columns) > 1:
        raise InputError(
            f"{path} has several series: {listing(columns)}. Name one, as in {path}:{columns[0]}."
        )
    _, column = Sources([source], [table], None).find(name or columns[0], None)
    table.check(column)
    if name is None:
        table.warn_of_skipped()
    table.warn_of_doubts([column])
    return table.frame[column]


@dataclass(frozen=True)
class _Series:
    """A variable on all the sources' dates."""

    place: str
    levels: Array
    undefined: Array
    transform: str
    lost: int
    values: Array


def _series(sources: Sources, name: str, variable: Variable, where: str) -> _Series:
    transform: str | None = variable.transform
    origins: dict[str, None] = {}

    def column(wanted: str) -> Array:
        try:
            at, found = sources.find(wanted, variable.source, prefer=True)
        except InputError as error:
            names = [known for frame in sources.frames for known in frame.columns]
            split = any(wanted in n and n in str(variable.formula) and n != wanted for n in names)
            raise InputError(f"{error} {QUOTING}" if split else str(error)) from None
        origins[sources.tables[at].origin] = None
        return sources.values(at, found)

    with placed(where):
        if variable.formula:
            levels, undefined = evaluate(variable.formula, column, len(sources.dates))
        else:
            at, found = sources.find(variable.column or name, variable.source)
            levels, undefined = sources.values(at, found), np.zeros(len(sources.dates), dtype=bool)
            transform = transform or sources.tables[at].transforms.get(found)
            origins[sources.tables[at].origin] = None
        transform = transform or "level"
        lost = rows_lost(transform, sources.dates)
    with np.errstate(over="ignore"):
        values = apply_transform(levels, transform, sources.dates) * variable.scale
    place = f"{where}: '{name}' ({listing(origins) or variable.formula})"
    return _Series(place, levels, undefined, transform, lost, values)


def _every_series(sources: Sources, spec: SampleSpec) -> dict[str, Variable]:
    """The default variables: all columns that are not exogenous series or anchors."""
    taken = {
        sources.find(variable.column or name, variable.source)
        for name, variable in [*spec.exogenous.items(), *spec.anchors.items()]
        if not variable.formula
    }
    variables = {}
    for at, frame in enumerate(sources.frames):
        sources.tables[at].warn_of_skipped()
        for name in frame.columns:
            if name in variables:
                raise InputError(
                    f"'{name}' is in more than one source. List the `variables`, and give this "
                    "one a `source`."
                )
            if (at, name) not in taken:
                variables[name] = Variable(source=str(at + 1))
    return variables


def _observed(series: _Series) -> Array:
    """Rows whose inputs are in the file, so that a bad value is reported instead of skipped."""
    present = np.where(np.isnan(series.levels) & ~series.undefined, np.nan, 1.0)
    lags = [series.lost] if series.transform == "yoy" else range(1, series.lost + 1)
    return np.asarray(~np.isnan(sum((shifted(present, lag) for lag in lags), present)))


def _rows(
    spec: SampleSpec, sources: Sources, series: list[_Series], locate: Locate
) -> tuple[int, int]:
    """The sample's first row, and the row after its last."""
    dates, data = sources.dates, spec.data
    observed = np.column_stack([_observed(one) for one in series])
    for one, seen in zip(series, observed.T, strict=True):
        if not seen.any():
            raise InputError(f"{one.place} has no value after its transform. Leave it out.")
    some = np.flatnonzero(observed.any(axis=1))
    known = np.flatnonzero(np.any([~np.isnan(one.levels) for one in series], axis=0))
    first, stop = int(some[0]), int(max([some[-1], *known[-1:]])) + 1
    span = f"the transformed series run from {format_span(dates[first:stop])}"
    if data.end is not None:
        with placed(locate(("data", "end"))):
            if not dates[first] <= parse_date(data.end, dates, "end") or (
                parse_date(data.end, dates) > dates[stop - 1]
            ):
                raise InputError(f"`end` is {data.end}, but {span}. Choose a date in that range.")
            stop = min(stop, int((dates <= parse_date(data.end, dates, "end")).sum()))
    if data.start is None:
        complete = np.flatnonzero(observed[:stop].all(axis=1))
        if not len(complete):
            latest = series[int(observed.argmax(axis=0).argmax())]
            raise InputError(
                f"{latest.place} starts last, and no date up to {format_date(dates[stop - 1])} "
                f"has all the variables in {sources.describe()}. Leave it out, or set `data.start`."
            )
        return int(complete[0]), stop
    with placed(locate(("data", "start"))):
        start = parse_date(data.start, dates)
        if parse_date(data.start, dates, "end") < dates[first] or start > dates[stop - 1]:
            raise InputError(
                f"`start` is {data.start}, but {span}"
                + (f" and `end` is {data.end}" if data.end else "")
                + ". Choose a date in that range."
            )
    return max(first, int((dates < start).sum())), stop


def _check_values(series: _Series, dates: pd.PeriodIndex, first: int, stop: int) -> None:
    used = slice(max(first - series.lost, 0), stop)
    with placed(series.place):
        if series.undefined[used].any():
            date = format_date(dates[used][int(series.undefined[used].argmax())])
            raise InputError(
                f"the formula has no value in {date}: it divides by zero, overflows, or takes the "
                "log or root of a number that has none. Change it, or the sample's dates."
            )
        check_domain(series.levels[used], series.transform, dates[used])


def _exogenous(series: _Series, dates: pd.PeriodIndex, first: int, stop: int) -> Array:
    """A regressor from the sample's first row for as long as it is known."""
    _check_values(series, dates, first, stop)
    end = first + int(np.isnan(np.append(series.values[first:], np.nan)).argmax())
    if end < stop:
        raise InputError(
            f"{series.place} is missing in {format_date(dates[end])}. An exogenous series needs "
            "every value in the sample: fill it in, or change `data.start` or `data.end`."
        )
    return series.values[first:end]


def _dummy(ranges: Sequence[str], dates: pd.PeriodIndex) -> Array:
    every = pd.PeriodIndex(dates.append(future_dates(dates, limits.MAX_HORIZON)))
    dummy = np.zeros(len(every))
    for text in ranges:
        start, end = parse_range(text, every)
        dummy[(every >= start) & (every <= end)] = 1
    if np.ptp(dummy[: len(dates)]) == 0:
        raise InputError(
            f"the dummy for {listing(ranges) or 'no date'} is {dummy[0]:g} throughout the sample, "
            f"{format_span(dates)}. Leave it out, or change its dates."
        )
    return dummy


def _regressors(
    spec: SampleSpec, sources: Sources, first: int, stop: int, locate: Locate
) -> dict[str, Array]:
    regressors = {}
    for name, variable in spec.exogenous.items():
        series = _series(sources, name, variable, locate(("exogenous", name)))
        sources.warn_of_doubts()
        regressors[name] = _exogenous(series, sources.dates, first, stop)
    for name, ranges in spec.dummies.items():
        with placed(locate(("dummies", name))):
            if name in regressors:
                raise InputError(f"'{name}' is also an exogenous series. Rename one of them.")
            regressors[name] = _dummy(ranges, sources.dates[first:stop])
    return regressors


def _anchors(
    spec: SampleSpec, sources: Sources, sample: Sample, first: int, locate: Locate
) -> Array:
    anchors, stop = np.full(sample.values.shape, np.nan), first + len(sample.values)
    for name, variable in spec.anchors.items():
        with placed(where := locate(("anchors", name))):
            if name not in sample.names:
                raise InputError(f"'{name}' is no variable. {suggestion(name, sample.names)}")
            if not (variable.column or variable.formula or variable.source):
                raise InputError("give the `column` or the `formula` of the anchor.")
        series = _series(sources, name, variable, where)
        _check_values(series, sources.dates, first, stop)
        if np.isnan(series.values[first:stop]).all():
            raise InputError(f"{series.place} has no value in {format_span(sample.dates)}.")
        anchors[:, sample.names.index(name)] = series.values[first:stop]
    return anchors


def load_sample(spec: SampleSpec, folders: Sequence[Path], locate: Locate = key_path) -> Sample:
    """Read, join, average, transform and check the series of a spec.

    Relative paths are looked up in `folders`, in order. `locate` turns the keys of a place in the
    spec into text for a message.
    """
    named = [*spec.variables.items(), *spec.exogenous.items()] if spec.variables else []
    named += spec.anchors.items() if spec.variables else []
    mentions = " ".join(variable.formula or variable.column or name for name, variable in named)
    with placed(locate(("data", "source"))):
        tables = [open_table(source, folders, mentions) for source in spec.data.source]
        sources = Sources(spec.data.source, tables, spec.data.frequency)
    with placed(locate(("variables",))):
        variables = _every_series(sources, spec) if spec.variables is None else spec.variables
        if not variables:
            raise InputError("there are no variables. List at least one.")
    check_size(0, len(variables) + len(spec.exogenous) + len(spec.dummies), locate)
    series = [
        _series(sources, name, variable, locate(("variables", name)))
        for name, variable in variables.items()
    ]
    sources.warn_of_doubts()
    first, stop = _rows(spec, sources, series, locate)
    for one in series:
        _check_values(one, sources.dates, first, stop)
    lead = max(one.lost for one in series)
    levels = np.column_stack([np.append(np.full(lead, np.nan), one.levels) for one in series])
    sample = Sample(
        dates=sources.dates[first:stop],
        names=tuple(variables),
        values=np.column_stack([one.values[first:stop] for one in series]),
        transforms=tuple(one.transform for one in series),
        multipliers=np.array([variable.scale for variable in variables.values()]),
        levels=levels[first : stop + lead],
        exogenous_names=(),
        exogenous=np.empty((stop - first, 0)),
        sources=tuple((table.origin, table.digest) for table in tables),
    )
    if regressors := _regressors(spec, sources, first, stop, locate):
        known = min(map(len, regressors.values()))
        exogenous = np.column_stack([values[:known] for values in regressors.values()])
        sample = replace(sample, exogenous_names=tuple(regressors), exogenous=exogenous)
    if spec.anchors:
        sample = replace(sample, anchors=_anchors(spec, sources, sample, first, locate))
    renamed: dict[object, tuple[str, str]] = {
        ("exogenous", n): ("dummies", n) for n in spec.dummies
    }
    check_sample(sample, lambda keys: locate(renamed.get(keys, keys)))
    return sample
