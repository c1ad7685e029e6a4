"""A VAR mean whose intercepts and lag coefficients drift (Primiceri, 2005)."""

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


class DriftingMeanPrior(DriftPrior):
    degrees: PositiveFloat | None = Field(
        None, description="Of that inverse-Wishart; default: the training rows; at least rank + 1."
    )
    initial_variance: PositiveFloat = Field(
        4.0, description="Of the initial state, in covariances V of the training estimates."
    )


class DriftingMean(Mean[DriftState]):
    """The states are the coefficients, equation by equation, each with its own persistence."""

    def __init__(
        self,
        panel: Panel,
        prior: DriftingMeanPrior,
        training: Training,
        rank: int | None = None,
        subspace: str = "prior",
        states: str = "random-walk",
    ) -> None:
        shape = np.kron(training.covariance, training.inverse_gram)
        center, spread = training.coefficients.ravel(), prior.initial_variance * shape
        self.drift = Drift(
            "coefficient", pair_labels(panel.names, regressor_labels(panel)), panel.periods, prior,
            [BlockPrior(center, spread, shape, training.rows)], rank, subspace, states,
            separate=True,
        )  # fmt: skip
        super().__init__(panel, self.drift.layout)
        self.coordinates = self.drift.coordinates

    def _regressors(self) -> Array:
        """(T, 1 + n p)."""
        panel = self.panel
        return np.column_stack(
            [np.ones(panel.periods), lagged(panel.values, panel.lags, panel.first)]
        )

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

    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        return self._by_equation(self.drift.values(draws, dates))[..., 1:]

    def intercepts(self, draws: Draws) -> Array:
        return self._by_equation(self.drift.values(draws))[..., 0]

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        coefficients = self._by_equation(self.drift.forward(draws, horizon, rng))
        return coefficients[..., 0], coefficients[..., 1:]

    def _in_own_units(self, states: Array) -> Array:
        return coefficients_in_own_units(self.panel, self._by_equation(states)).reshape(
            states.shape
        )

    def parameters(self) -> dict[str, View]:
        drift = self.drift

        def innovation_sd(draws: Draws) -> Array:
            columns = self._in_own_units(drift.innovation_root(draws).swapaxes(1, 2))
            offset = self._in_own_units(np.zeros(len(drift.labels)))
            return np.asarray(np.linalg.norm(columns - offset, axis=1))

        return {
            "coefficients": View(drift.labels, lambda d: self._in_own_units(drift.average(d))),
            "coefficient_drift": View(drift.labels, innovation_sd),
            "coefficient_persistence": drift.persistence_view(),
        }

    def paths(self) -> dict[str, View]:
        drift = self.drift
        return {"coefficients": View(drift.labels, lambda d: self._in_own_units(drift.values(d)))}
