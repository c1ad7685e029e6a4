"""Residuals whose covariance does not change."""

import math

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.parts.base import Rates
from svcli.parts.covariance.impact import ConstantImpact, MatrixState
from svcli.parts.draws import Draws, View
from svcli.parts.drift.kernels.covariance import draw_wishart_root
from svcli.parts.panel import Panel
from svcli.parts.state import Layout
from svcli.spec.section import Section


class CovariancePrior(Section):
    weight: PositiveFloat = Field(
        1.0, description="The inverse-Wishart has n + 1 + weight degrees of freedom."
    )
    scale: PositiveFloat = Field(1.0, description="Its mean, in AR(4) residual variances.")


class WishartImpact(ConstantImpact[MatrixState]):
    """B0 is the inverse of the covariance's Cholesky factor, and the shocks have variance one.

    With `diagonal` the variances are independent, each with the marginal prior that it has without.
    """

    shocks_have_units = False

    def __init__(self, panel: Panel, prior: CovariancePrior, diagonal: bool = False) -> None:
        super().__init__(panel, Layout(MatrixState))
        self.diagonal, self.shares_scales = diagonal, not diagonal
        self.degrees = (1 if diagonal else panel.size) + 1.0 + prior.weight
        self.scale = np.diag(prior.weight * prior.scale * panel.ar_variances)

    def _drawn(self, scale: Array, degrees: float, rng: Generator) -> MatrixState:
        if self.diagonal:
            precisions = rng.chisquare(degrees, len(scale)) / np.diag(scale)
            return MatrixState(np.diag(np.sqrt(precisions)))
        return MatrixState(np.tril(np.linalg.inv(draw_wishart_root(rng, scale, degrees))))

    def start(self, rng: Generator) -> MatrixState:
        variances = self.panel.ar_variances * rng.uniform(0.5, 2.0, self.panel.size)
        return MatrixState(np.diag(variances**-0.5))

    def draw_prior(self, rng: Generator) -> MatrixState:
        return self._drawn(self.scale.copy(), self.degrees, rng)

    def draw(
        self,
        own: MatrixState,
        residuals: Array,
        precision: Array,
        relaxation: float,
        rng: Generator,
    ) -> Rates:
        """Inverse-Wishart: the weighted residuals' sum of squares and any floor add to its scale.

        The rows of `precision` must be equal, unless the covariance is diagonal.
        """
        weighted = residuals * np.sqrt(precision)
        scale = self.scale + weighted @ weighted.T + np.diag(self.floor * precision.sum(axis=1))
        own.matrix = self._drawn(scale, self.degrees + self.panel.periods, rng).matrix
        return {}

    def log_density(self, impact: Array) -> float:
        """The prior's, of the covariance's distinct elements."""
        block, degrees = 1 if self.diagonal else len(impact), self.degrees
        total = (degrees + block + 1) * np.log(impact.diagonal()).sum()
        total += 0.5 * degrees * np.log(0.5 * self.scale.diagonal()).sum()
        total -= 0.5 * (impact**2 @ self.scale.diagonal()).sum()
        gamma = sum(
            math.lgamma(0.5 * (degrees - i)) + 0.5 * i * math.log(math.pi) for i in range(block)
        )
        return float(total - gamma * len(impact) / block)

    def parameters(self) -> dict[str, View]:
        names, size = self.panel.names, self.panel.size
        rows, columns = np.diag_indices(size) if self.diagonal else np.triu_indices(size)

        def read(draws: Draws) -> Array:
            root = np.linalg.inv(draws["impact"]) * self.panel.scale[:, None]
            return np.asarray(root @ root.swapaxes(1, 2))[:, rows, columns]

        labels = [f"{names[i]}:{names[j]}" for i, j in zip(rows, columns, strict=True)]
        return {"covariance": View(labels, read)}
