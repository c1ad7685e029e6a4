"""What a mean, an impact matrix and a volatility each provide to a model.

A `State` is one point of a chain: arrays of fixed shapes, with time last and of length T,
so that a backtest can carry it to the next window. `Draws` are a batch of stored states, with the
draw first and the date, if any, second. Both are in the panel's units.

In shapes, D counts draws, T dates, H steps ahead, n variables and p lags; `T|1` is one where
the quantity is constant.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from svcli.arrays import Array
from svcli.parts.panel import Panel

State = dict[str, Array]
Draws = Mapping[str, Array]
Dates = Array | slice  # positions among the modelled dates
ALL = slice(None)


class FiledDraws(Mapping[str, Array]):
    """Draws that are read when asked for."""

    @abstractmethod
    def read(self, key: str, dates: Dates) -> Array:
        """Some dates of a path."""


def path_at(draws: Draws, key: str, dates: Dates) -> Array:
    """Some dates of a stored path, without reading the others from a file."""
    return draws.read(key, dates) if isinstance(draws, FiledDraws) else draws[key][:, dates]


@dataclass(frozen=True)
class View:
    """Labelled numbers in the user's units: `read` gives (D, labels) or (D, T, labels)."""

    labels: Sequence[str]
    read: Callable[[Draws], Array]


def stored_view(name: str, labels: Sequence[str]) -> View:
    """A stored array that has no units."""
    return View(labels, lambda draws: draws[name].reshape(len(draws[name]), -1))


def pair_labels(rows: Sequence[str], columns: Sequence[str]) -> list[str]:
    return [f"{row}:{column}" for row in rows for column in columns]


def count_draws(draws: Draws) -> int:
    return len(draws["log_likelihood"])


def at_dates(values: Array, dates: Dates) -> Array:
    """The given dates of a batch (D, T|1, ...); a constant keeps its axis of one."""
    return values if values.shape[1] == 1 else values[:, dates]


def apply_impact(impact: Array, residuals: Array) -> Array:
    """The shocks (m, T) of `residuals` (n, T), for `impact` (m, n, T|1)."""
    if impact.shape[2] == 1:
        return np.asarray(impact[:, :, 0] @ residuals)
    return np.asarray(np.einsum("ijt,jt->it", impact, residuals))


class Part(ABC):
    """A piece of a model, with its prior and its keys of the state.

    `stored` names the keys that are kept in the run file, with their dimensions there, and
    `coordinates` labels any dimension besides `date`, `variable` and `shock`. `row_keys` are the
    keys whose first axis goes with the rows of B0, and follows them when they change places.
    """

    def __init__(self, panel: Panel) -> None:
        self.panel = panel
        self.stored: dict[str, tuple[str, ...]] = {}
        self.coordinates: dict[str, Sequence[str]] = {}
        self.row_keys: tuple[str, ...] = ()

    @abstractmethod
    def start(self, rng: Generator) -> State:
        """A dispersed starting point."""

    @abstractmethod
    def draw_prior(self, rng: Generator) -> State:
        """An exact draw from the prior."""

    def adapt(self, state: State, sweep: int, warmup: int) -> None:  # noqa: B027
        """Tune, after each sweep of the warm-up (counted from zero)."""

    def parameters(self) -> dict[str, View]:
        """What `summary` shows."""
        return {}

    def paths(self) -> dict[str, View]:
        """What `vol --what` shows, by date."""
        return {}


class Mean(Part):
    @abstractmethod
    def residuals(self, state: State) -> Array:
        """Data less mean, (n, T)."""

    @abstractmethod
    def draw(self, state: State, impact: Array, precision: Array, rng: Generator) -> None:
        """Given `impact` (m, n, T|1) and the shocks' `precision` (m, T).

        Reads `state["residuals"]`, and leaves it up to date.
        """

    @abstractmethod
    def lag_matrices(self, draws: Draws, dates: Dates) -> Array:
        """[A_1 ... A_p] at the given dates, (D, dates|1, n, n p)."""

    @abstractmethod
    def intercepts(self, draws: Draws) -> Array:
        """All of the mean that is not a lag of the variables, (D, T|1, n)."""

    @abstractmethod
    def forward(self, draws: Draws, horizon: int, rng: Generator) -> tuple[Array, Array]:
        """Simulated intercepts (D, H|1, n) and lag matrices (D, H|1, n, n p) past the sample."""

    def stabilize(self, state: State) -> None:
        """Shrink a draw from the prior, where that is possible, until it is not explosive."""


class Impact(Part):
    # Whether a shock is in its variable's units, as under a unit diagonal.
    shocks_have_units = True
    unit_determinant = False

    def __init__(self, panel: Panel) -> None:
        super().__init__(panel)
        self.floor: Array = np.zeros(panel.size)  # the model sets it from its `FlooredPrior`

    def least_variances(self, matrices: Array) -> Array:
        """The floor b' C b of each shock, (..., n), for B0 (..., n, n)."""
        return np.asarray(matrices**2 @ self.floor)

    def offsets(self, state: State) -> Array:
        """The same for a state, (n, T|1): what the floor adds to the squared shocks."""
        return self.least_variances(np.moveaxis(self.matrix(state), 2, 0)).T

    def floor_precisions(self, precision: Array) -> Array:
        """What the floor adds to the prior precision of each element of a constant B0, (n, n)."""
        return np.outer(precision.sum(axis=1), self.floor)

    @abstractmethod
    def matrix(self, state: State) -> Array:
        """B0, (n, n, T|1)."""

    @abstractmethod
    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        """Given `state["residuals"]` and the shocks' `precision` (n, T)."""

    def log_determinant(self, state: State) -> float:
        """Of B0, on average over the dates."""
        if self.unit_determinant:
            return 0.0
        return float(np.linalg.slogdet(np.moveaxis(self.matrix(state), 2, 0))[1].mean())

    @abstractmethod
    def matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        """B0, (D, dates|1, n, n)."""

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        """Simulated B0 past the sample, (D, H|1, n, n)."""
        return self.matrices(draws, slice(-1, None))


class UnitDiagonalImpact(Impact):
    """A unit diagonal that no draw can rescale, so each shock's floor is its own series'."""

    unit_determinant = True

    def least_variances(self, matrices: Array) -> Array:
        return np.broadcast_to(self.floor, matrices.shape[:-1])

    def offsets(self, state: State) -> Array:
        return self.floor[:, None]


class Volatility(Part):
    @abstractmethod
    def log_variance(self, state: State) -> Array:
        """The shocks' log-variances, (n, T)."""

    @abstractmethod
    def draw(self, state: State, squares: Array, rng: Generator) -> None:
        """Given the squared shocks (n, T)."""

    @abstractmethod
    def log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        """(D, dates|1, n)."""

    @abstractmethod
    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        """Simulated log-variances past the sample, (D, H|1, n)."""
