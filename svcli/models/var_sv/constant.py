"""VARs with AR(1) stochastic volatility: order invariant, and triangular (Chan, Koop and Yu)."""

from typing import Any

import numpy as np
from pydantic import Field

from svcli import limits
from svcli.errors import InputError
from svcli.models.core.citations import CHAN_KOOP_YU, COGLEY_SARGENT
from svcli.models.core.model import Model
from svcli.parts.base import Step
from svcli.parts.covariance.free_impact import FreeImpact, Unrestricted
from svcli.parts.covariance.scaled_impact import ScaledImpact, ScaledImpactPrior
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.covariance.triangular_impact import TriangularImpact, TriangularPrior
from svcli.parts.covariance.unrestricted import UnrestrictedCovariance
from svcli.parts.mean.choice import choose_mean
from svcli.parts.mean.lags import LagMean
from svcli.parts.priors.long_run import MeanPriors
from svcli.parts.volatility.ar1 import Ar1LevelPrior, Ar1Volatility, Ar1VolatilityPrior
from svcli.spec.schema import ModelChoice, Spec


class OrderInvariantChoice(ModelChoice):
    volatilities: int | None = Field(
        None, ge=1, description="Only the shocks of the first m variables, as written, vary."
    )


class OrderInvariantPriors(MeanPriors):
    impact: ScaledImpactPrior = Field(default_factory=ScaledImpactPrior)
    volatility: Ar1VolatilityPrior = Field(default_factory=Ar1VolatilityPrior)


class OrderInvariantSpec(Spec):
    model: OrderInvariantChoice
    priors: OrderInvariantPriors = Field(default_factory=OrderInvariantPriors)


class FreeImpactVar(Model):
    """What the VARs share whose B0 is unrestricted, constant or drifting."""

    citations = (CHAN_KOOP_YU,)
    schemes = ("heteroskedasticity", "cholesky")
    mean: LagMean
    covariance: UnrestrictedCovariance

    def assemble_with(
        self,
        impact: Unrestricted[Any],
        priors: MeanPriors,
        volatility: Ar1VolatilityPrior,
        varying: int,
    ) -> None:
        """The shocks of the first `varying` variables have a volatility."""
        varies = self.panel.order < varying
        classes = 2 * self.panel.blocks + varies
        paths = Ar1Volatility(self.panel, volatility, np.flatnonzero(varies))
        self.mean = choose_mean(self.panel, self.spec.model.mean, priors)
        self.covariance = UnrestrictedCovariance(impact, paths, self.spec.errors, classes)

    def steps(self) -> list[Step]:
        """Their section 4.3, between a permutation of the rows and a move of their scales."""
        return [self.covariance.draw_row_permutation, *super().steps()]


class OrderInvariantVar(FreeImpactVar):
    """VAR with stochastic volatility whose results do not depend on the variables' order."""

    schema = OrderInvariantSpec
    most_exogenous_blocks = limits.MAX_VARIABLES
    spec: OrderInvariantSpec

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        count = self.spec.model.volatilities or panel.size
        if count > panel.size:
            raise InputError(f"`volatilities` is {count}, but there are {panel.size} variables.")
        if count < panel.size - 1:
            self.notices.append(
                f"The {panel.size - count} shocks with constant variance cannot be told apart by "
                "heteroskedasticity: their responses reflect the prior. The reduced form is sound."
            )
        kind = ScaledImpact if priors.impact.scale_variance else FreeImpact
        self.assemble_with(kind(panel, priors.impact), priors, priors.volatility, count)


class TriangularPriors(MeanPriors):
    impact: TriangularPrior = Field(default_factory=TriangularPrior)
    volatility: Ar1LevelPrior = Field(default_factory=Ar1LevelPrior)


class TriangularSpec(Spec):
    priors: TriangularPriors = Field(default_factory=TriangularPriors)


class TriangularVar(Model):
    """VAR with stochastic volatility and a triangular impact matrix, as most papers use."""

    schema = TriangularSpec
    most_exogenous_blocks = 1
    citations = (COGLEY_SARGENT, CHAN_KOOP_YU)
    spec: TriangularSpec

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        self.mean = choose_mean(panel, self.spec.model.mean, priors)
        self.covariance = ImpactCovariance(
            TriangularImpact(panel, priors.impact),
            Ar1Volatility(panel, priors.volatility),
            self.spec.errors,
        )
