"""A drifting B0 with a unit diagonal and zeros above it (Primiceri, 2005)."""

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.errors import InputError
from svcli.parts.base import Rates
from svcli.parts.covariance.impact import Impact
from svcli.parts.covariance.triangular_impact import below_diagonal_labels
from svcli.parts.draws import ALL, Dates, Draws, View
from svcli.parts.drift.regression import draw_drift
from svcli.parts.drift.states import BlockPrior, Drift, DriftPrior, DriftState
from svcli.parts.panel import Panel
from svcli.parts.priors.units import ImpactPrior
from svcli.parts.training import Training, estimate


class DriftingImpactPrior(DriftPrior, ImpactPrior):
    drift: PositiveFloat = Field(
        0.1, description="k: a row's innovations have covariance IW(k^2 degrees V, degrees)."
    )
    initial_variance: PositiveFloat | None = Field(
        None, description="Of the initial state: 4 V around training estimates, else 1 around 0."
    )


class DriftingImpact(Impact[DriftState]):
    """Each row is a block of the drift. V is the covariance of its `training` estimates.

    Without those, V is that of 40 observations of the residuals of a VAR(1) of the whole sample.
    """

    unit_determinant = True

    def __init__(
        self,
        panel: Panel,
        prior: DriftingImpactPrior,
        rank: int | None = None,
        subspace: str = "prior",
        states: str = "random-walk",
        training: Training | None = None,
    ) -> None:
        if panel.size == 1:
            raise InputError("One variable has no impact matrix that could drift. Add another.")
        estimates = training or estimate(panel, 1)
        center = estimates.triangular()[0] if training else np.zeros((panel.size, panel.size))
        spread = prior.initial_variance or (4.0 if training else 1.0)
        units = prior.triangular_variances(panel)
        blocks = [
            BlockPrior(
                center[j, :j], spread * (shape if training else np.diag(units[j, :j])), shape
            )
            for j, shape in enumerate(estimates.row_covariances(), 1)
        ]
        labels = below_diagonal_labels(panel)
        self.drift = Drift("impact", labels, panel.periods, prior, blocks, rank, subspace, states)
        super().__init__(panel, self.drift.layout)
        self.coordinates = self.drift.coordinates
        self._rows, self._columns = np.tril_indices(panel.size, -1)
        self._diagonal = np.arange(panel.size)

    def start(self, rng: Generator) -> DriftState:
        return self.drift.start(rng)

    def draw_prior(self, rng: Generator) -> DriftState:
        return self.drift.draw_prior(rng)

    def state_matrix(self, own: DriftState) -> Array:
        impact = np.zeros((self.panel.size, self.panel.size, self.panel.periods))
        impact[self._rows, self._columns] = self.drift.path(own)
        impact[self._diagonal, self._diagonal] = 1.0
        return impact

    def least_variances(self, matrices: Array) -> Array:
        """No draw can rescale a unit diagonal, so each shock's floor is its own series'."""
        return np.broadcast_to(self.floor, matrices.shape[:-1])

    def offsets(self, own: DriftState) -> Array:
        return self.floor[:, None]

    def draw(
        self, own: DriftState, residuals: Array, precision: Array, relaxation: float, rng: Generator
    ) -> Rates:
        """Row j is a regression of residual j on the earlier ones, with drifting coefficients."""
        weights = np.sqrt(precision)
        targets = -residuals * weights
        observed = [
            ((residuals[:j] * weights[j]).T.copy(), targets[j]) for j in range(1, self.panel.size)
        ]
        return draw_drift(self.drift, own, observed, rng)

    def _filled(self, free: Array) -> Array:
        impact = np.tile(np.eye(self.panel.size), (*free.shape[:2], 1, 1))
        impact[:, :, self._rows, self._columns] = free
        return impact

    def drawn_matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return self._filled(self.drift.values(draws, dates))

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        return self._filled(self.drift.forward(draws, horizon, rng))

    def _units(self) -> Array:
        return np.asarray(self.panel.scale[self._rows] / self.panel.scale[self._columns])

    def parameters(self) -> dict[str, View]:
        drift, units = self.drift, self._units()
        return {
            "impact": View(drift.labels, lambda draws: drift.average(draws) * units),
            "impact_drift": View(
                drift.labels,
                lambda draws: np.linalg.norm(drift.innovation_root(draws), axis=-1) * units,
            ),
            "impact_persistence": drift.persistence_view(),
        }

    def paths(self) -> dict[str, View]:
        drift, units = self.drift, self._units()
        return {"impact": View(drift.labels, lambda draws: drift.values(draws) * units)}
