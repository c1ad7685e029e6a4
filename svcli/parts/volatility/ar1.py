"""Independent stationary AR(1) log-variances (Chan, Koop and Yu, equation 3)."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat, model_validator

from svcli.arrays import Array
from svcli.numerics.random.scalar_draws import draw_truncated_normal
from svcli.parts.base import Rates
from svcli.parts.draws import ALL, Dates, Draws, View, path_at
from svcli.parts.panel import Panel
from svcli.parts.priors.units import FlooredPrior
from svcli.parts.state import Layout, slot
from svcli.parts.volatility.base import Volatility
from svcli.parts.volatility.kernels.ar1_parameters import Ar1Prior, draw_ar1_parameters, level_terms
from svcli.parts.volatility.kernels.ar1_paths import move_paths
from svcli.parts.volatility.kernels.mixture import draw_mixture_paths

_NOT_ZERO = 1e-30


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


@dataclass
class Ar1State:
    paths: Array = slot("log_variance", "{shock}", "date")
    persistence: Array = slot("persistence", "{shock}")
    variance: Array = slot("volatility_variance", "{shock}")  # of the innovations
    level: Array = slot("volatility_level", "{shock}")


class LevelTerms(NamedTuple):
    """Adding d to a path of `rows` changes its log density by -slope d - curvature d^2 / 2."""

    rows: Array
    curvature: Array
    slope: Array


class Ar1Volatility(Volatility[Ar1State]):
    """The mean is zero unless the prior has a `level_variance`.

    Only the shocks in `rows` (default: all) have a path; the others keep a variance of one.
    """

    moves = 3, 0  # interweavings, and moves of the persistence alone

    def __init__(
        self, panel: Panel, prior: Ar1VolatilityPrior, rows: Array | None = None, dim: str = "shock"
    ) -> None:
        self.level_variance = prior.level_variance if isinstance(prior, Ar1LevelPrior) else 0.0
        super().__init__(
            panel, Layout(Ar1State, () if self.level_variance else ["level"], shock=dim)
        )
        self.prior, self.floor, self.dim = prior, prior.floor_variances(panel), dim
        self.count, self.rows = panel.size, np.arange(panel.size) if rows is None else rows
        self.level_mean = np.log(panel.ar_variances) * bool(self.level_variance)

    def _state(self, persistence: Array, variance: Array, level: Array, rng: Generator) -> Ar1State:
        """A state with these parameters, and paths drawn from their law."""
        constant = ~np.isin(np.arange(self.count), self.rows)
        persistence[constant] = variance[constant] = 0.0
        first = rng.normal(0.0, np.sqrt(variance / (1.0 - persistence**2)))
        rest = _simulate(first, persistence, variance, self.panel.periods - 1, rng)
        paths = np.column_stack([first, rest.T]).copy() + level[:, None]
        return Ar1State(paths, persistence, variance, level)

    def start(self, rng: Generator) -> Ar1State:
        size = self.count
        persistence = rng.uniform(0.6, 0.9, size) * self.prior.max_persistence
        return self._state(persistence, rng.uniform(0.02, 0.1, size), self.level_mean.copy(), rng)

    def draw_prior(self, rng: Generator) -> Ar1State:
        mean, sd, bound, shape, scale = self.prior.numbers()
        size = self.count
        persistence = [draw_truncated_normal(rng, mean, sd, -bound, bound) for _ in range(size)]
        level = rng.normal(self.level_mean, np.sqrt(self.level_variance))
        return self._state(np.array(persistence), scale / rng.gamma(shape, size=size), level, rng)

    def state_log_variances(self, own: Ar1State) -> Array:
        return own.paths

    def level_terms(self, own: Ar1State) -> LevelTerms:
        known = (values[self.rows] for values in (own.paths, own.persistence, own.variance))
        return LevelTerms(self.rows, *level_terms(*known))

    def draw(self, own: Ar1State, squares: Array, rng: Generator) -> Rates:
        """The paths by leapfrog steps, under the density -(h + square exp(-h)) / 2 at each date.

        Chan, Koop and Yu (appendix B) use a mixture in its place, as `likelihood: mixture` does.
        Given a path, its variance is inverse-gamma and its level normal; its persistence takes a
        Metropolis step for the first date's density. We also interweave variance and path.
        """
        rates, rows, prior = {}, self.rows, self.prior.numbers()
        persistence, variance = own.persistence[rows], own.variance[rows]
        paths, squares = own.paths[rows], squares[rows]
        squares += self.prior.offset
        if self.level_variance:
            level = own.level[rows, None]
            paths -= level
            squares *= np.exp(-level)
        if self.prior.likelihood == "mixture":
            draw_mixture_paths(rng, np.log(squares + _NOT_ZERO), persistence, variance, paths)
        else:
            moves = move_paths(rng, squares, prior, True, *self.moves, persistence, variance, paths)
            rates["volatility_paths"], rates["volatility_variance"] = moves
        rates["persistence"] = draw_ar1_parameters(rng, paths, prior, persistence, variance)
        own.paths[rows] = paths + level if self.level_variance else paths
        own.persistence[rows], own.variance[rows] = persistence, variance
        if self.level_variance:
            self._draw_level(own, rng)
        return rates

    def _draw_level(self, own: Ar1State, rng: Generator) -> None:
        _, curvature, slope = self.level_terms(own)
        precision = curvature + 1.0 / self.level_variance
        mean = (slope + self.level_mean[self.rows] / self.level_variance) / precision
        own.level[self.rows] = rng.normal(mean, precision**-0.5)

    def drawn_log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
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
