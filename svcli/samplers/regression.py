"""A system of regressions on shared regressors, under a shrinkage prior."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.kernels.lanes import padded_length, padded_rows
from svcli.kernels.regression import Design, draw_coefficients, largest_block, try_change
from svcli.kernels.tiles import combine, padded, rows_of, triple_products
from svcli.samplers.parts import State, apply_impact
from svcli.samplers.shrinkage import Shrinkage

# The state's key for the overshoot of `draw_relaxed_step`. It is zero early in the warm-up: far
# from the posterior, B0 would fit itself to the error that an overshoot leaves, and hold it there.
OVERSHOOT = "overshoot"
USUAL_OVERSHOOT = 0.6


class Regressors:
    """Regressor j is `periods` values of the series `sources[j]`, from its column `offsets[j]`.

    All lags of a series are read from one copy of it, which stays in the processor's cache.
    """

    def __init__(self, sources: Array, offsets: Array, periods: int) -> None:
        self.periods, self._length = periods, padded_length(periods)
        shape = sources.max() + 1, offsets.max() + self._length
        values, narrow = padded_rows(*shape), padded_rows(*shape, np.float32)
        starts = sources * values.shape[1] + offsets
        self.design = Design(values, narrow, starts, np.argsort(starts))

    def fill(self, first: int, series: Array) -> None:
        """Write `series` (count, columns) from source number `first` on."""
        cells = np.s_[first : first + len(series), : series.shape[1]]
        self.design.values[cells] = self.design.narrow[cells] = series

    def fitted(self, coefficients: Array) -> Array:
        rows = self.design.values, self.design.starts
        return combine(np.ascontiguousarray(coefficients), rows, self._length)[:, : self.periods]


def draw_regression(
    state: State,
    deviations: Array,
    design: Design,
    shrinkage: Shrinkage,
    impact: Array,
    precision: Array,
    shocks: Array,
    rng: Generator,
    allowed: Callable[[Array], bool] | None = None,
) -> None:
    """Coefficients, then their prior variances; shapes as in `draw_coefficients`.

    `deviations` (n, k), the coefficients less their prior mean, changes in place.
    The prior is cut to the deviations that are `allowed`, if that is given.
    """
    weights = padded(apply_impact(np.square(impact).swapaxes(0, 1), precision), precision)
    narrow, length = (design.narrow, design.starts), weights.shape[1]
    rows = rows_of(padded(weights, design.narrow))
    information = triple_products(narrow, narrow, rows, length, False).T.copy()
    precision, shocks = padded(precision, precision), padded(shocks, precision)
    impact = np.ascontiguousarray(impact)
    if impact.shape[2] > 1:
        impact = padded(impact.reshape(-1, impact.shape[2]), precision).reshape(
            *impact.shape[:2], -1
        )

    @contextmanager
    def reversible_step() -> Iterator[None]:
        """Undone if its result is not allowed, which is then a rejected proposal."""
        changing = (deviations, shocks, state[shrinkage.key], state[shrinkage.local_key])
        before = [values.copy() for values in changing] if allowed else []
        yield
        if allowed and not allowed(deviations):
            for values, old in zip(changing, before, strict=True):
                values[:] = old

    def gains(change: Array, least: float) -> bool:
        return try_change(design, impact, precision, shocks, change, least)

    variances = shrinkage.variances(state)
    # A prior that is loose throughout needs its dense draw, whatever that costs.
    largest = largest_block(information, variances) if shrinkage.horseshoe else variances.shape[1]
    with reversible_step():
        draw_coefficients(
            rng, design, impact, precision, weights, information, variances,
            largest, float(state[OVERSHOOT]), deviations, shocks,
        )  # fmt: skip
    for group in shrinkage.choose_groups(rng):
        with reversible_step():
            shrinkage.stretch(state, group, deviations, information, gains, rng)
    shrinkage.draw(state, deviations, rng)
