"""The spec of the SV-in-mean VAR, and its blocks."""

from typing import Literal

import numpy as np
from pydantic import Field

from svcli import limits
from svcli.arrays import Array
from svcli.errors import InputError, listing
from svcli.models.core.system import permutation
from svcli.models.svm.classification import ClassificationPrior
from svcli.models.svm.common_volatility import CommonVolatilityPrior
from svcli.models.svm.horseshoe_impact import HorseshoeImpactPrior
from svcli.models.svm.mean_factor import FACTOR
from svcli.parts.priors.coefficients import CoefficientPrior
from svcli.parts.volatility.ar1 import Ar1LevelPrior
from svcli.spec.schema import ModelChoice, Spec
from svcli.spec.section import Section

UNCLASSIFIED = "unclassified"


class UncertaintyChoice(ModelChoice):
    impact: Literal["unrestricted", "unit-diagonal", "triangular"] = Field(
        "unrestricted", description="B0. Only the triangular one depends on the order."
    )
    volatility_lags: int = Field(
        2, ge=0, le=limits.MAX_LAGS, description="Lags of the common log-variances in the mean."
    )
    state_lags: int = Field(2, ge=1, le=limits.MAX_LAGS, description="Lags in their own VAR.")
    feedback_lags: int = Field(
        1, ge=0, le=limits.MAX_LAGS, description="Lags of the variables in that VAR."
    )
    mean_factor: bool = Field(
        False, description="Add a latent factor to the mean, so that no h takes on that part."
    )


class IdiosyncraticPrior(Ar1LevelPrior):
    persistence_sd: float = Field(0.4, gt=0, description="Of its normal prior.")
    variance_shape: float = Field(10.0, gt=0, description="Inverse-gamma shape, innovations.")
    variance_scale: float = Field(0.27, gt=0, description="Inverse-gamma scale, innovations.")
    offset: float = Field(0.0, ge=0, le=0, description="Must be zero in this model.")
    likelihood: Literal["exact"] = Field("exact", description="No other in this model.")
    level_variance: float = Field(
        10.0, ge=0, description="Of eta's mean, unless B0 is unrestricted; 0 holds it at zero."
    )


class InMeanPrior(CoefficientPrior):
    intercept_variance: float = Field(
        0.0, ge=0, description="Of the intercept. The paper has none, and centres the series."
    )


class UncertaintyPriors(Section):
    coefficients: InMeanPrior = Field(default_factory=InMeanPrior)
    impact: HorseshoeImpactPrior = Field(default_factory=HorseshoeImpactPrior)
    volatility: IdiosyncraticPrior = Field(default_factory=IdiosyncraticPrior)
    uncertainty: CommonVolatilityPrior = Field(default_factory=CommonVolatilityPrior)
    classification: ClassificationPrior = Field(default_factory=ClassificationPrior)


class UncertaintySpec(Spec):
    model: UncertaintyChoice
    priors: UncertaintyPriors = Field(default_factory=UncertaintyPriors)


def read_blocks(spec: UncertaintySpec, names: tuple[str, ...]) -> tuple[tuple[str, ...], Array]:
    """The named blocks, and each variable's: its number, or their count if it is unclassified."""
    blocks = tuple(block for block in spec.blocks if block != UNCLASSIFIED)
    if not 0 < len(blocks) <= limits.MAX_BLOCKS:
        raise InputError(
            f"This model needs from 1 to {limits.MAX_BLOCKS} named `blocks`, as in blocks: "
            f"{{macro: [A, B, C], financial: [D, E], {UNCLASSIFIED}: [F]}}."
        )
    if empty := [block for block in blocks if not spec.blocks[block]]:
        raise InputError(f"Only `{UNCLASSIFIED}` may be an empty block, not {listing(empty)}.")
    if spec.model.mean_factor and FACTOR in (*blocks, *names):
        raise InputError(f"`mean_factor` takes the name '{FACTOR}': rename that block or variable.")
    if taken := [block for block in blocks if block in names]:
        raise InputError(f"A block cannot have a variable's name: rename {listing(taken)}.")
    lists = [spec.blocks.get(block, ()) for block in (*blocks, UNCLASSIFIED)]
    positions = permutation(sum(lists, ()), names, "`blocks`")
    classes = np.empty(len(names), np.int64)
    classes[positions] = np.repeat(np.arange(len(lists)), [len(members) for members in lists])
    return blocks, classes
