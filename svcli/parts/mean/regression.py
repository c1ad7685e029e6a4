"""A system of regressions on shared regressors, under a shrinkage prior."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.simd.lanes import padded_length, padded_rows
from svcli.numerics.simd.tiles import combine, padded, rows_of, triple_products
from svcli.parts.base import Rates
from svcli.parts.mean.kernels.regression import Design, draw_coefficients, largest_block, try_change
from svcli.parts.priors.coefficients import RegressionPrior
from svcli.parts.priors.shrinkage import ShrinkageState
from svcli.parts.whitening import Whitening, apply_impact

Allowed = Callable[[Array], bool]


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


def _padded_impact(impact: Array, like: Array) -> Array:
    if impact.shape[2] == 1:
        return np.ascontiguousarray(impact)
    rows = np.ascontiguousarray(impact).reshape(-1, impact.shape[2])
    return padded(rows, like).reshape(*impact.shape[:2], -1)


def _information(design: Design, weights: Array) -> Array:
    """Each coefficient's precision from the data, (n, k)."""
    regressors, rows = (design.narrow, design.starts), rows_of(padded(weights, design.narrow))
    return triple_products(regressors, regressors, rows, weights.shape[1], False).T.copy()


@contextmanager
def _undone_unless(allowed: Allowed | None, deviations: Array, *others: Array) -> Iterator[None]:
    """Makes a reversible step a proposal, which is rejected if its result is not `allowed`."""
    before = [values.copy() for values in (deviations, *others)] if allowed else []
    yield
    if allowed and not allowed(deviations):
        for values, old in zip((deviations, *others), before, strict=True):
            values[:] = old


def draw_regression(
    own: ShrinkageState,
    deviations: Array,
    design: Design,
    prior: RegressionPrior,
    given: Whitening,
    shocks: Array,
    relaxation: float,
    rng: Generator,
    allowed: Allowed | None = None,
) -> Rates:
    """Coefficients, then their prior variances (Chan, Koop and Yu, appendix B, step 2).

    Given the other equations, equation i's coefficients are normal with the precision
    X' diag(w_i) X + inverse(V_i), where w_it = sum_j B0_jit^2 precision_jt. Interweaving the global
    variances is our addition.

    `deviations` (n, k), the coefficients less their prior mean, changes in place; `shocks` are
    (m, T). The prior is cut to the deviations that are `allowed`, if that is given.
    """
    (impact, precision), shrinkage = given, prior.shrinkage
    weights = padded(apply_impact(np.square(impact).swapaxes(0, 1), precision), precision)
    information, impact = _information(design, weights), _padded_impact(impact, precision)
    precision, shocks = padded(precision, precision), padded(shocks, precision)
    changing = deviations, shocks, own.overall, own.local
    gains = partial(try_change, design, impact, precision, shocks)
    variances = prior.variances(own)
    # A prior that is loose throughout needs its dense draw, whatever that costs.
    largest = largest_block(information, variances) if shrinkage.horseshoe else variances.shape[1]
    with _undone_unless(allowed, *changing):
        draw_coefficients(
            rng, design, impact, precision, weights, information, variances,
            largest, relaxation, deviations, shocks,
        )  # fmt: skip
    accepted = []
    for group in shrinkage.choose_groups(rng):
        with _undone_unless(allowed, *changing):
            accepted.append(shrinkage.interweave(own, group, deviations, information, gains, rng))
    shrinkage.draw(own, deviations, rng)
    return {"shrinkage": sum(accepted) / len(accepted)} if accepted else {}
