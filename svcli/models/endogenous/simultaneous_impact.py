"""Effect, feedback and a triangular economy (Carriero, Clark and Marcellino, equations 1 and 2).

With d the inverse sds of the economic shocks, and uncertainty last,

    B0_t = [[A, -A effect], [-(feedback d_t) A, 1 + (feedback d_t) A effect]],

whose determinant is one.
"""

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.endogenous.kernels.ridge import slide
from svcli.models.endogenous.kernels.simultaneous import (
    LinkPrior,
    Links,
    draw_effect,
    draw_feedback,
    draw_impact,
    feature_moments,
)
from svcli.models.endogenous.observed_volatility import ObservedVolatility
from svcli.parts.base import ALL, Dates, Draws, State, UnitDiagonalImpact, View, stored_view
from svcli.parts.covariance.triangular_impact import TriangularImpact, TriangularPrior
from svcli.spec.section import Section

_LINK_KEYS = ("impact", "effect", "feedback", "uncertainty_variance", "volatility_level")
_SCALE_SHARE = 0.1


class UncertaintyPrior(Section):
    effect_variance: PositiveFloat = Field(
        100.0, description="Of each effect, in AR(4) residual variances over the uncertainty's."
    )
    feedback_variance: PositiveFloat = Field(
        1.0, description="Of each feedback, in variances of the uncertainty shock."
    )
    variance_shape: PositiveFloat = Field(
        1.0, description="Inverse-gamma shape of the uncertainty shock's variance."
    )
    variance_scale: PositiveFloat | None = Field(
        None,
        description="Its scale; default: a tenth of the uncertainty's AR(4) residual variance.",
    )


def links_of(state: Draws) -> Links:
    """The state's own arrays, which the kernels change in place."""
    return Links(*(state[key] for key in _LINK_KEYS))


def economic_rows(impact: Array, effect: Array) -> Array:
    """[A, -A effect], for one state or a batch."""
    return np.concatenate([impact, -impact @ effect[..., None]], axis=-1)


class SimultaneousImpact(UnitDiagonalImpact):
    """`free` names those of `effect` and `feedback` that are not held at zero."""

    def __init__(
        self,
        volatility: ObservedVolatility,
        triangle: TriangularPrior,
        prior: UncertaintyPrior,
        free: tuple[str, ...],
    ) -> None:
        super().__init__(volatility.whole)
        self.volatility, self.free = volatility, free
        self.triangle = TriangularImpact(volatility.panel, triangle)
        variances = self.panel.ar_variances
        self.prior = LinkPrior(
            self.triangle.base_variances,
            prior.effect_variance * variances[:-1] / variances[-1],
            prior.feedback_variance * ("feedback" in free),
            prior.variance_shape,
            prior.variance_scale or _SCALE_SHARE * float(variances[-1]),
            volatility.level_mean,
            volatility.level_variance,
            volatility.floor,
        )
        self.stored = {
            "impact": ("economic_shock", "economic"),
            "effect": ("economic",),
            "feedback": ("economic",),
            "uncertainty_variance": ("uncertainty",),
        }
        names = self.panel.names
        self.coordinates = {"economic_shock": names[:-1], "uncertainty": names[-1:]}

    def _state(self, effect: Array, ratios: Array, variance: float) -> State:
        return {
            "effect": effect if "effect" in self.free else np.zeros(effect.size),
            "feedback": ratios * np.sqrt(variance),
            "uncertainty_variance": np.array([variance]),
        }

    def start(self, rng: Generator) -> State:
        size = self.panel.size - 1
        ratios = rng.normal(0.0, np.sqrt(min(self.prior.feedback_variance, 1.0 / size)), size)
        variance = self.panel.ar_variances[-1] / (1.0 + ratios @ ratios)
        return self.triangle.start(rng) | self._state(np.zeros(size), ratios, variance)

    def draw_prior(self, rng: Generator) -> State:
        prior = self.prior
        effect = rng.normal(0.0, np.sqrt(prior.effect_variances))
        ratios = rng.normal(0.0, np.sqrt(prior.feedback_variance), effect.size)
        variance = prior.scale / rng.gamma(prior.shape)
        return self.triangle.draw_prior(rng) | self._state(effect, ratios, variance)

    def matrix(self, state: State) -> Array:
        rows, size = economic_rows(state["impact"], state["effect"]), self.panel.size
        if "feedback" not in self.free:
            return np.vstack([rows, np.eye(size)[-1]])[:, :, None]
        matrix = np.empty((size, size, self.panel.periods))
        matrix[:-1] = rows[:, :, None]
        matrix[-1] = (rows.T * -state["feedback"]) @ self.volatility.inverse_sd(state)
        matrix[-1, -1] += 1.0
        return matrix

    def economic_shocks(self, state: State) -> Array:
        """Not standardized, (n, T)."""
        return np.asarray(economic_rows(state["impact"], state["effect"]) @ state["residuals"])

    def draw(self, state: State, precision: Array, rng: Generator) -> None:
        """Exact draws of each link, then moves along the ridge, which shift the log-variances."""
        inverse_sd, links = np.sqrt(precision[:-1]), links_of(state)
        moments = feature_moments(state["residuals"], inverse_sd)
        if self.panel.size > 2:
            draw_impact(rng, moments, self.prior, links)
        if "effect" in self.free:
            draw_effect(rng, moments, self.prior, links)
        draw_feedback(rng, moments, self.panel.periods, self.prior, links)
        if len(self.free) == 2:
            before = links.level.copy()
            slide(rng, moments, inverse_sd, self.prior, links)
            state["log_variance"] += (links.level - before)[:, None]

    def matrices(self, draws: Draws, dates: Dates = ALL) -> Array:
        rows = economic_rows(draws["impact"], draws["effect"])
        inverse_sd = 1.0 / self.volatility.economic_sds(draws, dates)
        last = np.eye(self.panel.size)[-1] - (draws["feedback"][:, None] * inverse_sd) @ rows
        return np.concatenate([rows[:, None].repeat(last.shape[1], 1), last[:, :, None]], axis=2)

    def parameters(self) -> dict[str, View]:
        names, scale = self.panel.names, self.panel.scale[:-1]
        views = {
            "effect": View(names[:-1], lambda draws: draws["effect"] * scale),
            "feedback": stored_view("feedback", names[:-1]),
        }
        variance = {"uncertainty_variance": stored_view("uncertainty_variance", names[-1:])}
        return {name: views[name] for name in self.free} | variance | self.triangle.parameters()
