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
from svcli.parts.priors.coefficients import LagState, RegressionPrior
from svcli.parts.priors.hyperparameters import Hyperparameters
from svcli.parts.whitening import Whitening, apply_impact

Allowed = Callable[[Array], bool]


class Regressors:
    """Regressor j is `periods` values of the series `sources[j]`, from its column `offsets[j]`.

    All lags of a series are read from one copy of it, which stays in the processor's cache.
    There is room for some `dummies` after the data, at dates so far apart that they share no cell.
    """

    def __init__(self, sources: Array, offsets: Array, periods: int, dummies: int = 0) -> None:
        self.periods, self._length = periods, padded_length(periods)
        self.dummy_dates = periods - 1 + (offsets.max() + 1) * np.arange(1, dummies + 1)
        dates = self.dummy_dates.max(initial=periods - 1) + 1
        shape = sources.max() + 1, offsets.max() + padded_length(dates)
        values, narrow = padded_rows(*shape), padded_rows(*shape, np.float32)
        starts = sources * values.shape[1] + offsets
        self.design = Design(values, narrow, starts, np.argsort(starts))

    def fill(self, first: int, series: Array) -> None:
        """Write `series` (count, columns) from source number `first` on."""
        cells = np.s_[first : first + len(series), : series.shape[1]]
        self.design.values[cells] = self.design.narrow[cells] = series

    def fill_dummies(self, regressors: Array) -> None:
        """Write their `regressors`, (dummies, k)."""
        cells = self.dummy_dates[:, None] + self.design.starts
        self.design.values.flat[cells] = self.design.narrow.flat[cells] = regressors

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


def _with_dummies(
    given: Whitening, shocks: Array, dates: Array, residuals: Array, noise: Array
) -> tuple[Whitening, Array]:
    """The dummies' `residuals` (n, d) as n more shocks, which have a precision only at `dates`."""
    (count, size, steps), periods = given.impact.shape, shocks.shape[1]
    impact = np.zeros((count + size, size, 1 if steps == 1 else dates[-1] + 1))
    impact[:count, :, :steps], impact[count:] = given.impact, np.eye(size)[:, :, None]
    precision, longer = np.zeros((2, count + size, dates[-1] + 1))
    precision[:count, :periods], precision[count:, dates] = given.precision, 1.0 / noise
    longer[:count, :periods], longer[count:, dates] = shocks, residuals
    return Whitening(impact, precision), longer


@contextmanager
def _undone_unless(allowed: Allowed | None, deviations: Array, *others: Array) -> Iterator[None]:
    """Makes a reversible step a proposal, which is rejected if its result is not `allowed`."""
    before = [values.copy() for values in (deviations, *others)] if allowed else []
    yield
    if allowed and not allowed(deviations):
        for values, old in zip((deviations, *others), before, strict=True):
            values[:] = old


def draw_regression(
    own: LagState,
    deviations: Array,
    regressors: Regressors,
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
    variances is our addition. The prior's dummy observations join the data as further dates.

    `deviations` (n, k), the coefficients less their prior mean, changes in place; `shocks` are
    (m, T). The prior is cut to the deviations that are `allowed`, if that is given.
    """
    design, shrinkage, dummies, tied = regressors.design, prior.shrinkage, prior.dummies, None
    if dummies:
        known = regressors.dummy_dates, dummies.residuals(deviations), dummies.noise(own.tightness)
        given, shocks = _with_dummies(given, shocks, *known)
        tied = Hyperparameters(shrinkage, dummies, own)
    impact, precision = given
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
    factor = tied.log_factor if tied else None
    with _undone_unless(allowed, *changing):  # in a random order, they are reversible as a whole
        accepted = [
            shrinkage.interweave(own, group, deviations, information, gains, rng, factor)
            for group in shrinkage.choose_groups(rng)
        ]
    rates = {"shrinkage": sum(accepted) / len(accepted)} if accepted else {}
    if tied:
        return rates | tied.draw(deviations, rng)
    shrinkage.draw(own, deviations, rng)
    return rates
