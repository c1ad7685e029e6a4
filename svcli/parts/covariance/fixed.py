"""The parts of a model that has no volatility, or no impact matrix."""

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import ALL, Dates, Draws, Impact, Part, State, Volatility, count_draws


class _Fixed(Part):
    def start(self, rng: Generator) -> State:
        return {}

    def draw_prior(self, rng: Generator) -> State:
        return {}


class UnitVolatility(_Fixed, Volatility):
    def log_variance(self, state: State) -> Array:
        return np.zeros((self.panel.size, self.panel.periods))

    def draw(self, state: State, squares: Array, rng: Generator) -> None:
        """There is nothing to draw."""

    def log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        return np.zeros((count_draws(draws), 1, self.panel.size))

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        return self.log_variances(draws)


class IdentityImpact(_Fixed, Impact):
    """Independent residuals."""

    def matrix(self, state: State) -> Array:
        return np.eye(self.panel.size)[:, :, None]

    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        """There is nothing to draw."""

    def matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        return np.tile(np.eye(self.panel.size), (count_draws(draws), 1, 1, 1))
