"""Independent stationary AR(1) log-variances (Chan, Koop and Yu, equation 3)."""

from typing import Literal, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat, model_validator

from svcli.arrays import Array
from svcli.numerics.random.scalar_draws import draw_truncated_normal
from svcli.parts.base import ALL, Dates, Draws, State, View, Volatility, path_at
from svcli.parts.panel import Panel
from svcli.parts.priors.units import FlooredPrior
from svcli.parts.volatility.kernels.ar1_parameters import Ar1Prior, draw_ar1_parameters, level_terms
from svcli.parts.volatility.kernels.ar1_paths import move_paths
from svcli.parts.volatility.kernels.mixture import draw_mixture_paths

_NOT_ZERO = 1e-30
_STRETCHES = 3


class Ar1VolatilityPrior(FlooredPrior):
    persistence_mean: float = Field(0.95, gt=-1, le=1, description="Of its normal prior.")
    persistence_sd: PositiveFloat = Field(0.05, description="Of its normal prior.")
    max_persistence: float = Field(1.0, gt=0, le=1, description="Bound on its absolute value.")
    variance_shape: PositiveFloat = Field(3.0, description="Inverse-gamma shape, innovations.")
    variance_scale: PositiveFloat = Field(0.1, description="Inverse-gamma scale, innovations.")
    offset: float = Field(0.0, ge=0, description="Added to each squared shock, as some papers do.")
    likelihood: Literal["exact", "mixture"] = Field(
        "exact", description="`mixture` is the papers' approximation, which discounts outliers."
    )

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        if abs(self.persistence_mean) - self.max_persistence > 100 * self.persistence_sd:
            raise ValueError("`persistence_mean` lies far beyond `max_persistence`")
        return self

    def numbers(self) -> Ar1Prior:
        return (
            self.persistence_mean, self.persistence_sd, self.max_persistence,
            self.variance_shape, self.variance_scale,
        )  # fmt: skip


class Ar1LevelPrior(Ar1VolatilityPrior):
    level_variance: PositiveFloat = Field(
        10.0, description="Of the mean log-variance, around the log AR(4) residual variance."
    )


class Ar1Volatility(Volatility):
    """The mean is zero unless the prior has a `level_variance`.

    Only the shocks in `rows` (default: all) have a path; the others keep a variance of one.
    """

    def __init__(self, panel: Panel, prior: Ar1VolatilityPrior, rows: Array | None = None) -> None:
        super().__init__(panel)
        self.prior = prior
        self.rows = np.arange(panel.size) if rows is None else rows
        self.level_variance = prior.level_variance if isinstance(prior, Ar1LevelPrior) else 0.0
        self.level_mean = np.log(panel.ar_variances) * bool(self.level_variance)
        self.stored = {
            "log_variance": ("date", "shock"),
            "persistence": ("shock",),
            "volatility_variance": ("shock",),
        }
        if self.level_variance:
            self.stored["volatility_level"] = ("shock",)
        self.row_keys = tuple(self.stored)

    def _state(self, persistence: Array, variance: Array, level: Array, rng: Generator) -> State:
        """A state with these parameters, and paths drawn from their law."""
        constant = ~np.isin(np.arange(self.panel.size), self.rows)
        persistence[constant] = variance[constant] = 0.0
        first = rng.normal(0.0, np.sqrt(variance / (1.0 - persistence**2)))
        rest = _simulate(first, persistence, variance, self.panel.periods - 1, rng)
        return {
            "log_variance": np.column_stack([first, rest.T]).copy() + level[:, None],
            "persistence": persistence,
            "volatility_variance": variance,
            "volatility_level": level,
        }

    def start(self, rng: Generator) -> State:
        size = self.panel.size
        persistence = rng.uniform(0.6, 0.9, size) * self.prior.max_persistence
        return self._state(persistence, rng.uniform(0.02, 0.1, size), self.level_mean.copy(), rng)

    def draw_prior(self, rng: Generator) -> State:
        mean, sd, bound, shape, scale = self.prior.numbers()
        size = self.panel.size
        persistence = [draw_truncated_normal(rng, mean, sd, -bound, bound) for _ in range(size)]
        level = rng.normal(self.level_mean, np.sqrt(self.level_variance))
        return self._state(np.array(persistence), scale / rng.gamma(shape, size=size), level, rng)

    def log_variance(self, state: State) -> Array:
        return state["log_variance"]

    def level_terms(self, state: State) -> tuple[Array, Array]:
        """How the density of the paths of `rows` changes with their level."""
        keys = ("log_variance", "persistence", "volatility_variance")
        return level_terms(*(state[key][self.rows] for key in keys))

    def draw(self, state: State, squares: Array, rng: Generator) -> None:
        rows, prior = self.rows, self.prior.numbers()
        persistence, variance = state["persistence"][rows], state["volatility_variance"][rows]
        paths, squares = state["log_variance"][rows], squares[rows]
        squares += self.prior.offset
        if self.level_variance:
            level = state["volatility_level"][rows, None]
            paths -= level
            squares *= np.exp(-level)
        if self.prior.likelihood == "mixture":
            draw_mixture_paths(rng, np.log(squares + _NOT_ZERO), persistence, variance, paths)
        else:
            move_paths(rng, squares, prior, True, _STRETCHES, persistence, variance, paths)
        draw_ar1_parameters(rng, paths, prior, persistence, variance)
        state["log_variance"][rows] = paths + level if self.level_variance else paths
        state["persistence"][rows], state["volatility_variance"][rows] = persistence, variance
        if self.level_variance:
            self._draw_level(state, rng)

    def _draw_level(self, state: State, rng: Generator) -> None:
        curvature, slope = self.level_terms(state)
        precision = curvature + 1.0 / self.level_variance
        mean = (slope + self.level_mean[self.rows] / self.level_variance) / precision
        state["volatility_level"][self.rows] = rng.normal(mean, precision**-0.5)

    def log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        return path_at(draws, "log_variance", dates)

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        level = draws["volatility_level"] if self.level_variance else 0.0
        last = path_at(draws, "log_variance", slice(-1, None))[:, 0] - level
        steps = _simulate(last, draws["persistence"], draws["volatility_variance"], horizon, rng)
        return np.asarray(steps + level).swapaxes(0, 1)

    def parameters(self) -> dict[str, View]:
        labels = [self.panel.names[i] for i in self.rows]

        def view(key: str, units: Array | float = 0.0) -> View:
            return View(labels, lambda draws: (draws[key] + units)[:, self.rows])

        views = {key: view(key) for key in ("persistence", "volatility_variance")}
        if self.level_variance:
            views["volatility_level"] = view("volatility_level", 2.0 * np.log(self.panel.scale))
        return views


def _simulate(
    last: Array, persistence: Array, variance: Array, steps: int, rng: Generator
) -> Array:
    """The `steps` values after `last`, with time first."""
    paths = rng.standard_normal((steps, *last.shape)) * np.sqrt(variance)
    for values in paths:
        values += persistence * last
        last = values
    return np.asarray(paths)
