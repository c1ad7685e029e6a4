"""Variances that are observed uncertainty times an idiosyncratic part.

Carriero, Clark and Marcellino, equations 3 and 4.
"""

from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.endogenous.kernels.feedback_paths import draw_feedback_paths
from svcli.parts.base import ALL, Dates, Draws, State, View
from svcli.parts.panel import Panel
from svcli.parts.volatility.ar1 import Ar1LevelPrior, Ar1Volatility
from svcli.parts.volatility.fat_tails import SCALES, FatTails
from svcli.parts.volatility.kernels.ar1_parameters import draw_ar1_parameters


class ObservedVolatilityPrior(Ar1LevelPrior):
    persistence_mean: float = Field(0.99, gt=-1, le=1, description="Of its normal prior.")
    persistence_sd: PositiveFloat = Field(0.1, description="Of its normal prior.")
    offset: float = Field(0.0, ge=0, le=0, description="None: the shocks' signs count here.")
    likelihood: Literal["exact"] = Field("exact", description="No other in this model.")


class ObservedVolatility(Ar1Volatility):
    """Log uncertainty is the last variable of `whole`, and `economy` is the panel of the others.

    The state's `log_variance`, like `forward`, is the idiosyncratic part alone, ln h. The last
    shock is the uncertainty's own, with the constant `uncertainty_variance`.
    """

    def __init__(self, whole: Panel, economy: Panel, prior: ObservedVolatilityPrior) -> None:
        super().__init__(economy, prior)
        self.whole, self.floor = whole, prior.floor_variances(economy)
        self.level_mean = self.level_mean - self.observed.mean()
        self.stored = {key: (*dims[:-1], "economic") for key, dims in self.stored.items()}
        self.coordinates = {"economic": economy.names}

    @property
    def observed(self) -> Array:
        """ln m at the modelled dates."""
        return self.whole.values[self.whole.first :, -1]

    def log_variance(self, state: State) -> Array:
        every = np.empty((self.whole.size, self.whole.periods))
        np.add(state["log_variance"], self.observed, out=every[:-1])
        every[-1] = np.log(state["uncertainty_variance"])
        return every

    def inverse_sd(self, state: State) -> Array:
        """Of the economic shocks, (n, T)."""
        variances = np.exp(state["log_variance"] + self.observed) * state.get(SCALES, 1.0)
        return np.asarray(1.0 / np.sqrt(variances))

    def idiosyncratic_sds(self, draws: Draws, dates: Dates = ALL) -> Array:
        """(D, dates, n), with the scales of any fat tails."""
        scales = draws[SCALES][:, dates] if SCALES in draws else 1.0
        return np.asarray(np.sqrt(np.exp(draws["log_variance"][:, dates]) * scales))

    def economic_sds(self, draws: Draws, dates: Dates = ALL) -> Array:
        """The same at the uncertainty that was observed."""
        common = np.exp(0.5 * self.observed[dates, None])
        return np.asarray(self.idiosyncratic_sds(draws, dates) * common)

    def draw_scales(self, tails: FatTails, state: State, shocks: Array, rng: Generator) -> None:
        """Scales proposed as without feedback, which the uncertainty's equation may refuse."""
        inverse_sd, scales = self.inverse_sd(state), state[SCALES]
        standardized, squares = shocks * inverse_sd, shocks**2 + self.floor[:, None]
        proposals = tails.draw_scales(state, squares * inverse_sd**2 * scales, rng)
        changes = state["feedback"][:, None] * standardized * (np.sqrt(scales / proposals) - 1.0)
        gap = state["residuals"][-1] - state["feedback"] @ standardized
        for row, proposal, change in zip(scales, proposals, changes, strict=True):
            gain = change * (gap - 0.5 * change) / state["uncertainty_variance"]
            accepted = -rng.standard_exponential(len(row)) < gain
            row[accepted] = proposal[accepted]
            gap -= change * accepted
        tails.draw_parameter(state, rng)

    def draw(self, state: State, squares: Array, rng: Generator) -> None:
        raise TypeError("The shocks' squares are not enough under feedback: use `draw_given`.")

    def draw_given(self, state: State, shocks: Array, rng: Generator) -> None:
        """Given the economic `shocks` (n, T), not standardized, and the uncertainty's residual."""
        level, sd = state["volatility_level"][:, None], np.sqrt(state["uncertainty_variance"])
        paths = state["log_variance"] - level
        law = self.prior.numbers(), state["persistence"], state["volatility_variance"]
        known = np.exp(self.observed + level) * state.get(SCALES, 1.0)
        signed, offsets = shocks / np.sqrt(known), self.floor[:, None] / known
        surprise = state["residuals"][-1] / sd
        draw_feedback_paths(rng, signed, offsets, surprise, state["feedback"] / sd, *law, paths)
        draw_ar1_parameters(rng, paths, *law)
        state["log_variance"] = paths + level
        self._draw_level(state, rng)

    def log_variances(self, draws: Draws, dates: Dates = ALL) -> Array:
        economic = super().log_variances(draws, dates) + self.observed[dates, None]
        own = np.log(draws["uncertainty_variance"])[:, None]
        return np.concatenate([economic, own.repeat(economic.shape[1], axis=1)], axis=2)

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
