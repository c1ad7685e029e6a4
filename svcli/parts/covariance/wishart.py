"""Residuals whose covariance does not change."""

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.parts.base import (
    ALL,
    Dates,
    Draws,
    Impact,
    State,
    View,
)
from svcli.parts.drift.kernels.covariance import draw_wishart_root
from svcli.parts.panel import Panel
from svcli.spec.section import Section


class CovariancePrior(Section):
    weight: PositiveFloat = Field(
        1.0, description="The inverse-Wishart has n + 1 + weight degrees of freedom."
    )
    scale: PositiveFloat = Field(1.0, description="Its mean, in AR(4) residual variances.")


class ConstantCovariance(Impact):
    """B0 is the inverse of the covariance's Cholesky factor, and the shocks have variance one.

    With `diagonal` the variances are independent, each with the marginal prior that it has without.
    """

    shocks_have_units = False

    def __init__(self, panel: Panel, prior: CovariancePrior, diagonal: bool = False) -> None:
        super().__init__(panel)
        self.diagonal = diagonal
        self.degrees = (1 if diagonal else panel.size) + 1.0 + prior.weight
        self.scale = np.diag(prior.weight * prior.scale * panel.ar_variances)
        self.stored = {"impact": ("shock", "variable")}

    def _drawn(self, scale: Array, degrees: float, rng: Generator) -> State:
        if self.diagonal:
            precisions = rng.chisquare(degrees, len(scale)) / np.diag(scale)
            return {"impact": np.diag(np.sqrt(precisions))}
        return {"impact": np.tril(np.linalg.inv(draw_wishart_root(rng, scale, degrees)))}

    def start(self, rng: Generator) -> State:
        variances = self.panel.ar_variances * rng.uniform(0.5, 2.0, self.panel.size)
        return {"impact": np.diag(variances**-0.5)}

    def draw_prior(self, rng: Generator) -> State:
        return self._drawn(self.scale.copy(), self.degrees, rng)

    def matrix(self, state: State) -> Array:
        return state["impact"][:, :, None]

    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        """The rows of `precision` must be equal, unless the covariance is diagonal."""
        weighted = state["residuals"] * np.sqrt(precision)
        scale = self.scale + weighted @ weighted.T
        state |= self._drawn(scale, self.degrees + self.panel.periods, rng)

    def matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return draws["impact"][:, None]

    def parameters(self) -> dict[str, View]:
        names, size = self.panel.names, self.panel.size
        rows, columns = np.diag_indices(size) if self.diagonal else np.triu_indices(size)

        def read(draws: Draws) -> Array:
            root = np.linalg.inv(draws["impact"]) * self.panel.scale[:, None]
            return np.asarray(root @ root.swapaxes(1, 2))[:, rows, columns]

        labels = [f"{names[i]}:{names[j]}" for i, j in zip(rows, columns, strict=True)]
        return {"covariance": View(labels, read)}
