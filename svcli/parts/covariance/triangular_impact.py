"""A constant B0 with a unit diagonal and zeros above it (Cogley and Sargent, 2005)."""

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.parts.base import ALL, Dates, Draws, Impact, State, View
from svcli.parts.covariance.kernels.impact_rows import draw_triangular_rows, weighted_grams
from svcli.parts.panel import Panel
from svcli.parts.priors.units import ImpactPrior


class TriangularPrior(ImpactPrior):
    variance: PositiveFloat = Field(1.0, description="Of each element below the diagonal.")


def below_diagonal_labels(panel: Panel) -> list[str]:
    rows, columns = np.tril_indices(panel.size, -1)
    return [f"{panel.names[i]}:{panel.names[j]}" for i, j in zip(rows, columns, strict=True)]


def below_diagonal_in_own_units(panel: Panel, impact: Array) -> Array:
    rows, columns = np.tril_indices(panel.size, -1)
    return np.asarray(impact[..., rows, columns] * panel.scale[rows] / panel.scale[columns])


class TriangularImpact(Impact):
    unit_determinant = True

    def __init__(self, panel: Panel, prior: TriangularPrior) -> None:
        super().__init__(panel)
        self.base_variances = prior.variance * prior.triangular_variances(panel)
        self.stored = {"impact": ("shock", "variable")}

    def variances(self, state: State) -> Array:
        return self.base_variances

    def start(self, rng: Generator) -> State:
        return {"impact": np.eye(self.panel.size)}

    def draw_prior(self, rng: Generator) -> State:
        free = np.tril(rng.normal(0.0, np.sqrt(self.base_variances)), -1)
        return {"impact": np.eye(self.panel.size) + free}

    def matrix(self, state: State) -> Array:
        return state["impact"][:, :, None]

    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        grams = weighted_grams(state["residuals"], precision)
        variances = 1.0 / (1.0 / self.variances(state) + self.floor_precisions(precision))
        draw_triangular_rows(rng, grams, variances, state["impact"])

    def matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return draws["impact"][:, None]

    def parameters(self) -> dict[str, View]:
        panel = self.panel
        return {
            "impact": View(
                below_diagonal_labels(panel),
                lambda draws: below_diagonal_in_own_units(panel, draws["impact"]),
            )
        }
