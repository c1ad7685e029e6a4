"""What every law of the shocks' log-variances provides."""

from abc import abstractmethod

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Fixed, Part, Rates
from svcli.parts.draws import ALL, Dates, Draws, count_draws
from svcli.parts.state import NoState, Own


class Volatility(Part[Own]):
    floor: Array  # the diagonal of C in `FlooredPrior`
    dim = "shock"  # of the shocks that it covers

    @abstractmethod
    def state_log_variances(self, own: Own) -> Array:
        """The shocks' log-variances, (n, T)."""

    @abstractmethod
    def draw(self, own: Own, squares: Array, rng: Generator) -> Rates:
        """In place, given the squared shocks (n, T)."""

    @abstractmethod
    def drawn_log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        """(D, dates|1, n)."""

    @abstractmethod
    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        """Simulated log-variances past the sample, (D, H|1, n)."""


class UnitVolatility(Fixed, Volatility[NoState]):
    """For a covariance that does not change."""

    floor = np.zeros(0)

    def state_log_variances(self, own: NoState) -> Array:
        return np.zeros((self.panel.size, self.panel.periods))

    def draw(self, own: NoState, squares: Array, rng: Generator) -> Rates:
        return {}

    def drawn_log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        return np.zeros((count_draws(draws), 1, self.panel.size))

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        return self.drawn_log_variances(draws)
