"""An unrestricted B0 whose rows each have a scale of their own: row i is s_i N(e_i, I).

The log-variances revert to zero, so a row's length sets its shock's usual size. N(e_i, I) alone
holds that length near the root of n, and where the data differ it forces the persistence toward
one. A free s_i does for the row what a mean does for a log-variance under a unit diagonal.
"""

import numpy as np
from numpy.random import Generator
from pydantic import Field

from svcli.arrays import Array
from svcli.parts.base import State
from svcli.parts.covariance.free_impact import FreeImpact, FreeImpactPrior
from svcli.parts.covariance.kernels.impact_rows import draw_row_shifts
from svcli.parts.panel import Panel
from svcli.parts.volatility.ar1 import Ar1Volatility

_LOG_SQUARES = "row_log_scale_squared"


class ScaledImpactPrior(FreeImpactPrior):
    scale_variance: float = Field(
        4.0, ge=0, description="Of the log squared factor on each row; 0 is the paper's prior."
    )


class ScaledImpact(FreeImpact):
    """log s_i^2 is N(0, `scale_variance`)."""

    def __init__(self, panel: Panel, prior: ScaledImpactPrior) -> None:
        super().__init__(panel, prior)
        self.scale_variance = prior.scale_variance
        self.row_keys += (_LOG_SQUARES,)

    def _scales(self, state: State) -> Array:
        return np.exp(0.5 * state[_LOG_SQUARES])[:, None]

    def prior_means(self, state: State) -> Array:
        return np.asarray(self.means * self._scales(state))

    def variances(self, state: State) -> Array:
        return np.asarray(self.base_variances * self._scales(state) ** 2)

    def start(self, rng: Generator) -> State:
        return super().start(rng) | {_LOG_SQUARES: np.zeros(self.panel.size)}

    def draw_prior(self, rng: Generator) -> State:
        state = {_LOG_SQUARES: rng.normal(0.0, self.scale_variance**0.5, self.panel.size)}
        return state | {"impact": super().draw_prior(rng)["impact"] * self._scales(state)}

    def draw_permutation(self, state: State, classes: Array, rng: Generator) -> Array:
        return super().draw_permutation(
            {"impact": state["impact"] / self._scales(state)}, classes, rng
        )

    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        """The rows, and then each s_i given its row, by Metropolis steps."""
        super().draw(state, precision, rng)
        unscaled, logs = state["impact"] / self._scales(state), state[_LOG_SQUARES]
        curvature = np.full(len(logs), 1.0 / self.scale_variance)
        logs -= draw_row_shifts(
            rng, unscaled, self.means, self.base_variances, curvature, -logs * curvature
        )

    def draw_shifts(self, state: State, volatility: Ar1Volatility, rng: Generator) -> Array:
        """s_i goes along with its row, so that the shift is normal."""
        rows, shifts = volatility.rows, np.zeros(self.panel.size)
        curvature, slope = volatility.level_terms(state)
        precision = curvature + 1.0 / self.scale_variance
        mean = -(slope + state[_LOG_SQUARES][rows] / self.scale_variance) / precision
        shifts[rows] = mean + rng.standard_normal(len(rows)) / np.sqrt(precision)
        state[_LOG_SQUARES] += shifts
        return shifts
