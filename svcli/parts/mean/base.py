"""What every conditional mean provides."""

from abc import abstractmethod
from collections.abc import Iterator

from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Part, Rates
from svcli.parts.draws import Dates, Draws
from svcli.parts.state import Own
from svcli.parts.whitening import Whitening


class Mean(Part[Own]):
    @abstractmethod
    def state_residuals(self, own: Own) -> Array:
        """Data less mean, (n, T)."""

    @abstractmethod
    def draw(
        self, own: Own, residuals: Array, given: Whitening, relaxation: float, rng: Generator
    ) -> Rates:
        """In place, given the covariance and the present `residuals` (n, T)."""

    @abstractmethod
    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        """[A_1 ... A_p] at the given dates, (D, dates|1, n, n p)."""

    @abstractmethod
    def intercepts(self, draws: Draws) -> Array:
        """All of the mean that is not a lag of the variables, (D, T|1, n)."""

    @abstractmethod
    def forward(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        """Simulated intercepts (D, H|1, n) and lag matrices (D, H|1, n, n p) past the sample."""

    def cautions(self) -> Iterator[str]:
        """What `check` and `fit` should tell the user."""
        return iter(())

    def stabilize(self, own: Own) -> None:
        """Shrink a draw from the prior, where that is possible, until it is not explosive."""
