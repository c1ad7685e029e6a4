"""An unrestricted B0 whose rows each have a scale of their own: row i is s_i N(e_i, I).

The log-variances revert to zero, so a row's length sets its shock's usual size. N(e_i, I) alone
holds that length near the root of n, and where the data differ it forces the persistence toward
one. A free s_i does for the row what a mean does for a log-variance under a unit diagonal.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from pydantic import Field

from svcli.arrays import Array
from svcli.parts.base import Rates
from svcli.parts.covariance.free_impact import FreeImpactPrior, FreeRows
from svcli.parts.covariance.impact import MatrixState
from svcli.parts.covariance.kernels.impact_rows import draw_row_shifts
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, slot
from svcli.parts.volatility.ar1 import LevelTerms


class ScaledImpactPrior(FreeImpactPrior):
    scale_variance: float = Field(
        4.0, ge=0, description="Of the log squared factor on each row; 0 is the paper's prior."
    )


@dataclass
class ScaledState(MatrixState):
    log_squares: Array = slot("row_log_scale_squared", "shock", stored=False)

    @property
    def scales(self) -> Array:
        return np.exp(0.5 * self.log_squares)[:, None]


class ScaledImpact(FreeRows[ScaledState]):
    """log s_i^2 is N(0, `scale_variance`)."""

    def __init__(self, panel: Panel, prior: ScaledImpactPrior) -> None:
        super().__init__(panel, prior, Layout(ScaledState))
        self.scale_variance = prior.scale_variance

    def prior_means(self, own: ScaledState) -> Array:
        return np.asarray(self.means * own.scales)

    def variances(self, own: ScaledState) -> Array:
        return np.asarray(self.base_variances * own.scales**2)

    def _unscaled(self, own: ScaledState) -> Array:
        return np.asarray(own.matrix / own.scales)

    def start(self, rng: Generator) -> ScaledState:
        return ScaledState(self._start_matrix(rng), np.zeros(self.panel.size))

    def draw_prior(self, rng: Generator) -> ScaledState:
        logs = rng.normal(0.0, self.scale_variance**0.5, self.panel.size)
        return ScaledState(self._prior_matrix(rng) * np.exp(0.5 * logs)[:, None], logs)

    def draw(
        self,
        own: ScaledState,
        residuals: Array,
        precision: Array,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        """The rows; then each s_i by Metropolis steps, under its prior times its row's."""
        super().draw(own, residuals, precision, relaxation, rng)
        curvature = np.full(self.panel.size, 1.0 / self.scale_variance)
        known = self._unscaled(own), self.means, self.base_variances
        slope = 0.5 * self.zeros - own.log_squares * curvature
        shifts, rate = draw_row_shifts(rng, *known, curvature, slope)
        own.log_squares -= shifts
        return {"row_scales": rate}

    def draw_shifts(
        self, own: ScaledState, level: LevelTerms, rng: Generator
    ) -> tuple[Array, Rates]:
        """s_i goes along with its row, so that the shift is normal."""
        rows, shifts = level.rows, np.zeros(self.panel.size)
        precision = level.curvature + 1.0 / self.scale_variance
        mean = -(level.slope + own.log_squares[rows] / self.scale_variance) / precision
        shifts[rows] = mean + rng.standard_normal(len(rows)) / np.sqrt(precision)
        own.log_squares += shifts
        return shifts, {}
