"""The data as the samplers see them: in the model's order, and standardized."""

import copy
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from svcli.arrays import Array
from svcli.data.dates import format_dates, frequency_name
from svcli.data.sample import Sample
from svcli.errors import InputError

Value = TypeVar("Value")

_GRID = 2.0**24  # standardized values are rounded to this, so that units cannot alter a draw
_SCALE_LAGS = 4
_MAGNITUDES = (1e-8, 1e8)
_EXTREME_SHARE, _EXTREME_DATES = 0.02, 5  # residuals that are capped: enough for the spring of 2020
_LEAST_TYPICAL = 0.04  # of the plain variance, for a series that moves only in rare steps


def lagged(values: Array, lags: int, first: int) -> Array:
    """Rows `first` on of [y_{t-1}, ..., y_{t-lags}], for `values` (..., rows, n)."""
    rows = values.shape[-2]
    blocks = [values[..., first - lag : rows - lag, :] for lag in range(1, lags + 1)]
    return np.concatenate(blocks or [values[..., first:, :0]], axis=-1)


def _winsorized_sum(squares: Array) -> float:
    capped = max(int(_EXTREME_SHARE * len(squares)), min(_EXTREME_DATES, len(squares) // 10))
    total = np.minimum(squares, np.sort(squares)[-capped - 1]).sum()
    return float(max(total, _LEAST_TYPICAL * squares.sum()))


def ar_residual_variances(values: Array, lags: int, winsorized: bool = False) -> Array:
    """Each column's residual variance in an AR with intercept, over its complete rows."""
    lags = min(lags, max((len(values) - 3) // 3, 0))
    variances = np.nanvar(values, axis=0)
    for i in range(values.shape[1]):
        rows = np.column_stack([values[lags:, i], lagged(values[:, [i]], lags, lags)])
        rows = rows[~np.isnan(rows).any(axis=1)]
        if len(rows) > lags + 2:
            rows = rows - rows.mean(axis=0)
            residuals = rows[:, 0] - rows[:, 1:] @ np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0]
            total = _winsorized_sum(residuals**2) if winsorized else residuals @ residuals
            variances[i] = max(total / (len(rows) - 1), 1e-12 * variances[i])
    return np.asarray(variances)


class Panel:
    """`values` (rows, n) = (sample - center) / scale. Rows before `first` are not modelled.

    `values` changes only through `replace`, so that what is `derived` from it can be kept.
    Missing cells hold a stand-in. `ar_variances` are the series' AR(4) residual variances, and
    `typical_variances` the same with the few largest residuals capped.
    """

    def __init__(
        self,
        sample: Sample,
        order: Sequence[int],
        lags: int,
        first: int,
        standardized: Sequence[bool],
        center: bool = True,
        center_exogenous: bool = True,
    ) -> None:
        self.order = np.array(order)
        self.names = tuple(sample.names[i] for i in order)
        self.lags, self.first, self.frequency = lags, first, frequency_name(sample.dates)
        self.dates = format_dates(sample.dates[first:])
        raw = sample.values[:, self.order]
        chosen = np.array(standardized)
        self.center = np.where(chosen & center, np.nanmean(raw, axis=0), 0.0)
        self.scale = np.where(chosen, np.nanstd(raw, axis=0, ddof=1), 1.0)
        values = (raw - self.center) / self.scale
        values = np.where(chosen, np.round(values * _GRID) / _GRID, values)
        self._check_magnitudes(values)
        self.missing = np.isnan(values)
        self.ar_variances = ar_residual_variances(values, _SCALE_LAGS)
        self.typical_variances = ar_residual_variances(values, _SCALE_LAGS, winsorized=True)
        self.values: Array = np.where(self.missing, np.nanmean(values, axis=0), values)
        self.set_blocks(np.zeros(len(order), np.int64), 0)
        self._derived: dict[Callable[[], Any], Any] = {}
        anchors = np.full(sample.values.shape, np.nan) if sample.anchors is None else sample.anchors
        anchors = (anchors[:, self.order] - self.center) / self.scale
        self.anchors: Array = np.where(chosen, np.round(anchors * _GRID) / _GRID, anchors)

        self.exogenous_names = sample.exogenous_names
        known = sample.exogenous[first : len(raw)]
        middle = np.where(np.ptp(known, axis=0) > 0, known.mean(axis=0), known[0])
        self.exogenous_center = middle * center_exogenous
        spread = np.sqrt(((known - self.exogenous_center) ** 2).mean(axis=0))
        self.exogenous_scale = np.where(spread > 0, spread, 1.0)
        self.exogenous: Array = (sample.exogenous - self.exogenous_center) / self.exogenous_scale

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def periods(self) -> int:
        return len(self.values) - self.first

    def set_blocks(self, blocks: Array, exogenous: int) -> None:
        """So many `blocks`, the first, are `exogenous`. `moves[i, j]` says if j may move i."""
        self.blocks, self.exogenous_blocks = blocks, exogenous
        self.moves: Array = (blocks[:, None] == blocks) | (blocks[:, None] >= exogenous)

    def replace(self, values: Array) -> None:
        self.values = values
        self._derived.clear()

    def derived(self, build: Callable[[], Value]) -> Value:
        """What the method `build` makes of the present values."""
        if build not in self._derived:
            self._derived[build] = build()
        value: Value = self._derived[build]
        return value

    def of_shocks(self, variables: Sequence[int], unitless: Sequence[str]) -> "Panel":
        """For a volatility: the names and sizes of some variables' shocks, then of further ones."""
        shocks, ones, kept = copy.copy(self), np.ones(len(unitless)), list(variables)
        shocks.names = (*(self.names[i] for i in kept), *unitless)
        shocks.scale = np.append(self.scale[kept], ones)
        shocks.ar_variances = np.append(self.ar_variances[kept], ones)
        shocks.typical_variances = np.append(self.typical_variances[kept], ones)
        return shocks

    def forget(self, build: Callable[[], Any]) -> None:
        self._derived.pop(build, None)

    def in_own_units(self, values: Array) -> Array:
        return np.asarray(values * self.scale + self.center)

    def _check_magnitudes(self, values: Array) -> None:
        small = np.nanstd(values, axis=0) < _MAGNITUDES[0]
        large = np.nanmax(np.abs(values), axis=0) > _MAGNITUDES[1]
        for i in np.flatnonzero(small | large):
            raise InputError(
                f"'{self.names[i]}' is too {'small' if small[i] else 'large'} to be used as it "
                "is. Give it a `scale`, or set `data.standardize: true`."
            )
