"""The sample that a model is fitted to."""

from dataclasses import dataclass

import pandas as pd

from svcli.arrays import Array


@dataclass(frozen=True)
class Sample:
    """Transformed series in their own units, in the order the spec writes them.

    `levels` are the series before their transform. They start `lead` rows before `values`, so
    that a difference can be undone. `exogenous` starts with `values` and runs past their end
    as far as its future is known. NaN marks a missing cell.
    """

    dates: pd.PeriodIndex
    names: tuple[str, ...]
    values: Array
    transforms: tuple[str, ...]
    multipliers: Array  # each variable's `scale`, applied after its transform
    levels: Array
    exogenous_names: tuple[str, ...]
    exogenous: Array
    sources: tuple[tuple[str, str], ...] = ()  # (path or address, SHA-256)

    @property
    def lead(self) -> int:
        return len(self.levels) - len(self.values)
