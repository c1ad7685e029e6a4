"""The sample that a model is fitted to."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from svcli.arrays import Array
from svcli.data.dates import dates_from, format_dates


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
    anchors: Array | None = None  # what measures each series' local mean, shaped as `values`

    @property
    def lead(self) -> int:
        return len(self.levels) - len(self.values)

    @classmethod
    def from_array(
        cls,
        values: Array,
        names: Sequence[str] | None = None,
        start: str = "1960-01",
        exogenous: Array | None = None,
    ) -> Self:
        """Untransformed series y1, y2, ... and regressors x1, x2, ..., dated from `start`."""
        values = np.array(values, dtype=float, order="C")
        rows, count = values.shape
        regressors = np.empty((rows, 0)) if exogenous is None else np.column_stack([exogenous])
        return cls(
            dates=dates_from(start, rows),
            names=tuple(f"y{i + 1}" for i in range(count)) if names is None else tuple(names),
            values=values,
            transforms=("level",) * count,
            multipliers=np.ones(count),
            levels=values.copy(),
            exogenous_names=tuple(f"x{i + 1}" for i in range(regressors.shape[1])),
            exogenous=regressors.astype(float),
        )

    def window(self, first: int, stop: int) -> Self:
        """Rows `first:stop`. Nothing later remains but the future of the exogenous series."""
        first, stop, _ = slice(first, stop).indices(len(self.values))
        return replace(
            self,
            dates=self.dates[first:stop],
            values=self.values[first:stop],
            levels=self.levels[first : stop + self.lead],
            exogenous=self.exogenous[first:],
            anchors=None if self.anchors is None else self.anchors[first:stop],
        )

    def frame(self) -> pd.DataFrame:
        """A `date` column of text, then the series."""
        frame = pd.DataFrame(self.values, columns=list(self.names))
        frame.insert(0, "date", format_dates(self.dates), allow_duplicates=True)
        return frame

    def digest(self) -> str:
        """SHA-256 of the dates, names, values, in-sample exogenous values and anchors."""
        labels = [format_dates(self.dates), self.names, self.exogenous_names]
        digest = hashlib.sha256(json.dumps(labels).encode())
        anchors = () if self.anchors is None else (self.anchors,)
        for block in (self.values, self.exogenous[: len(self.values)], *anchors):
            # NaN and zero each have more than one bit pattern.
            digest.update(np.where(np.isnan(block), np.nan, block + 0.0).astype("<f8").tobytes())
        return digest.hexdigest()
