"""What makes a sample unfit for any model."""

from collections.abc import Callable

import numpy as np

from svcli import limits
from svcli.arrays import Array
from svcli.data.dates import format_date, format_span
from svcli.data.sample import Sample
from svcli.errors import InputError, listing

Locate = Callable[[tuple[str | int, ...]], str]

_CONSTANT = 1e-12  # range, relative to size
_COLLINEAR = 1e-9  # unexplained part of a series, relative to its spread
_LARGEST = 1e150  # squares must stay finite


def key_path(keys: tuple[str | int, ...]) -> str:
    """The place of a key in a spec that has no file."""
    return ".".join(map(str, keys))


def check_size(rows: int, series: int, locate: Locate) -> None:
    if series > limits.MAX_VARIABLES:
        raise InputError(
            f"{locate(('variables',))}: {series} series are more than the limit of "
            f"{limits.MAX_VARIABLES}. List fewer under `variables`."
        )
    if rows > limits.MAX_PERIODS:
        raise InputError(
            f"{locate(('data',))}: {rows:,} periods are more than the limit of "
            f"{limits.MAX_PERIODS:,}. Set `data.start` or a coarser `data.frequency`."
        )


def _fault(column: Array, sample: Sample) -> str | None:
    seen = column[~np.isnan(column)]
    if not len(seen):
        return f"has no value from {format_span(sample.dates)}"
    size = np.abs(seen).max()
    if size > _LARGEST:
        return f"reaches {size:g} in {format_date(sample.dates[int(np.nanargmax(np.abs(column)))])}"
    if np.ptp(seen) <= _CONSTANT * size:
        return f"is constant at {seen[0]:g} from {format_span(sample.dates)}"
    return None


def _first_dependent(columns: Array) -> tuple[int, Array] | None:
    """The first column that earlier ones and a constant explain exactly, and those it needs."""
    complete = columns[~np.isnan(columns).any(axis=1)]
    if len(complete) <= columns.shape[1] + 1:
        return None  # so few rows are collinear whatever the series
    varying = np.flatnonzero(np.ptp(complete, axis=0) > 0)
    centred = complete[:, varying] - complete[:, varying].mean(axis=0)
    centred /= np.abs(centred).max(axis=0)
    triangle = np.asarray(np.linalg.qr(centred / np.linalg.norm(centred, axis=0), mode="r"))
    for at in np.flatnonzero(np.abs(np.diag(triangle)) < _COLLINEAR):
        weights = np.abs(np.linalg.solve(triangle[:at, :at], triangle[:at, at]))
        return int(varying[at]), varying[:at][weights > 1e-6 * weights.max()]
    return None


def check_sample(sample: Sample, locate: Locate = key_path) -> None:
    """Refuse empty, constant and exactly collinear series, and a sample past the limits."""
    keys = [("variables", name) for name in sample.names]
    keys += [("exogenous", name) for name in sample.exogenous_names]
    check_size(len(sample.values), len(keys), locate)
    columns = np.hstack([sample.values, sample.exogenous[: len(sample.values)]])
    files = listing(path for path, _ in sample.sources) or "the data"
    for key, column in zip(keys, columns.T, strict=True):
        if fault := _fault(column, sample):
            raise InputError(
                f"{locate(key)}: '{key[1]}' ({files}) {fault}. Leave it out, or change its "
                "transform or the sample's dates."
            )
    if dependent := _first_dependent(columns):
        key = keys[dependent[0]]
        others = listing(f"'{keys[at][1]}'" for at in dependent[1])
        raise InputError(
            f"{locate(key)}: '{key[1]}' ({files}) is exactly collinear with {others} from "
            f"{format_span(sample.dates)}. Leave one of them out."
        )
