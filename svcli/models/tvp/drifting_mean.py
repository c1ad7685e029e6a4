"""A VAR mean whose coefficients drift (Primiceri, 2005)."""

from collections.abc import Collection

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.tvp.kernels.design import whitened_var
from svcli.parts.base import Rates
from svcli.parts.draws import Dates, Draws, View, pair_labels
from svcli.parts.drift.regression import draw_drift
from svcli.parts.drift.states import BlockPrior, Drift, DriftPrior, DriftState
from svcli.parts.mean.base import Mean
from svcli.parts.mean.lag_design import coefficients_in_own_units, regressor_labels
from svcli.parts.panel import Panel, lagged
from svcli.parts.training import Training
from svcli.parts.whitening import Whitening

_STILL = 1e-14  # a dummy's place in V, which must have an inverse


class DriftingMeanPrior(DriftPrior):
    degrees: PositiveFloat | None = Field(
        None, description="Of that inverse-Wishart; default: the training rows; at least rank + 1."
    )
    initial_variance: PositiveFloat = Field(
        4.0, description="Of the initial state, in covariances V of the training estimates."
    )
    exogenous_variance: PositiveFloat = Field(
        100.0, description="Of an exogenous effect before the training rows, in their variances."
    )


def _drift_shape(training: Training, lags_end: int, moving: Array) -> Array:
    """V. For an exogenous series it is as if the training rows had held its usual variation."""
    gram = np.diag(np.where(moving, 1.0 / training.rows, _STILL))
    own, rest, whole = slice(lags_end), slice(lags_end, None), training.inverse_gram
    given_rest = whole[own, rest] @ np.linalg.solve(whole[rest, rest], whole[rest, own])
    gram[own, own] = whole[own, own] - given_rest
    return np.kron(training.covariance, gram)


class DriftingMean(Mean[DriftState]):
    """The states are the coefficients, equation by equation, each with its own persistence.

    Those of the `dummies` are drawn with the others, but no factor moves them.
    """

    def __init__(
        self,
        panel: Panel,
        prior: DriftingMeanPrior,
        training: Training,
        dummies: Collection[str] = (),
        rank: int | None = None,
        subspace: str = "prior",
        states: str = "random-walk",
    ) -> None:
        regressors = regressor_labels(panel)
        self._lags = slice(1, 1 + panel.size * panel.lags)
        moving = [True] * self._lags.stop + [name not in dummies for name in panel.exogenous_names]
        self._moving = np.flatnonzero(np.tile(moving, panel.size))
        shape, directions = _drift_shape(training, self._lags.stop, np.array(moving)), None
        if rank is None and not all(moving):
            directions = np.eye(len(shape))[:, self._moving]
            rank, subspace = len(self._moving), "prior"
        spread = prior.initial_variance * np.kron(training.covariance, training.inverse_gram)
        self.drift = Drift(
            "coefficient", pair_labels(panel.names, regressors), panel.periods, prior,
            [BlockPrior(training.coefficients.ravel(), spread, shape, training.rows)],
            rank, subspace, states, separate=True, directions=directions,
        )  # fmt: skip
        super().__init__(panel, self.drift.layout)
        self.coordinates = self.drift.coordinates

    def _regressors(self) -> Array:
        """(T, k), laid out as `regressor_labels`."""
        panel = self.panel
        past = lagged(panel.values, panel.lags, panel.first)
        exogenous = panel.exogenous[panel.first : len(panel.values)]
        return np.column_stack([np.ones(panel.periods), past, exogenous])

    def start(self, rng: Generator) -> DriftState:
        return self.drift.start(rng)

    def draw_prior(self, rng: Generator) -> DriftState:
        return self.drift.draw_prior(rng)

    def state_residuals(self, own: DriftState) -> Array:
        panel = self.panel
        coefficients = self.drift.path(own).reshape(panel.size, -1, panel.periods)
        fitted = np.einsum("ikt,tk->it", coefficients, self.panel.derived(self._regressors))
        return np.ascontiguousarray(panel.values[panel.first :].T - fitted)

    def draw(
        self, own: DriftState, residuals: Array, given: Whitening, relaxation: float, rng: Generator
    ) -> Rates:
        """The whitened VAR is a regression with drifting coefficients and n observations a date."""
        values = np.ascontiguousarray(self.panel.values[self.panel.first :])
        observed = whitened_var(*given, self.panel.derived(self._regressors), values)
        return draw_drift(self.drift, own, [observed], rng)

    def _by_equation(self, states: Array) -> Array:
        return states.reshape(*states.shape[:-1], self.panel.size, -1)

    def _deterministic(self, coefficients: Array, first: int) -> Array:
        """The intercept and the exogenous effects, for `coefficients` from the row `first` on."""
        if not self.panel.exogenous_names:
            return coefficients[..., 0]
        exogenous = self.panel.exogenous[first : first + coefficients.shape[1]]
        effects = np.einsum("dtik,tk->dti", coefficients[..., self._lags.stop :], exogenous)
        return np.asarray(coefficients[..., 0] + effects)

    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        return self._by_equation(self.drift.values(draws, dates))[..., self._lags]

    def intercepts(self, draws: Draws) -> Array:
        return self._deterministic(self._by_equation(self.drift.values(draws)), self.panel.first)

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        coefficients = self._by_equation(self.drift.forward(draws, horizon, rng))
        intercepts = self._deterministic(coefficients, len(self.panel.values))
        return intercepts, coefficients[..., self._lags]

    def _in_own_units(self, states: Array) -> Array:
        return coefficients_in_own_units(self.panel, self._by_equation(states)).reshape(
            states.shape
        )

    def parameters(self) -> dict[str, View]:
        drift = self.drift

        def innovation_sd(draws: Draws) -> Array:
            columns = self._in_own_units(drift.innovation_root(draws).swapaxes(1, 2))
            offset = self._in_own_units(np.zeros(len(drift.labels)))
            return np.asarray(np.linalg.norm(columns - offset, axis=1))[:, self._moving]

        return {
            "coefficients": View(drift.labels, lambda d: self._in_own_units(drift.average(d))),
            "coefficient_drift": View(
                [drift.labels[k] for k in self._moving.tolist()], innovation_sd
            ),
            "coefficient_persistence": drift.persistence_view(),
        }

    def paths(self) -> dict[str, View]:
        drift = self.drift
        return {"coefficients": View(drift.labels, lambda d: self._in_own_units(drift.values(d)))}
