"""The residuals' covariance: u_t = mixing_t diag(exp(w_t / 2) scale_t) e_t, for m shocks e."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.base import Part, Rates, Step
from svcli.parts.draws import ALL, Dates, Draws, View
from svcli.parts.panel import Panel
from svcli.parts.state import State
from svcli.parts.volatility.base import Volatility
from svcli.parts.volatility.fat_tails import SCALES, FatTails
from svcli.parts.whitening import Whitening


class Covariance(ABC):
    """`volatility` gives w, and `tails` any scales. A subclass gives the mixing and the steps."""

    def __init__(self, panel: Panel, volatility: Volatility[Any], tails: FatTails | None) -> None:
        self.panel, self.volatility, self.tails = panel, volatility, tails
        self.shock_names = panel.names

    # One state

    @abstractmethod
    def parts(self) -> list[Part[Any]]: ...

    @abstractmethod
    def steps(self) -> list[Step]:
        """Given the residuals and the scales."""

    @abstractmethod
    def draw_scales(self, state: State, rng: Generator) -> Rates:
        """The step of the `tails`."""

    @abstractmethod
    def whitening(self, state: State) -> Whitening: ...

    @abstractmethod
    def log_likelihood(self, state: State) -> float:
        """Of the residuals, given all states."""

    def adapt(self, state: State, sweep: int, warmup: int) -> None:  # noqa: B027
        """Any tuning that spans its parts."""

    def labelled(self, state: State) -> State:
        """The state to keep, where the likelihood leaves the shocks' order or signs open."""
        return state

    # Batches of draws

    @abstractmethod
    def mixing(self, draws: Draws, dates: Dates) -> Array:
        """(D, dates|1, n, m)."""

    @abstractmethod
    def future_mixing(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        """Simulated past the sample, (D, H|1, n, m); and each variance's floor, (D, H|1, m)."""

    @abstractmethod
    def drawn_shocks(self, draws: Draws, residuals: Array) -> Array:
        """Those behind `residuals` (D, T, n), as (D, T, m)."""

    @abstractmethod
    def drawn_floors(self, draws: Draws) -> Array:
        """Of their variances, (D, T|1, m)."""

    def shock_paths(self) -> dict[str, View]:
        """What `vol --what` shows of the shocks."""
        return {}

    def drawn_log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        """w, (D, dates|1, m)."""
        return self.volatility.drawn_log_variances(draws, dates)

    def loadings(self, draws: Draws, dates: Dates) -> Array:
        """The mixing times diag(exp(w / 2)), (D, dates|1, n, m)."""
        sd = np.exp(0.5 * self.drawn_log_variances(draws, dates))
        return np.asarray(self.mixing(draws, dates) * sd[:, :, None, :])

    def variances(self, draws: Draws) -> Array:
        """The residuals', (D, T|1, n)."""
        squares, shocks = self.mixing(draws, ALL) ** 2, np.exp(self.drawn_log_variances(draws))
        if squares.shape[1] == 1:
            return np.asarray(shocks @ squares[:, 0].swapaxes(1, 2))
        return np.asarray(squares @ shocks[..., None])[..., 0]

    def drawn_scales(self, draws: Draws) -> Array | float:
        """What fat tails multiply the loadings by, (D, T, 1, m|1)."""
        return np.sqrt(draws[SCALES])[:, :, None] if self.tails else 1.0

    def future_scales(self, draws: Draws, horizon: int, rng: Generator) -> Array | float:
        """The same past the sample, simulated."""
        return np.sqrt(self.tails.forward(draws, horizon, rng))[:, :, None] if self.tails else 1.0
