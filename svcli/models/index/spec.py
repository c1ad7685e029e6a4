"""The keys of the index models' specs."""

from typing import Literal

from pydantic import Field, PositiveFloat

from svcli import limits
from svcli.models.index.mean import IndexCoefficientPrior
from svcli.models.index.weights import WeightPrior
from svcli.parts.covariance.drifting_impact import DriftingImpactPrior
from svcli.parts.covariance.triangular_impact import TriangularPrior
from svcli.parts.covariance.wishart import CovariancePrior
from svcli.parts.volatility.random_walk import WalkVolatilityPrior
from svcli.spec.schema import ModelChoice, Spec
from svcli.spec.section import Section


class IndexChoice(ModelChoice):
    training: int = Field(
        0, ge=0, description="Rows after the lags that only set the priors; 0 uses all rows."
    )


class OwnLagsChoice(IndexChoice):
    own_lags: int | None = Field(
        None, ge=1, le=limits.MAX_LAGS, description="Lags of the variable itself; default: `lags`."
    )


class DriftChoice(IndexChoice):
    rank: int | None = Field(
        None, ge=1, description="How many random walks move the impact matrix; default: all."
    )
    subspace: Literal["prior", "estimated"] = Field(
        "prior", description="Whether the directions of a reduced-rank drift are fixed."
    )


class IndexVolatilityPrior(WalkVolatilityPrior):
    """Primiceri's 0.01 suits three variables. With twenty it holds the covariance near singular."""

    drift: PositiveFloat = Field(
        0.1, description="k: the innovations' covariance is IW(k^2 degrees I, degrees)."
    )


class IndexPriors(Section):
    coefficients: IndexCoefficientPrior = Field(default_factory=IndexCoefficientPrior)
    weights: WeightPrior = Field(default_factory=WeightPrior)


class MaiPriors(IndexPriors):
    covariance: CovariancePrior = Field(default_factory=CovariancePrior)


class MaiSvPriors(IndexPriors):
    impact: TriangularPrior = Field(default_factory=TriangularPrior)
    volatility: IndexVolatilityPrior = Field(default_factory=IndexVolatilityPrior)


class MaiSvcvPriors(IndexPriors):
    impact: DriftingImpactPrior = Field(default_factory=DriftingImpactPrior)
    volatility: IndexVolatilityPrior = Field(default_factory=IndexVolatilityPrior)


class IndexSpec(Spec):
    model: IndexChoice
    priors: IndexPriors = Field(default_factory=IndexPriors)


class MaiSpec(IndexSpec):
    priors: MaiPriors = Field(default_factory=MaiPriors)


class MaiSvSpec(IndexSpec):
    priors: MaiSvPriors = Field(default_factory=MaiSvPriors)


class MaiSvcvSpec(IndexSpec):
    model: DriftChoice
    priors: MaiSvcvPriors = Field(default_factory=MaiSvcvPriors)


class MaiArSpec(MaiSpec):
    model: OwnLagsChoice


class MaiArSvSpec(MaiSvSpec):
    model: OwnLagsChoice
