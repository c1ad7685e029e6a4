"""The prior of a system of regressions: its keys in a spec, and the distribution itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field, PositiveFloat, model_validator

from svcli.arrays import Array
from svcli.errors import InputError, suggestion
from svcli.parts.priors.dummies import DUMMY_PRIORS, DummyPrior
from svcli.parts.priors.shrinkage import Group, Shrinkage, ShrinkageState
from svcli.parts.state import slot
from svcli.spec.section import Choice

_MINNESOTA = {"own": 0.04, "other": 0.01}


class CoefficientPrior(Choice):
    type: Literal["horseshoe", "minnesota"] = Field(
        "horseshoe", description="Whether each lag coefficient has a local variance of its own."
    )
    own: PositiveFloat | Literal["estimate"] | None = Field(
        None, description="Global variance of own lags; default: estimate, or 0.04 in minnesota."
    )
    other: PositiveFloat | Literal["estimate"] | None = Field(
        None, description="Global variance of other lags; default: estimate, or 0.01 in minnesota."
    )
    scale: PositiveFloat = Field(
        1.0, description="Half-Cauchy scale of the root of an estimated global variance."
    )
    decay: float = Field(2.0, ge=0, le=10, description="Variances fall as lag ** -decay.")
    own_mean: float | dict[str, float] = Field(
        0.0, description="Prior mean of the first own lag, for all or by variable; 1 for levels."
    )
    sum_of_coefficients: PositiveFloat | Literal["estimate"] | None = Field(
        None,
        description="Pulls each series to a unit root of its own; less is tighter, 1 is usual.",
    )
    initial_observation: PositiveFloat | Literal["estimate"] | None = Field(
        None, description="Pulls the VAR to rest at its initial rows; less is tighter, 1 is usual."
    )
    differences: bool = Field(
        True,
        description="A VAR's horseshoe is on the level and changes where `own_mean` is 1.",
    )
    intercept_variance: float = Field(
        100.0, ge=0, description="Of the intercept, in AR(4) residual variances; 0 drops it."
    )
    exogenous_variance: PositiveFloat = Field(
        100.0, description="The same for an exogenous regressor with a mean square of one."
    )
    center_exogenous: bool = Field(
        True, description="Put the intercept's prior at those regressors' means, not at their zero."
    )
    stationary: bool = Field(False, description="Cut the prior to VARs that are not explosive.")

    @model_validator(mode="before")
    @classmethod
    def _not_conjugate(cls, value: Any) -> Any:
        keys = value if isinstance(value, dict) else {"type": value}
        asked = keys.get("type") == "conjugate" or "tightness" in keys
        if asked and "tightness" not in cls.model_fields:
            raise ValueError(
                "the conjugate prior and its `tightness` need an inverse-Wishart covariance: use "
                "bvar or common-sv-var, or else `type: minnesota` with `own` and `other`"
            )
        return value

    @property
    def dummy_priors(self) -> list[str]:
        """The keys of those that are switched on."""
        return [key for key in DUMMY_PRIORS if getattr(self, key) is not None]

    def group(self, label: Literal["own", "other"], members: Array) -> Group:
        default = _MINNESOTA[label] if self.type == "minnesota" else "estimate"
        value = getattr(self, label) or default
        fixed = None if isinstance(value, str) else value
        return Group(label, members, self.scale, fixed, 0.04 if label == "own" else 1e-4)

    def own_means(self, names: Sequence[str]) -> Array:
        if not isinstance(self.own_mean, dict):
            return np.full(len(names), self.own_mean)
        for name in sorted(self.own_mean.keys() - set(names)):
            raise InputError(f"`own_mean` names '{name}', no variable. {suggestion(name, names)}")
        return np.array([self.own_mean.get(name, 0.0) for name in names])


@dataclass
class RegressionState(ShrinkageState):
    coefficients: Array = slot("coefficients", "variable", "regressor")


@dataclass
class LagState(RegressionState):
    tightness: Array = slot("dummy_tightness", "dummy_prior")


REGRESSION_NAMES = {
    "shrinkage": "shrinkage",
    "groups": "shrinkage_group",
    "rows": "variable",
    "columns": "regressor",
}


@dataclass(frozen=True)
class RegressionPrior:
    """Given the shrinkage's state, the coefficients (n, k) are independent normals.

    One whose base variance is zero is held at its `mean`. Any `dummies` then tie them together.
    """

    mean: Array
    shrinkage: Shrinkage
    dummies: DummyPrior | None = None

    @property
    def free(self) -> Array:
        """The mask of the coefficients that are drawn."""
        return self.shrinkage.base > 0

    def variances(self, own: ShrinkageState) -> Array:
        return self.shrinkage.variances(own)
