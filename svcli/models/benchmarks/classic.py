"""The models that forecasters compare with."""

from typing import Any, Literal

from pydantic import Field

from svcli import limits
from svcli.models.core.citations import CORSELLO, LITTERMAN, PRIMICERI
from svcli.models.core.model import Model
from svcli.models.core.wishart_var import WishartVar
from svcli.parts.covariance.drifting_impact import DriftingImpact, DriftingImpactPrior
from svcli.parts.covariance.impact import IdentityImpact, Impact
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.covariance.triangular_impact import TriangularImpact, TriangularPrior
from svcli.parts.covariance.wishart import (
    CovariancePrior,
    WishartImpact,
)
from svcli.parts.mean.choice import choose_mean
from svcli.parts.priors.coefficients import CoefficientPrior
from svcli.parts.priors.conjugate import ConjugablePrior
from svcli.parts.priors.long_run import MeanPriors
from svcli.parts.volatility.base import UnitVolatility
from svcli.parts.volatility.random_walk import WalkVolatility, WalkVolatilityPrior
from svcli.spec.schema import ModelChoice, Spec


class MinnesotaPrior(CoefficientPrior):
    type: Literal["horseshoe", "minnesota"] = Field(
        "minnesota", description="With `horseshoe`, each lag coefficient has its own variance."
    )


class HomoskedasticPriors(MeanPriors):
    coefficients: MinnesotaPrior = Field(default_factory=MinnesotaPrior)
    covariance: CovariancePrior = Field(default_factory=CovariancePrior)


class HomoskedasticSpec(Spec):
    priors: HomoskedasticPriors = Field(default_factory=HomoskedasticPriors)


class BvarPriors(MeanPriors):
    coefficients: ConjugablePrior = Field(default_factory=ConjugablePrior)
    covariance: CovariancePrior = Field(default_factory=CovariancePrior)


class BvarSpec(Spec):
    priors: BvarPriors = Field(default_factory=BvarPriors)


class Bvar(WishartVar):
    """VAR with a Minnesota prior and a constant covariance."""

    schema = BvarSpec
    citations = (LITTERMAN,)
    spec: BvarSpec

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        impact = WishartImpact(panel, priors.covariance)
        self.assemble_mean(priors, priors.coefficients, impact, constant=True)
        self.covariance = ImpactCovariance(impact, UnitVolatility(panel), self.spec.errors)


class Ar(Model):
    """An autoregression for each series, with a constant variance."""

    schema = HomoskedasticSpec
    most_exogenous_blocks = limits.MAX_VARIABLES
    citations = (LITTERMAN,)
    spec: HomoskedasticSpec

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        self.mean = choose_mean(panel, self.spec.model.mean, priors, own_lags_only=True)
        impact = WishartImpact(panel, priors.covariance, diagonal=True)
        self.covariance = ImpactCovariance(impact, UnitVolatility(panel), self.spec.errors)


class ArSvPriors(MeanPriors):
    coefficients: MinnesotaPrior = Field(default_factory=MinnesotaPrior)
    volatility: WalkVolatilityPrior = Field(default_factory=WalkVolatilityPrior)


class ArSvSpec(Spec):
    priors: ArSvPriors = Field(default_factory=ArSvPriors)


class ArSv(Model):
    """An autoregression for each series, with a random-walk log-variance."""

    schema = ArSvSpec
    most_exogenous_blocks = limits.MAX_VARIABLES
    citations = (LITTERMAN, PRIMICERI)
    spec: ArSvSpec

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        self.mean = choose_mean(panel, self.spec.model.mean, priors, own_lags_only=True)
        impact = IdentityImpact(panel)
        volatility = WalkVolatility(panel, priors.volatility, diagonal=True)
        self.covariance = ImpactCovariance(impact, volatility, self.spec.errors)


class CvarChoice(ModelChoice):
    drifting_impact: bool = Field(False, description="Whether B0 follows a random walk.")


class CvarPriors(ArSvPriors):
    impact: DriftingImpactPrior = Field(default_factory=DriftingImpactPrior)


class CvarSpec(Spec):
    model: CvarChoice
    priors: CvarPriors = Field(default_factory=CvarPriors)


class CvarSv(Model):
    """VAR with constant coefficients, a triangular impact matrix and random-walk volatilities."""

    schema = CvarSpec
    most_exogenous_blocks = 1
    citations = (PRIMICERI, CORSELLO)
    spec: CvarSpec

    def assemble(self) -> None:
        panel, priors = self.panel, self.spec.priors
        self.mean = choose_mean(panel, self.spec.model.mean, priors)
        impact: Impact[Any]
        if self.spec.model.drifting_impact:
            impact = DriftingImpact(panel, priors.impact)
        else:
            variance = priors.impact.initial_variance or 1.0
            prior = TriangularPrior(variance=variance, units=priors.impact.units)
            impact = TriangularImpact(panel, prior)
        volatility = WalkVolatility(panel, priors.volatility)
        self.covariance = ImpactCovariance(impact, volatility, self.spec.errors)

    def working_bytes(self) -> int:
        paths = 4 * self.panel.periods * self.panel.size**2
        return super().working_bytes() + 8 * paths * (1 + self.spec.model.drifting_impact)
