"""One log-variance for all shocks (Carriero, Clark and Marcellino, 2016)."""

from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field

from svcli.arrays import Array
from svcli.parts.base import Rates
from svcli.parts.draws import ALL, Dates, Draws, View, stored_view
from svcli.parts.panel import Panel
from svcli.parts.volatility.ar1 import Ar1LevelPrior, Ar1State, Ar1Volatility
from svcli.parts.volatility.kernels.ar1_parameters import draw_ar1_parameters
from svcli.parts.volatility.kernels.common_path import move_common_path

_LABELS = ("common",)
_ROUNDS = 3  # they cost little beside the coefficients, and the innovations' variance needs them


class CommonVolatilityPrior(Ar1LevelPrior):
    likelihood: Literal["exact"] = Field("exact", description="There is no approximation.")
    level_variance: float = Field(
        4.0, ge=0, description="Of the mean log-variance, around zero; 0 is the papers' prior."
    )


class CommonVolatility(Ar1Volatility):
    """Its state has one path, and each of the `members` shocks has that log-variance."""

    def __init__(self, panel: Panel, prior: CommonVolatilityPrior) -> None:
        super().__init__(panel.of_shocks([], _LABELS), prior, dim="common")
        self.panel, self.members, self.floor = panel, panel.size, prior.floor_variances(panel)
        self.coordinates = {"common": _LABELS}

    def state_log_variances(self, own: Ar1State) -> Array:
        return np.repeat(own.paths, self.members, axis=0)

    def draw(self, own: Ar1State, squares: Array, rng: Generator) -> Rates:
        """The path by `move_common_path`, and its parameters as for any AR(1) path."""
        total, moved, turned = (squares + self.prior.offset).sum(axis=0), 0, 0.0
        for _ in range(_ROUNDS):
            level, law = float(own.level[0]), (own.persistence, own.variance)
            path = own.paths - level
            moved += move_common_path(
                rng, total * np.exp(-level), self.members, law[0][0], law[1][0], path[0]
            )
            turned += draw_ar1_parameters(rng, path, self.prior.numbers(), *law)
            own.paths = path + level
        if self.level_variance:
            self._draw_level(own, rng)
        return {"volatility_paths": moved / _ROUNDS, "persistence": turned / _ROUNDS}

    def shift_terms(self, own: Ar1State) -> tuple[float, float]:
        """`shift` changes the state's log density by -slope d - curvature d^2 / 2."""
        if self.level_variance:
            return 1.0 / self.level_variance, float(own.level[0]) / self.level_variance
        _, curvature, slope = self.level_terms(own)
        return float(curvature[0]), float(slope[0])

    def shift(self, own: Ar1State, change: float) -> None:
        """Add d to the path, and to its mean if that is free."""
        own.paths = own.paths + change
        own.level = own.level + change * bool(self.level_variance)

    def drawn_log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        return np.repeat(super().drawn_log_variances(draws, dates), self.members, axis=2)

    def forward(self, draws: Draws, horizon: int, rng: Generator) -> Array:
        return np.repeat(super().forward(draws, horizon, rng), self.members, axis=2)

    def drawn_levels(self, draws: Draws) -> Array:
        """The path's average over the dates, (D, 1, 1)."""
        return np.asarray(draws["log_variance"].mean(axis=1, keepdims=True))

    def parameters(self) -> dict[str, View]:
        return {key: stored_view(key, _LABELS) for key in ("persistence", "volatility_variance")}

    def paths(self) -> dict[str, View]:
        """The factor on all sds, which is one where the log-variance is at its average."""

        def read(draws: Draws) -> Array:
            return np.asarray(np.exp(0.5 * (draws["log_variance"] - self.drawn_levels(draws))))

        return {"common": View(_LABELS, read)}
