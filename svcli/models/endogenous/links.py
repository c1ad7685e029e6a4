"""Effect, feedback and a triangular economy (Carriero, Clark and Marcellino, equations 1 and 2).

With d the inverse sds of the economic shocks, and uncertainty last,

    B0_t = [[A, -A effect], [-(feedback d_t) A, 1 + (feedback d_t) A effect]],

whose determinant is one.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.endogenous.kernels.ridge import slice_ratios
from svcli.models.endogenous.kernels.simultaneous import (
    LinkPrior,
    Links,
    draw_effect,
    draw_feedback,
    draw_impact,
    feature_moments,
)
from svcli.models.endogenous.observed_volatility import ObservedVolatility
from svcli.parts.base import Part
from svcli.parts.covariance.impact import MatrixState
from svcli.parts.covariance.triangular_impact import TriangularImpact, TriangularPrior
from svcli.parts.draws import View, stored_view
from svcli.parts.state import Layout, slot
from svcli.parts.volatility.ar1 import Ar1State
from svcli.spec.section import Section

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


@dataclass
class LinkState:
    impact: Array = slot("impact", "economic_shock", "economic")  # A
    effect: Array = slot("effect", "economic")
    feedback: Array = slot("feedback", "economic")
    variance: Array = slot("uncertainty_variance", "uncertainty")  # of its own shock

    def links(self, level: Array) -> Links:
        """These very arrays, which the kernels change in place."""
        return Links(self.impact, self.effect, self.feedback, self.variance, level)


def economic_rows(impact: Array, effect: Array) -> Array:
    """[A, -A effect], for one state or a batch."""
    return np.concatenate([impact, -impact @ effect[..., None]], axis=-1)


class SimultaneousLinks(Part[LinkState]):
    """`free` names those of `effect` and `feedback` that are not held at zero."""

    def __init__(
        self,
        volatility: ObservedVolatility,
        triangle: TriangularPrior,
        prior: UncertaintyPrior,
        free: tuple[str, ...],
    ) -> None:
        super().__init__(volatility.whole, Layout(LinkState))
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
        names = self.panel.names
        self.coordinates = {"economic_shock": names[:-1], "uncertainty": names[-1:]}

    def _state(
        self, triangle: MatrixState, effect: Array, ratios: Array, variance: float
    ) -> LinkState:
        effect = effect if "effect" in self.free else np.zeros(effect.size)
        return LinkState(triangle.matrix, effect, ratios * np.sqrt(variance), np.array([variance]))

    def start(self, rng: Generator) -> LinkState:
        size = self.panel.size - 1
        ratios = rng.normal(0.0, np.sqrt(min(self.prior.feedback_variance, 1.0 / size)), size)
        variance = self.panel.ar_variances[-1] / (1.0 + ratios @ ratios)
        return self._state(self.triangle.start(rng), np.zeros(size), ratios, variance)

    def draw_prior(self, rng: Generator) -> LinkState:
        prior = self.prior
        effect = rng.normal(0.0, np.sqrt(prior.effect_variances))
        ratios = rng.normal(0.0, np.sqrt(prior.feedback_variance), effect.size)
        variance = prior.scale / rng.gamma(prior.shape)
        return self._state(self.triangle.draw_prior(rng), effect, ratios, variance)

    def draw(
        self,
        own: LinkState,
        volatility: Ar1State,
        residuals: Array,
        inverse_sd: Array,
        rng: Generator,
    ) -> None:
        """A and the effect are each normal, and the feedback and variance normal-inverse-gamma.

        We then slice-sample along the ridge between effect and feedback, which shifts the levels of
        the `volatility`. `residuals` are (n + 1, T), and the economic shocks' `inverse_sd` (n, T).
        """
        links, moments = own.links(volatility.level), feature_moments(residuals, inverse_sd)
        if self.panel.size > 2:
            draw_impact(rng, moments, self.prior, links)
        if "effect" in self.free:
            draw_effect(rng, moments, self.prior, links)
        draw_feedback(rng, moments, self.panel.periods, self.prior, links)
        if len(self.free) == 2:
            before = links.level.copy()
            slice_ratios(rng, moments, inverse_sd, self.prior, links)
            volatility.paths += (links.level - before)[:, None]

    def parameters(self) -> dict[str, View]:
        names, scale = self.panel.names, self.panel.scale[:-1]
        views = {
            "effect": View(names[:-1], lambda draws: draws["effect"] * scale),
            "feedback": stored_view("feedback", names[:-1]),
        }
        variance = {"uncertainty_variance": stored_view("uncertainty_variance", names[-1:])}
        return {name: views[name] for name in self.free} | variance | self.triangle.parameters()
