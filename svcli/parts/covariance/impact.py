"""What every impact matrix B0 provides."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Part, Rates
from svcli.parts.draws import ALL, Dates, Draws, count_draws
from svcli.parts.panel import Panel
from svcli.parts.state import Layout, NoState, Own, slot


@dataclass
class MatrixState:
    """Of a constant B0."""

    matrix: Array = slot("impact", "shock", "variable")


Matrix = TypeVar("Matrix", bound=MatrixState)


class Impact(Part[Own]):
    # Whether a shock is in its variable's units, as under a unit diagonal.
    shocks_have_units = True
    unit_determinant = False
    shares_scales = False  # whether fat tails scale all of a date's shocks alike

    def __init__(self, panel: Panel, layout: Layout[Own]) -> None:
        super().__init__(panel, layout)
        self.floor: Array = np.zeros(panel.size)  # C's diagonal, which the covariance sets

    def least_variances(self, matrices: Array) -> Array:
        """The floor b' C b of each shock, (..., n), for B0 (..., n, n)."""
        return np.asarray(matrices**2 @ self.floor)

    def offsets(self, own: Own) -> Array:
        """The same for a state, (n, T|1): what the floor adds to the squared shocks."""
        return self.least_variances(np.moveaxis(self.state_matrix(own), 2, 0)).T

    def floor_precisions(self, precision: Array) -> Array:
        """What the floor adds to the prior precision of each element of a constant B0, (n, n)."""
        return np.outer(precision.sum(axis=1), self.floor)

    def floored(self, variances: Array, precision: Array) -> Array:
        """The prior `variances` of those elements, with the floor's factor taken in."""
        return np.asarray(1.0 / (1.0 / variances + self.floor_precisions(precision)))

    @abstractmethod
    def state_matrix(self, own: Own) -> Array:
        """B0, (n, n, T|1)."""

    @abstractmethod
    def draw(
        self, own: Own, residuals: Array, precision: Array, relaxation: float, rng: Generator
    ) -> Rates:
        """In place, given the `residuals` and the shocks' `precision`, both (n, T)."""

    def log_determinant(self, own: Own) -> float:
        """Of B0, on average over the dates."""
        if self.unit_determinant:
            return 0.0
        return float(np.linalg.slogdet(np.moveaxis(self.state_matrix(own), 2, 0))[1].mean())

    @abstractmethod
    def drawn_matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        """B0, (D, dates|1, n, n)."""

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        """Simulated B0 past the sample, (D, H|1, n, n)."""
        return self.drawn_matrices(draws, slice(-1, None))


class ConstantImpact(Impact[Matrix]):
    def state_matrix(self, own: Matrix) -> Array:
        return own.matrix[:, :, None]

    def drawn_matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return draws["impact"][:, None]


class IdentityImpact(Impact[NoState]):
    """Independent residuals."""

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel, Layout(NoState))

    def start(self, rng: Generator) -> NoState:
        return NoState()

    def draw_prior(self, rng: Generator) -> NoState:
        return NoState()

    def state_matrix(self, own: NoState) -> Array:
        return np.eye(self.panel.size)[:, :, None]

    def draw(
        self, own: NoState, residuals: Array, precision: Array, relaxation: float, rng: Generator
    ) -> Rates:
        return {}

    def drawn_matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return np.tile(np.eye(self.panel.size), (count_draws(draws), 1, 1, 1))
