"""A VAR whose whole covariance has one volatility (Carriero, Clark and Marcellino, 2016)."""

import math
from typing import Literal

import numpy as np
from numpy.random import Generator
from pydantic import Field, PositiveFloat

from svcli.arrays import Array
from svcli.models.core.citations import CARRIERO_CLARK_MARCELLINO_COMMON
from svcli.models.core.wishart_var import WishartVar
from svcli.parts.base import Rates, Step
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.covariance.wishart import CovariancePrior, WishartImpact
from svcli.parts.draws import Draws, View
from svcli.parts.priors.conjugate import ConjugablePrior
from svcli.parts.priors.kernels.normal_wishart import LEAST_TIGHTNESS
from svcli.parts.priors.long_run import MeanPriors
from svcli.parts.state import State
from svcli.parts.volatility.common import CommonVolatility, CommonVolatilityPrior
from svcli.spec.schema import Spec

_LEVEL_STEPS = 2


class CommonCoefficientPrior(ConjugablePrior):
    type: Literal["horseshoe", "minnesota", "conjugate"] = Field(
        "conjugate", description="`conjugate` scales with the covariance, and is drawn with it."
    )


class CommonCovariancePrior(CovariancePrior):
    scale: PositiveFloat | None = Field(  # type: ignore[assignment]
        None, description="Its mean, in AR(4) residual variances; default: (n + 1) / weight + 1."
    )


class CommonPriors(MeanPriors):
    coefficients: CommonCoefficientPrior = Field(default_factory=CommonCoefficientPrior)
    covariance: CommonCovariancePrior = Field(default_factory=CommonCovariancePrior)
    volatility: CommonVolatilityPrior = Field(default_factory=CommonVolatilityPrior)


class CommonSpec(Spec):
    priors: CommonPriors = Field(default_factory=CommonPriors)


class CommonImpact(WishartImpact):
    def least_variances(self, matrices: Array) -> Array:
        """The shocks share a variance, and so their floors. The order then plays no part."""
        each = super().least_variances(matrices)
        return np.broadcast_to(each.mean(axis=-1, keepdims=True), each.shape)


class CommonVolatilityVar(WishartVar):
    """VAR whose residual covariance is a constant matrix times one stochastic volatility."""

    schema = CommonSpec
    citations = (CARRIERO_CLARK_MARCELLINO_COMMON,)
    spec: CommonSpec

    def assemble(self) -> None:
        """The data cannot tell the covariance's size from the volatility's, so the prior sets it.

        The default `scale` puts the precisions' prior mean at that of the AR(4) residuals.
        """
        panel, priors, weight = self.panel, self.spec.priors, self.spec.priors.covariance.weight
        scale = priors.covariance.scale or (panel.size + 1) / weight + 1
        self.impact = CommonImpact(panel, CovariancePrior(weight=weight, scale=scale))
        self.volatility = CommonVolatility(panel, priors.volatility)
        self.assemble_mean(priors, priors.coefficients, self.impact, constant=False)
        self.covariance = ImpactCovariance(self.impact, self.volatility, self.spec.errors)

    def steps(self) -> list[Step]:
        return [*super().steps(), self.draw_level]

    def _scaled_prior(self, state: State, change: float) -> float:
        """The log density of what `draw_level` rescales, with the Jacobian."""
        size, impact = self.panel.size, state[self.impact].matrix * math.exp(0.5 * change)
        jacobian = -0.5 * size * (size + 1) * change
        if not self.conjugate:
            return self.impact.log_density(impact) + jacobian
        prior, own = self.conjugate.prior, state[self.conjugate]
        tightness = own.tightness.copy()
        tightness[prior.estimated] *= math.exp(0.5 * change)
        if (tightness[prior.estimated] <= LEAST_TIGHTNESS).any():
            return -math.inf
        density = prior.log_density(own.coefficients, impact, tightness)
        return density + prior.log_hyperprior(tightness) + jacobian

    def draw_level(self, state: State, rng: Generator) -> Rates:
        """Our addition: Metropolis steps in d, which is added to the log-variance.

        The covariance is divided by exp(d), so the likelihood stays. An estimated tightness is
        multiplied by exp(d / 2), so the coefficients' prior nearly does.
        """
        curvature, slope = self.volatility.shift_terms(state[self.volatility])
        degrees = self.impact.degrees
        if self.conjugate and 0 not in self.conjugate.prior.estimated:
            degrees += self.panel.size * self.panel.lags
        step = 2.4 / math.sqrt(curvature + 0.5 * self.panel.size * (degrees + 1.0))
        change, density, accepted = 0.0, self._scaled_prior(state, 0.0), 0
        for _ in range(_LEVEL_STEPS):
            new = change + step * rng.standard_normal()
            new_density = self._scaled_prior(state, new) - new * (slope + 0.5 * curvature * new)
            if new_density - density > -rng.standard_exponential():
                change, density, accepted = new, new_density, accepted + 1
        self.volatility.shift(state[self.volatility], change)
        state[self.impact].matrix *= math.exp(0.5 * change)
        if self.conjugate:
            state[self.conjugate].tightness[self.conjugate.prior.estimated] *= math.exp(change / 2)
        return {"volatility_level": accepted / _LEVEL_STEPS}

    def parameters(self) -> dict[str, View]:
        """The covariance is that of a date whose log-variance is at its average."""
        views = super().parameters()
        plain = views["covariance"]

        def read(draws: Draws) -> Array:
            return np.asarray(plain.read(draws) * np.exp(self.volatility.drawn_levels(draws)[:, 0]))

        return views | {"covariance": View(plain.labels, read)}
