"""What the means with constant coefficients share."""

from abc import abstractmethod

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.numerics.linalg.stability import spectral_radius
from svcli.parts.draws import ALL, Draws
from svcli.parts.mean.base import Mean
from svcli.parts.state import Own

_SIMULATED_ROOT = 0.9


def damping(lags: Array) -> Array:
    """A factor for each lag of `lags` (n, n p) that brings the largest root to 0.9 or less."""
    factor = min(_SIMULATED_ROOT / max(spectral_radius(lags), 1e-9), 1.0)
    return np.asarray(factor ** np.arange(1, lags.shape[1] // len(lags) + 1))


class ConstantMean(Mean[Own]):
    exogenous_columns: slice  # of the stored `coefficients`

    @abstractmethod
    def constant(self, draws: Draws) -> Array:
        """The intercept, (D, n)."""

    def _deterministic(self, draws: Draws, rows: slice) -> Array:
        constant = self.constant(draws)[:, None]
        if not self.panel.exogenous_names:
            return constant
        effects = draws["coefficients"][..., self.exogenous_columns].swapaxes(1, 2)
        return np.asarray(constant + self.panel.exogenous[rows] @ effects)

    def intercepts(self, draws: Draws) -> Array:
        return self._deterministic(draws, slice(self.panel.first, len(self.panel.values)))

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        rows = len(self.panel.values)
        intercepts = self._deterministic(draws, slice(rows, rows + horizon))
        return intercepts, self.lag_matrices(draws, ALL)
