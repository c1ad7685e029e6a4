"""A constant B0 with a unit diagonal and zeros above it (Cogley and Sargent, 2005)."""

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.parts.base import Rates
from svcli.parts.covariance.impact import ConstantImpact, Matrix, MatrixState
from svcli.parts.covariance.kernels.impact_rows import draw_triangular_rows, weighted_grams
from svcli.parts.draws import View
from svcli.parts.panel import Panel
from svcli.parts.priors.units import ImpactPrior
from svcli.parts.state import Layout


class TriangularPrior(ImpactPrior):
    variance: PositiveFloat = Field(1.0, description="Of each element below the diagonal.")


def below_diagonal_labels(panel: Panel) -> list[str]:
    rows, columns = np.tril_indices(panel.size, -1)
    return [f"{panel.names[i]}:{panel.names[j]}" for i, j in zip(rows, columns, strict=True)]


def below_diagonal_in_own_units(panel: Panel, impact: Array) -> Array:
    rows, columns = np.tril_indices(panel.size, -1)
    return np.asarray(impact[..., rows, columns] * panel.scale[rows] / panel.scale[columns])


class TriangularRows(ConstantImpact[Matrix]):
    """The free elements are independent normals, with mean zero and `variances`."""

    unit_determinant = True

    def __init__(self, panel: Panel, prior: TriangularPrior, layout: Layout[Matrix]) -> None:
        super().__init__(panel, layout)
        self.base_variances = prior.variance * prior.triangular_variances(panel)

    def variances(self, own: Matrix) -> Array:
        return self.base_variances

    def draw(
        self, own: Matrix, residuals: Array, precision: Array, relaxation: float, rng: Generator
    ) -> Rates:
        """Row i is a weighted regression of residual i on the earlier ones, so it is normal."""
        variances = self.floored(self.variances(own), precision)
        draw_triangular_rows(rng, weighted_grams(residuals, precision), variances, own.matrix)
        return {}

    def parameters(self) -> dict[str, View]:
        panel = self.panel
        return {
            "impact": View(
                below_diagonal_labels(panel),
                lambda draws: below_diagonal_in_own_units(panel, draws["impact"]),
            )
        }


class TriangularImpact(TriangularRows[MatrixState]):
    def __init__(self, panel: Panel, prior: TriangularPrior) -> None:
        super().__init__(panel, prior, Layout(MatrixState))

    def start(self, rng: Generator) -> MatrixState:
        return MatrixState(np.eye(self.panel.size))

    def draw_prior(self, rng: Generator) -> MatrixState:
        free = np.tril(rng.normal(0.0, np.sqrt(self.base_variances)), -1)
        return MatrixState(np.eye(self.panel.size) + free)
