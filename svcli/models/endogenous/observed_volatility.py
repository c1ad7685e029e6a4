"""Variances that are observed uncertainty times an idiosyncratic part.

Carriero, Clark and Marcellino, equations 3 and 4.
"""

from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.endogenous.kernels.feedback_paths import draw_feedback_paths
from svcli.parts.base import Rates
from svcli.parts.draws import ALL, Dates, Draws, View
from svcli.parts.panel import Panel
from svcli.parts.volatility.ar1 import Ar1LevelPrior, Ar1State, Ar1Volatility
from svcli.parts.volatility.fat_tails import SCALES
from svcli.parts.volatility.kernels.ar1_parameters import draw_ar1_parameters


class ObservedVolatilityPrior(Ar1LevelPrior):
    persistence_mean: float = Field(0.99, gt=-1, le=1, description="Of its normal prior.")
    persistence_sd: PositiveFloat = Field(0.1, description="Of its normal prior.")
    offset: float = Field(0.0, ge=0, le=0, description="None: the shocks' signs count here.")
    likelihood: Literal["exact"] = Field("exact", description="No other in this model.")


class ObservedVolatility(Ar1Volatility):
    """Log uncertainty is the last variable of `whole`, and `economy` is the panel of the others.

    Its log-variances are the economic shocks' idiosyncratic part alone, ln h.
    """

    def __init__(self, whole: Panel, economy: Panel, prior: ObservedVolatilityPrior) -> None:
        super().__init__(economy, prior, dim="economic")
        self.whole, self.coordinates = whole, {"economic": economy.names}
        self.level_mean = self.level_mean - self.observed.mean()

    @property
    def observed(self) -> Array:
        """ln m at the modelled dates."""
        return self.whole.values[self.whole.first :, -1]

    def idiosyncratic_sds(self, draws: Draws, dates: Dates = ALL) -> Array:
        """(D, dates, n), with the scales of any fat tails."""
        scales = draws[SCALES][:, dates] if SCALES in draws else 1.0
        return np.asarray(np.sqrt(np.exp(draws["log_variance"][:, dates]) * scales))

    def economic_sds(self, draws: Draws, dates: Dates = ALL) -> Array:
        """The same at the uncertainty that was observed."""
        common = np.exp(0.5 * self.observed[dates, None])
        return np.asarray(self.idiosyncratic_sds(draws, dates) * common)

    def draw_with_feedback(
        self,
        own: Ar1State,
        shocks: Array,
        squared_scales: Array | float,
        surprise: Array,
        ratios: Array,
        rng: Generator,
    ) -> Rates:
        """As `draw`, times N(`surprise` - `ratios` @ standardized shocks; 0, 1) at each date.

        That factor is uncertainty's equation, in units of its shock's sd. The `shocks` (n, T)
        are not standardized. The paper moves one date at a time; we move whole paths.
        """
        level = own.level[:, None]
        paths, law = own.paths - level, (self.prior.numbers(), own.persistence, own.variance)
        known = np.exp(self.observed + level) * squared_scales
        signed, offsets = shocks / np.sqrt(known), self.floor[:, None] / known
        moves = draw_feedback_paths(rng, signed, offsets, surprise, ratios, *law, paths)
        persistence = draw_ar1_parameters(rng, paths, *law)
        own.paths = paths + level
        self._draw_level(own, rng)
        return {
            "volatility_paths": moves[0],
            "volatility_variance": moves[1],
            "persistence": persistence,
        }

    def paths(self) -> dict[str, View]:
        """The two factors of each economic shock's sd."""

        def observed(draws: Draws) -> Array:
            return np.tile(np.exp(0.5 * self.observed)[:, None], (len(draws["persistence"]), 1, 1))

        def idiosyncratic(draws: Draws) -> Array:
            return np.asarray(np.exp(0.5 * draws["log_variance"]) * self.panel.scale)

        return {
            "uncertainty": View(self.whole.names[-1:], observed),
            "idiosyncratic": View(self.panel.names, idiosyncratic),
        }
