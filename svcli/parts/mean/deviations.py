"""A stationary VAR, without an intercept, in the series' deviations from their long-run means."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.random import Generator

from svcli.arrays import Array
from svcli.errors import listing
from svcli.numerics.linalg.dense import draw_normal
from svcli.parts.base import Rates
from svcli.parts.draws import ALL, Draws, View
from svcli.parts.mean.lags import LagMean
from svcli.parts.panel import Panel, lagged
from svcli.parts.priors.coefficients import REGRESSION_NAMES, CoefficientPrior, LagState
from svcli.parts.state import Layout, slot
from svcli.parts.whitening import Whitening, apply_impact

_TRENDING = 5.0  # standard errors


@dataclass
class EffectState(LagState):
    effects: Array = slot("steady_state", "variable", "steady_term")


def trending(values: Array) -> Array:
    """Whether each column's mean change is far more than a random walk's would be."""
    changes = np.ma.masked_invalid(np.diff(values, axis=0))
    drifts = np.abs(changes.mean(axis=0)) * np.sqrt(changes.count(axis=0))
    return np.asarray(np.ma.filled(drifts > _TRENDING * changes.std(axis=0), False))


def by_lag(basis: Array, periods: int) -> Array:
    """Paths (n, K, rows) at lags 0 to p of the modelled dates, (n, K, p + 1, T)."""
    return np.ascontiguousarray(sliding_window_view(basis, periods, axis=2)[:, :, ::-1])


def draw_shift(
    windows: Array,
    slopes: Array,
    prior: tuple[Array, Array],
    residuals: Array,
    given: Whitening,
    rng: Generator,
) -> Array:
    """c (n, K), where series j's long-run mean moves by c_j @ K paths; `windows` is their `by_lag`.

    The `residuals` (n, T) move by `slopes`[j, l] (n) times that, l dates later. They are linear in
    c, so c is normal. `prior` is its log density's curvature (n, K, K) and slope (n, K) at zero.
    """
    (size, count, _, periods), (impact, precision), (curvature, slope) = windows.shape, given, prior
    if impact.shape[2] == 1:
        moves = (impact[:, :, 0] @ slopes.swapaxes(1, 2))[:, None] @ windows
    else:
        moves = (slopes.swapaxes(1, 2)[:, None] @ windows).reshape(size * count, size, periods)
        moves = (moves.transpose(2, 0, 1) @ impact.T).transpose(1, 2, 0)
    root, shocks = np.sqrt(precision), apply_impact(impact, residuals)
    moves = (moves * root).reshape(size * count, -1)
    gram, shift = moves @ moves.T, slope.ravel() - moves @ (shocks * root).ravel()
    series = np.arange(size)
    gram.reshape(size, count, size, count)[series, :, series] += curvature
    draw_normal(rng, gram, shift)
    return np.asarray(shift.reshape(size, count))


class DeviationMean(LagMean):
    """y_t - mu_t = A_1 (y_{t-1} - mu_{t-1}) + ... + u_t. A subclass gives mu, the long-run mean.

    Exogenous series are a part of mu. They are measured from their means, unless the user has
    said where a variable's mean is when they are zero: then it is `pinned`.
    """

    def __init__(
        self,
        panel: Panel,
        keys: CoefficientPrior,
        own_lags_only: bool,
        kind: type[EffectState],
        pinned: Array,
        constants: Mapping[str, Array],
    ) -> None:
        lags_only = {"intercept_variance": 0.0, "exogenous_variance": 0.0, "stationary": True}
        super().__init__(panel, keys.model_copy(update=lags_only), own_lags_only)
        held = {**self.layout.constants, **constants}
        self.layout: Layout[Any] = Layout(kind, (), held, **REGRESSION_NAMES)
        self.zeros = -panel.exogenous_center / panel.exogenous_scale
        self.origins = np.outer(pinned, self.zeros)
        self.observed = np.where(panel.missing, np.nan, panel.values)
        self.levels, self.spreads = np.nanmean(self.observed, 0), np.nanstd(self.observed, 0)

    def cautions(self) -> Iterator[str]:
        """Of series that trend, unless an exogenous series trends too."""
        if not trending(self.panel.exogenous[: len(self.observed)]).any() and (
            names := [self.panel.names[i] for i in np.flatnonzero(trending(self.observed))]
        ):
            yield (
                f"A long-run mean has no trend, so the forecasts of {listing(names)} will stop "
                "trending. Use growth rates, or `mean: intercept`."
            )

    def regressors(self, rows: slice) -> Array:
        """The exogenous series as each variable measures them, (n, e, rows)."""
        return np.asarray(self.panel.exogenous[rows].T - self.origins[:, :, None])

    # One state

    @abstractmethod
    def state_path(self, own: Any) -> Array:
        """mu, (rows, n)."""

    @abstractmethod
    def draw_path(self, own: Any, residuals: Array, given: Whitening, rng: Generator) -> Rates:
        """All that mu rests on, in place."""

    def slopes(self, own: LagState) -> Array:
        """What a unit of series j's mu does to the residuals l dates later, (n, p + 1, n)."""
        size = self.panel.size
        every = np.hstack([-np.eye(size), own.coefficients[:, self.design.lag_columns]])
        return np.ascontiguousarray(every.reshape(size, -1, size).T)

    def moved_residuals(self, own: LagState, residuals: Array, change: Array) -> Array:
        """After a `change` (rows, n) of mu."""
        lags, past = self.panel.lags, lagged(change, self.panel.lags, self.panel.lags)
        fitted = own.coefficients[:, self.design.lag_columns] @ past.T
        return np.asarray(residuals - change[lags:].T + fitted)

    def state_residuals(self, own: LagState) -> Array:
        self.design.measure_from(self.state_path(own))
        return super().state_residuals(own)

    def draw(
        self,
        own: LagState,
        residuals: Array,
        given: Whitening,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        """mu given the lags, and then the lags given mu (Villani, 2009)."""
        before = self.state_path(own)
        rates = self.draw_path(own, residuals, given, rng)
        self.design.measure_from(path := self.state_path(own))
        residuals = self.moved_residuals(own, residuals, path - before)
        return rates | super().draw(own, residuals, given, relaxation, rng)

    # Batches of draws

    @abstractmethod
    def drawn_paths(self, draws: Draws, rows: slice) -> Array:
        """mu at some of the panel's rows, (D, rows, n)."""

    def implied_intercepts(self, draws: Draws, paths: Array) -> Array:
        """mu_t - A_1 mu_{t-1} - ..., for all but the first p rows of `paths` (D, rows, n)."""
        lags, matrices = self.panel.lags, self.lag_matrices(draws, ALL)[:, 0]
        return np.asarray(paths[:, lags:] - lagged(paths, lags, lags) @ matrices.swapaxes(1, 2))

    def _deterministic(self, draws: Draws, rows: slice) -> Array:
        longer = slice(rows.start - self.panel.lags, rows.stop)
        return self.implied_intercepts(draws, self.drawn_paths(draws, longer))

    def paths(self) -> dict[str, View]:
        panel = self.panel
        rows = slice(panel.first, len(panel.values))
        return {"trend": View(panel.names, lambda d: panel.in_own_units(self.drawn_paths(d, rows)))}

    def shown_coefficients(self) -> Array:
        return self.prior.free
