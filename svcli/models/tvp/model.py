"""VARs with drifting coefficients, at full or reduced rank (Primiceri; Corsello, chapter 1)."""

from typing import Any, Literal

import numpy as np
from pydantic import Field

from svcli.data.dates import format_dates
from svcli.errors import InputError
from svcli.models.core.citations import CORSELLO, DE_WIND_GAMBETTI, PRIMICERI
from svcli.models.core.model import Model
from svcli.models.tvp.drifting_mean import DriftingMean, DriftingMeanPrior
from svcli.parts.base import Step
from svcli.parts.covariance.drifting_impact import DriftingImpact, DriftingImpactPrior
from svcli.parts.covariance.impact import IdentityImpact, Impact
from svcli.parts.covariance.square import ImpactCovariance
from svcli.parts.covariance.wishart import (
    CovariancePrior,
    WishartImpact,
)
from svcli.parts.mean.lag_design import regressor_labels
from svcli.parts.training import USUAL_ROWS, Training, complete_rows, estimate
from svcli.parts.volatility.base import UnitVolatility
from svcli.parts.volatility.random_walk import WalkVolatility, WalkVolatilityPrior
from svcli.spec.schema import ModelChoice, Spec
from svcli.spec.section import Section

_MOST_COEFFICIENTS = 3000  # a sweep factors a matrix of this size
_COEFFICIENTS_A_TURN, _MOST_TURNS = 30, 4


class CoefficientRank(Section):
    coefficients: int | None = Field(None, ge=1, description="Factors that move the coefficients.")


class Ranks(CoefficientRank):
    impact: int | None = Field(None, ge=1, description="Factors that move B0.")
    volatility: int | None = Field(None, ge=1, description="Factors that move the log-variances.")


class TvpChoice(ModelChoice):
    training: int = Field(
        USUAL_ROWS, ge=0, description="Rows that only set the prior; with 0, the whole sample does."
    )
    rank: CoefficientRank = Field(default_factory=CoefficientRank, description="Default: full.")
    subspace: Literal["prior", "estimated"] = Field(
        "prior", description="Where states with a `rank` drift: as the prior says, or the data."
    )
    states: Literal["random-walk", "ar1"] = Field(
        "random-walk", description="The law of the drift."
    )


class TvpPriors(Section):
    coefficients: DriftingMeanPrior = Field(default_factory=DriftingMeanPrior)
    covariance: CovariancePrior = Field(default_factory=CovariancePrior)


class TvpSpec(Spec):
    model: TvpChoice
    priors: TvpPriors = Field(default_factory=TvpPriors)


class TvpSvChoice(TvpChoice):
    rank: Ranks = Field(default_factory=Ranks, description="Default: full.")


class TvpSvPriors(Section):
    coefficients: DriftingMeanPrior = Field(default_factory=DriftingMeanPrior)
    impact: DriftingImpactPrior = Field(default_factory=DriftingImpactPrior)
    volatility: WalkVolatilityPrior = Field(default_factory=WalkVolatilityPrior)


class TvpSvSpec(Spec):
    model: TvpSvChoice
    priors: TvpSvPriors = Field(default_factory=TvpSvPriors)


class _DriftingVar(Model):
    citations = (PRIMICERI, DE_WIND_GAMBETTI, CORSELLO)
    spec: TvpSpec | TvpSvSpec
    mean: DriftingMean

    def training_rows(self) -> int:
        return self.spec.model.training

    def _assemble_mean(self) -> Training:
        panel, choice = self.panel, self.spec.model
        prior, width = self.spec.priors.coefficients, len(regressor_labels(panel))
        if (count := panel.size * width) > _MOST_COEFFICIENTS:
            raise InputError(
                f"{choice.type} would have {count:,} drifting coefficients; the most is "
                f"{_MOST_COEFFICIENTS:,}. Use fewer variables or lags, or cvar-sv."
            )
        if choice.subspace == "estimated" and not any(choice.rank.model_dump().values()):
            raise InputError("`subspace: estimated` needs a `rank`, such as {coefficients: 4}.")
        variance = prior.exogenous_variance / prior.initial_variance
        training = estimate(panel, panel.lags, choice.training, variance)
        if choice.training and panel.missing[: panel.first].any():
            first, last = format_dates(
                self.sample.dates[complete_rows(panel, panel.lags, choice.training)[[0, -1]]]
            )
            self.notices.append(
                f"The training sample has missing cells, so the prior rests on {training.rows} "
                f"complete rows, from {first} to {last}."
            )
        if training.regularized:
            self.notices.append(
                f"The training sample is too weak for least squares ({training.regularized}), so "
                "its estimates are shrunk toward an AR(1) for each series."
            )
        try:
            self.mean = DriftingMean(
                panel, prior, training, self.spec.dummies,
                choice.rank.coefficients, choice.subspace, choice.states,
            )  # fmt: skip
        except np.linalg.LinAlgError:
            raise InputError(
                "The series vary too little beside their levels to set a prior. "
                "Set `data.standardize: true`."
            ) from None
        return training

    def working_bytes(self) -> int:
        states, observations = len(self.mean.drift.labels), self.panel.periods * self.panel.size
        width = states + self.mean.drift.rank
        return super().working_bytes() + 8 * (4 * observations * width + 10 * states * width)


class TvpVar(_DriftingVar):
    """VAR with drifting coefficients and a constant covariance."""

    schema = TvpSpec
    spec: TvpSpec

    def assemble(self) -> None:
        self._assemble_mean()
        impact = WishartImpact(self.panel, self.spec.priors.covariance)
        volatility = UnitVolatility(self.panel)
        self.covariance = ImpactCovariance(impact, volatility, self.spec.errors)


class TvpVarSv(_DriftingVar):
    """Primiceri's VAR: coefficients, a triangular impact matrix and volatilities all drift."""

    schema = TvpSvSpec
    spec: TvpSvSpec
    covariance: ImpactCovariance

    def assemble(self) -> None:
        panel, priors, choice = self.panel, self.spec.priors, self.spec.model
        training, law = self._assemble_mean(), (choice.subspace, choice.states)
        impact: Impact[Any]
        if panel.size > 1 or choice.rank.impact:
            impact = DriftingImpact(panel, priors.impact, choice.rank.impact, *law, training)
        else:
            impact = IdentityImpact(panel)
        center = np.log(training.triangular()[1])
        volatility = WalkVolatility(
            panel, priors.volatility, center, False, choice.rank.volatility, *law
        )
        self.covariance = ImpactCovariance(impact, volatility, self.spec.errors)

    def steps(self) -> list[Step]:
        """The volatilities mix slowest; beside many coefficients, more turns cost little."""
        turns = min(len(self.mean.drift.labels) // _COEFFICIENTS_A_TURN, _MOST_TURNS)
        return [*super().steps(), *[self.covariance.draw_volatility] * turns]
