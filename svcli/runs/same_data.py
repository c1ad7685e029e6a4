"""Whether two samples are the same data. Processors round a logarithm differently."""

from dataclasses import replace

import numpy as np

from svcli.arrays import Array
from svcli.data.sample import Sample
from svcli.data.transforms import LOGGED

_TOLERANCE = 1e-10  # relative: far above rounding, and below the last digit of published data
_ROUNDING = 16 * np.finfo(float).eps


def agree(one: Array, other: Array, slack: Array | float = 0.0) -> bool:
    """Series in columns. A cell near zero is judged by the usual size of its series."""
    if one.shape != other.shape or (np.isnan(one) != np.isnan(other)).any():
        return False
    one, other = np.nan_to_num(one), np.nan_to_num(other)
    usual = [np.median(np.abs(series[series != 0])) if series.any() else 0.0 for series in one.T]
    return bool((np.abs(one - other) <= _TOLERANCE * (np.abs(one) + usual) + slack).all())


def _rounding_of_logs(sample: Sample) -> Array:
    """A difference of logs has the error of the logs, however small it is itself."""
    logged = [transform in LOGGED for transform in sample.transforms]
    logs = np.log(np.where((sample.levels > 0) & logged, sample.levels, 1.0))
    slack: Array = _ROUNDING * np.abs(sample.multipliers) * np.abs(logs).max(axis=0)
    return slack


def same_data(one: Sample, other: Sample) -> bool:
    """In what `Sample.digest` covers, which leaves out the future of the exogenous series."""
    rows = len(one.values)
    return (
        (one.names, one.exogenous_names) == (other.names, other.exogenous_names)
        and one.dates.equals(other.dates)
        and agree(one.values, other.values, _rounding_of_logs(one))
        and agree(one.exogenous[:rows], other.exogenous[:rows])
    )


def rounded_as(sample: Sample, stored: Sample) -> Sample:
    """With the last bits that a file has, so that all its draws rest on the same numbers."""
    rows = len(stored.values)
    exogenous = np.concatenate([stored.exogenous[:rows], sample.exogenous[rows:]])
    return replace(sample, values=stored.values, exogenous=exogenous)
