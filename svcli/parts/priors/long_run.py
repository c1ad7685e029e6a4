"""The keys of the priors on a VAR's long-run mean."""

from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, PositiveFloat

from svcli.parts.priors.coefficients import CoefficientPrior
from svcli.spec.data import Text
from svcli.spec.section import Section

CONSTANT = "constant"


def _increasing(ends: tuple[float, ...]) -> tuple[float, ...]:
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise ValueError("an interval is a lower and a higher number, as in [1.7, 2.3]")
    return ends


def _by_term(value: Any) -> Any:
    if not isinstance(value, dict | list | tuple):
        raise ValueError("give a 95% interval, as in [1.7, 2.3]")
    return value if isinstance(value, dict) else {CONSTANT: value}


Interval = Annotated[tuple[float, ...], AfterValidator(_increasing)]
Intervals = Annotated[dict[Text, Interval], BeforeValidator(_by_term)]


class LocalMeanPrior(Section):
    drift: PositiveFloat = Field(
        0.1, description="Prior median of the sd of a year's change in a mean, in its series' sds."
    )
    spread: float = Field(
        0.5, ge=0, le=3, description="Prior sd of the logarithm of that; 0 holds it at `drift`."
    )
    anchor_sd: PositiveFloat = Field(
        0.1, description="Prior scale of an anchor's distance from the mean, in the series' sds."
    )


class MeanPriors(Section):
    """The sections of `priors` in a model that takes `mean`."""

    coefficients: CoefficientPrior = Field(default_factory=CoefficientPrior)
    steady_state: dict[Text, Intervals] = Field(
        default_factory=dict,
        description="By variable, a 95% interval in its own units; or a mapping of `constant` and "
        "of exogenous series to intervals.",
    )
    local_mean: LocalMeanPrior = Field(default_factory=LocalMeanPrior)
